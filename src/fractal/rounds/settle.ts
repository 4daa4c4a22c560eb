// Settling: the last steps of an escaped sample, in doubles, which give its smooth count and its slope:
//
//   smooth = n + 1 - log2 log2 |z_n|,  slope = z_n ln|z_n| / d_n,  at the first |z_n| > 256
//
// where z = x + iy, and d = dx + i dy is the derivative of z per sample. The slope's length is the distance estimate.

import {
  FAR,
  HIGHEST_COUNT,
  LAG_FADE,
  RECORD_ITERATION,
  RECORD_SAMPLE,
  SAMPLE_LAG,
  SETTLING_STEPS,
  SMOOTH_RADIUS,
} from '../constants.js';
import { clearanceOf, paceOf, passSteps } from './resolving.js';
import type { Sheet } from './sheet.js';

/** The state of a sample of z² + c that has escaped. Other formulas make up one that has the same results. */
export interface Escapee {
  x: number;
  y: number;
  dx: number;
  dy: number;
  readonly cx: number;
  readonly cy: number;
  /** What a step adds to d. */
  readonly addend: number;
  iteration: number;
}

export function stepEscapee(z: Escapee): void {
  const { x, y, dx, dy } = z;
  z.dx = 2 * (x * dx - y * dy) + z.addend;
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

function decide(sheet: Sheet, record: Float64Array, count: number, fraction: number, x: number, y: number): void {
  const sample = record[RECORD_SAMPLE];
  record[RECORD_ITERATION] = Number.POSITIVE_INFINITY;
  sheet.counts[sample] = Math.min(HIGHEST_COUNT, count);
  sheet.fractions[sample] = fraction;
  if (sheet.isPicture) sheet.paces[sample] = paceOf(sheet.thresholds, record);
  if (!sheet.slopes) return;
  sheet.slopesX[sample] = x;
  sheet.slopesY[sample] = y;
}

export function stopInThicket(sheet: Sheet, record: Float64Array, iteration: number): void {
  decide(sheet, record, iteration, -record[SAMPLE_LAG], 0, 0);
}

/** Writes the results of a sample that escaped at `count` into the sheet. */
export function settle(sheet: Sheet, record: Float64Array, count: number, z: Escapee): void {
  const { iteration } = z;
  const smooth = leave(z, sheet.radius);
  const steepness = z.dx * z.dx + z.dy * z.dy;
  const factor = Math.log(z.x * z.x + z.y * z.y) / 2 / steepness;
  let x = (z.x * z.dx + z.y * z.dy) * factor;
  let y = (z.y * z.dx - z.x * z.dy) * factor;
  if (!(steepness <= 1e300)) [x, y] = [0, 0];
  else if (smooth === undefined || !(x * x + y * y <= FAR * FAR)) [x, y] = [FAR, 0];
  if (sheet.isPicture && (sheet.stopsInThickets || !sheet.thresholds.keepsDistances))
    [x, y] = [x * clearanceOf(record), y * clearanceOf(record)];
  passSteps(record, (smooth ?? count) - iteration);
  // Far from the set the lag fades out, which leaves the smooth count. That is the same at every zoom.
  const lag = sheet.isPicture ? record[SAMPLE_LAG] / (1 + (x * x + y * y) / (LAG_FADE * sheet.pixelSide) ** 2) : 0;
  // For a picture, settle.h does not go back to find the exact count. It derives the count that is compared with the
  // limit from the smooth count, so this does the same.
  const whole =
    sheet.isPicture && !sheet.testsEachStep ? Math.min(count, Math.max(1, Math.round((smooth ?? count) - 0.3))) : count;
  decide(sheet, record, whole, (smooth ?? count) - whole - lag, x, y);
}
