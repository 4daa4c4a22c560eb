import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import type { Command } from 'commander';
import { chooseKernel } from '../native/loader.js';

export function buildKernelCommand(program: Command): void {
  program
    .command('build-kernel')
    .description('compile the native kernel, where installation did not')
    .action(() => {
      const script = fileURLToPath(new URL('../../scripts/build-addon.js', import.meta.url));
      if (spawnSync(process.execPath, [script], { stdio: 'inherit' }).status !== 0) process.exit(1);
      process.stdout.write(
        `The native kernel is built; this processor runs it as ${chooseKernel('native').kernel.name}.\n`,
      );
    });
}
