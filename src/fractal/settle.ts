// The last steps of an escaped sample, in doubles. They give its smooth count and its slope:
//
//   smooth = n + 1 - log2 log2 |z_n|,  slope = z_n ln|z_n| / d_n,  at the first |z_n| > 256
//
// where z = x + iy, and d = dx + i dy is the derivative of z for a move of one sample.
import { FAR, RECORD, RECORD_ITERATION, SETTLING_STEPS, SMOOTH_RADIUS } from './constants.js';
import type { Sheet } from './sheet.js';

export interface Escapee {
  x: number;
  y: number;
  dx: number;
  dy: number;
  readonly cx: number;
  readonly cy: number;
  /** What a step adds to d. */
  readonly drive: number;
  iteration: number;
}

export function stepEscapee(z: Escapee): void {
  const { x, y, dx, dy } = z;
  z.dx = 2 * (x * dx - y * dy) + z.drive;
  z.dy = 2 * (x * dy + y * dx);
  z.x = x * x - y * y + z.cx;
  z.y = 2 * x * y + z.cy;
  z.iteration++;
}

/** Steps on until z is far out. Returns the smooth count, or undefined if it never gets there. */
export function leave(z: Escapee, radius: number): number | undefined {
  const far = Math.max(SMOOTH_RADIUS * SMOOTH_RADIUS, 4 * radius * radius);
  for (let steps = 0; steps < SETTLING_STEPS; steps++) {
    const size = z.x * z.x + z.y * z.y;
    if (size > far) return z.iteration + 1 - Math.log2(Math.log2(size) / 2);
    stepEscapee(z);
  }
  return undefined;
}

export function settle(sheet: Sheet, sample: number, count: number, z: Escapee): void {
  const smooth = leave(z, sheet.radius);
  sheet.records[sample * RECORD + RECORD_ITERATION] = Number.POSITIVE_INFINITY;
  sheet.counts[sample] = count;
  sheet.fractions[sample] = (smooth ?? count) - count;
  if (!sheet.slopes) return;
  const steepness = z.dx * z.dx + z.dy * z.dy;
  const factor = Math.log(z.x * z.x + z.y * z.y) / 2 / steepness;
  const x = (z.x * z.dx + z.y * z.dy) * factor;
  const y = (z.y * z.dx - z.x * z.dy) * factor;
  const finite = steepness <= 1e300;
  const near = smooth !== undefined && x * x + y * y <= FAR * FAR;
  sheet.slopesX[sample] = finite ? (near ? x : FAR) : 0;
  sheet.slopesY[sample] = finite && near ? y : 0;
}
