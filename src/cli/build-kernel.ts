import type { Command } from 'commander';
import { buildAddon } from '../native/addon-file.js';
import { chooseKernel } from '../native/loader.js';

export function buildKernelCommand(program: Command): void {
  program
    .command('build-kernel')
    .description('compile the native kernel, where installation did not')
    .action(() => {
      if (!buildAddon(false)) process.exit(1);
      process.stdout.write(
        `The native kernel is built; this processor runs it as ${chooseKernel('native').kernel.name}.\n`,
      );
    });
}
