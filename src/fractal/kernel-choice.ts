import { createRequire } from 'node:module';
import { InputError } from '../input/input-error.js';
import { advanceDirect, openDirect } from './direct.js';
import type { Kernel } from './kernel.js';
import { advancePerturbed } from './perturbed.js';
import { extendReference } from './reference.js';

export const KERNEL_CHOICES = ['auto', 'native', 'portable', 'avx512', 'avx2', 'neon', 'baseline'] as const;
export type KernelChoice = (typeof KERNEL_CHOICES)[number];

export const portableKernel: Kernel = {
  name: 'portable',
  openDirect,
  advanceDirect,
  advancePerturbed,
  extendReference,
};

const HOW_TO_BUILD = 'install a C compiler (gcc or clang) and run `mandeltile build-kernel`';

/** The addon's kernels that this processor can run, the fastest first. Throws where it is not built. */
export function nativeKernels(): Kernel[] {
  return createRequire(import.meta.url)(process.env.MANDELTILE_ADDON || '../../build/mandeltile.node').kernels;
}

export function chooseKernel(choice: KernelChoice): { kernel: Kernel; warning?: string } {
  if (choice === 'portable') return { kernel: portableKernel };
  let kernels: Kernel[];
  try {
    kernels = nativeKernels();
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    const cause = `the native kernel ${code === 'MODULE_NOT_FOUND' ? 'is not built' : `did not load (${message})`}`;
    if (choice !== 'auto') throw new InputError('kernel', `${cause}: ${HOW_TO_BUILD}`);
    return {
      kernel: portableKernel,
      warning: `${cause}, so the slower portable one runs; for the fast one, ${HOW_TO_BUILD}`,
    };
  }
  const kernel = choice === 'auto' || choice === 'native' ? kernels[0] : kernels.find(({ name }) => name === choice);
  if (kernel) return { kernel };
  throw new InputError(
    'kernel',
    `this processor cannot run ${choice}; it has ${kernels.map(({ name }) => name).join(', ')}`,
  );
}
