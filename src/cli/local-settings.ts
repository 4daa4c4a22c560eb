import type { Command } from 'commander';
import type { Values } from '../input/parameter.js';
import { localSettings } from '../render/settings.js';
import { addSettings, readSettings } from './flags.js';

const { workers, kernel, maxZoom, maxIterations, orbitCache } = localSettings();
const SETTINGS = { workers, kernel, maxZoom, maxIterations, orbitCache };

export function addRendererSettings(command: Command): void {
  addSettings(command, SETTINGS);
}

export function readRendererSettings(command: Command): Values<typeof SETTINGS> {
  return readSettings(command, SETTINGS);
}
