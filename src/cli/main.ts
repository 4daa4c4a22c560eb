#!/usr/bin/env node
import { Command } from 'commander';
import { PACKAGE_VERSION } from '../http/version.js';
import { fail } from './messages.js';

const program = new Command('mandeltile')
  .description('The Mandelbrot set as a map with no bottom.')
  .version(PACKAGE_VERSION)
  .configureOutput({
    outputError: (text, write) =>
      write(
        `mandeltile: ${text
          .trim()
          .replace(/^error: /, '')
          .replaceAll('\n', ' ')}\n`,
      ),
  });

const COMMANDS: Record<string, () => Promise<(program: Command) => void>> = {
  serve: async () => (await import('./serve.js')).serveCommand,
  render: async () => (await import('./render.js')).renderCommand,
  video: async () => (await import('./video.js')).videoCommand,
  point: async () => (await import('./point.js')).pointCommand,
  seed: async () => (await import('./seed.js')).seedCommand,
  'build-kernel': async () => (await import('./build-kernel.js')).buildKernelCommand,
};

// A command loads only what it uses. The help, and the default command with its hint at the others, need them all.
const [, , name] = process.argv;
const loaders = Object.hasOwn(COMMANDS, name) ? [COMMANDS[name]] : Object.values(COMMANDS);
for (const define of await Promise.all(loaders.map((load) => load()))) define(program);

process.stdout.on('error', fail);
await program.parseAsync().catch(fail);
