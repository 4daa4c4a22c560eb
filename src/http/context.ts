import type { Renderer } from '../render/renderer.js';
import type { FastPath } from './fast-path.js';
import type { Metrics } from './metrics.js';
import type { ServerSettings } from './settings.js';

/** What the routes share. */
export interface Context {
  readonly settings: ServerSettings;
  readonly renderer: Renderer;
  readonly metrics: Metrics;
  readonly fastPath?: FastPath;
  /** False from the moment that the server is told to stop. */
  ready: boolean;
}
