// What a result takes while it is made, so that the scheduler can count it beforehand.
import { PIECE_SIDE } from '../fractal/piece.js';
import type { Weight } from '../schedule/budget.js';
import type { Format } from './formats.js';
import type { Job } from './job.js';

/** The peak of the process for each pixel of a noisy 4096 x 4096 image, rounded up: pixels, encoder and result. */
const BYTES_PER_PIXEL: Record<Format, number> = { png: 10, jpg: 19, webp: 24, ppm: 8, csv: 28, txt: 6, field: 20 };
/** A tile at twice the size is light, and so is the explorer's sketch of a screen. */
const MOST_LIGHT_PIXELS = 2 ** 19;
/** A point of an orbit, as two lists of numbers and as text. */
const BYTES_PER_ORBIT_POINT = 200;
const MOST_LIGHT_ORBIT_POINTS = 25_000;

export interface Memory {
  readonly weight: Weight;
  readonly bytes: number;
}

export function weightOf({ grid }: Pick<Job, 'grid'>): Weight {
  return grid.width * grid.height <= MOST_LIGHT_PIXELS ? 'light' : 'heavy';
}

/** A single piece needs none while it waits, and few light jobs are being encoded at a time. */
export function memoryFor(job: Job): Memory | undefined {
  const { grid, samples, format, output } = job;
  const pixels = grid.width * grid.height;
  if (weightOf(job) === 'heavy') return { weight: 'heavy', bytes: pixels * BYTES_PER_PIXEL[format] };
  if (Math.max(grid.width, grid.height) * samples <= PIECE_SIDE) return undefined;
  return { weight: 'light', bytes: pixels * (output.kind === 'paint' ? 3 : BYTES_PER_PIXEL[format]) };
}

export function memoryForOrbit(points: number): Memory {
  return { weight: points <= MOST_LIGHT_ORBIT_POINTS ? 'light' : 'heavy', bytes: points * BYTES_PER_ORBIT_POINT };
}
