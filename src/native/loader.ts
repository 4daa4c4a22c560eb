// Chooses the kernel: the loops in C for one instruction set, or the portable ones in TypeScript.
import type { Painter } from '../color/painter.js';
import { resample } from '../color/resample.js';
import { colourSmooth } from '../color/smooth.js';
import { colourStructure } from '../color/structure.js';
import { advanceByAtlas } from '../fractal/atlas/jumps.js';
import { advanceGeneralDirect } from '../fractal/general/direct.js';
import { advanceLattices } from '../fractal/general/lattice.js';
import { openLattices } from '../fractal/general/open.js';
import { advanceGeneralPerturbed } from '../fractal/general/perturbed.js';
import { addPoints } from '../fractal/general/points.js';
import type { Kernel } from '../fractal/kernel.js';
import { openBlocks } from '../fractal/quadratic/blocks/open.js';
import { advanceBlocks } from '../fractal/quadratic/blocks/series.js';
import { splitBlocks } from '../fractal/quadratic/blocks/split.js';
import { advancePerturbed } from '../fractal/quadratic/deep/perturbed.js';
import { probePerturbed } from '../fractal/quadratic/deep/probe.js';
import { extendOrbit } from '../fractal/quadratic/deep/segments.js';
import { advanceDirect, markBulbs } from '../fractal/quadratic/direct.js';
import { takeCensus } from '../fractal/rounds/census.js';
import { probeDirect } from '../fractal/rounds/probe.js';
import { keepUndecided } from '../fractal/rounds/records.js';
import { InputError } from '../input/input-error.js';
import { loadAddon } from './addon-file.js';

export const KERNEL_CHOICES = ['auto', 'native', 'portable', 'avx512', 'avx2', 'neon', 'baseline'] as const;
export type KernelChoice = (typeof KERNEL_CHOICES)[number];

/** All inner loops, for one instruction set or in TypeScript. */
export type Loops = Kernel & Painter;

export const portableKernel: Loops = {
  name: 'portable',
  isNative: false,
  markBulbs,
  advanceBlocks,
  splitBlocks,
  keepUndecided,
  openBlocks,
  advancePerturbed,
  advanceDirect,
  advanceByAtlas,
  advanceGeneralPerturbed,
  advanceGeneralDirect,
  takeCensus,
  addPoints,
  advanceLattices,
  openLattices,
  probeDirect,
  probePerturbed,
  extendOrbit,
  colourSmooth,
  colourStructure,
  resample,
};

const COMPILERS: Partial<Record<NodeJS.Platform, string>> = {
  win32: 'put a gcc or clang for MinGW on the PATH (from MSYS2, WinLibs or llvm-mingw)',
  darwin: 'get a C compiler with `xcode-select --install`',
};
const HOW_TO_BUILD = `${COMPILERS[process.platform] ?? 'install a C compiler (gcc or clang)'} and run \`mandeltile build-kernel\``;

/** The addon's kernels that this processor can run, the fastest first. Throws where it is not built. */
export function nativeKernels(): Loops[] {
  return (loadAddon() as { kernels: Loops[] }).kernels;
}

export function chooseKernel(choice: KernelChoice): { kernel: Loops; warning?: string } {
  if (choice === 'portable') return { kernel: portableKernel };
  let kernels: Loops[];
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
