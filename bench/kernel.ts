import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import type { Field } from '../src/fractal/field.js';
import type { Kernel } from '../src/fractal/kernel.js';
import { computePiece } from '../src/fractal/piece.js';
import { nativeKernels, portableKernel } from '../src/native/loader.js';
import { tileGrid } from '../src/plane/tile.js';
import { placeNamed, tilesOf } from './places.js';
import { cpuMilliseconds, header, heading, row, verdict } from './report.js';

const path = (relative: string) => fileURLToPath(new URL(relative, import.meta.url));

/** Billions of iterations a second. Only those up to a sample's count are credited. */
function rateOf(kernel: Kernel, slopes: boolean): number {
  const place = placeNamed('seahorse-38');
  const rule = { iterations: place.iterations, auto: false, norm: 2, radius: 2, slopes, shortcuts: false };
  const started = cpuMilliseconds();
  const { counts } = computePiece({ grid: tileGrid(tilesOf(place)[0]), rule }, {}, kernel, () => false) as Field;
  const milliseconds = cpuMilliseconds() - started;
  return counts.reduce((sum, count) => sum + (count || rule.iterations), 0) / milliseconds / 1e6;
}

export function kernelRates(): void {
  heading('The direct kernel with its shortcuts off, on a tile of seahorse-38, in billions of iterations a second');
  const program = path('../build/ceiling');
  execFileSync(process.env.CC || 'cc', [
    '-O3',
    process.arch === 'arm64' ? '-mcpu=native' : '-march=native',
    path('ceiling.c'),
    '-o',
    program,
  ]);
  const best = (times: number, measure: () => number) => Math.max(...Array.from({ length: times }, measure));
  const ceiling = best(5, () => Number(execFileSync(program)) / 1e9);
  header('kernel', 'counts', 'counts and derivative');
  row("the core's ceiling", ceiling, '');
  const rates = [...nativeKernels(), portableKernel].map((kernel) => {
    const [plain, sloped] = [false, true].map((slopes) =>
      best(kernel === portableKernel ? 2 : 25, () => rateOf(kernel, slopes)),
    );
    row(kernel.name, plain, sloped);
    return plain;
  });
  console.log();
  verdict('counts, in percent of the ceiling', (100 * rates[0]) / ceiling, 'at least', 65);
}
