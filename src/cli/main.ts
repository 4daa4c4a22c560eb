#!/usr/bin/env node
import { Command } from 'commander';
import { PACKAGE_VERSION } from '../http/version.js';
import { buildKernelCommand } from './build-kernel.js';
import { fail } from './messages.js';
import { pointCommand } from './point.js';
import { renderCommand } from './render.js';
import { seedCommand } from './seed.js';
import { serveCommand } from './serve.js';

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

for (const define of [serveCommand, renderCommand, pointCommand, seedCommand, buildKernelCommand]) define(program);

process.stdout.on('error', fail);
await program.parseAsync().catch(fail);
