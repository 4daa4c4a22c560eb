// Estimates of the memory that a render needs, which the scheduler reserves before the render starts.
import { PIECE_SIDE } from '../fractal/piece.js';
import type { Weight } from '../schedule/budget.js';
import type { Format } from './formats.js';
import type { Job } from './job.js';

/**
 * The peak memory per pixel for pixels, encoder and result together. Measured on a noisy 4096 x 4096 image, and rounded
 * up.
 */
const BYTES_PER_PIXEL: Record<Format, number> = { png: 10, jpg: 19, webp: 24, ppm: 8, csv: 28, txt: 6, field: 20 };
/** The largest job that counts as light. A tile at `@2x` fits, and so does the explorer's sketch of a screen. */
const MOST_LIGHT_PIXELS = 2 ** 19;
/** The memory per listed point of an orbit, first as two numbers and then as JSON. */
const BYTES_PER_ORBIT_POINT = 200;
const MOST_LIGHT_ORBIT_POINTS = 25_000;

export interface Memory {
  readonly weight: Weight;
  readonly bytes: number;
}

export function weightOf({ grid }: Pick<Job, 'grid'>): Weight {
  return grid.width * grid.height <= MOST_LIGHT_PIXELS ? 'light' : 'heavy';
}

/**
 * The memory to reserve for a job. A job of one piece needs none, since it holds no pixels while it waits. Other light
 * pictures reserve only their pixels, since few of them are being encoded at any time.
 */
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
