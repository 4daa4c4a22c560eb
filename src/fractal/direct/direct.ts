// The direct kernel, for pixels that doubles can tell apart:
//
//   z <- z² + c,  d <- 2zd + drive
//
// where z = x + iy, c = cx + i cy, and d = dx + i dy is the derivative of z for a move of one sample.
import {
  INSIDE,
  OPENING_STEPS,
  RECORD,
  RECORD_DX,
  RECORD_DY,
  RECORD_ITERATION,
  RECORD_X,
  RECORD_Y,
} from '../constants.js';
import { isWithin } from '../rule.js';
import { settle } from '../settle.js';
import type { Chunk, Sheet } from '../sheet.js';
import { evaluateSeries, type Series } from './series.js';

function isInMainBulbs(x: number, y: number): boolean {
  const fromCusp = x - 0.25;
  const q = fromCusp * fromCusp + y * y;
  return q * (q + fromCusp) <= 0.25 * y * y || (x + 1) * (x + 1) + y * y <= 0.0625;
}

export function openDirect(sheet: Sheet, series: Series, pending: Int32Array): number {
  let length = 0;
  for (let sample = 0; sample < sheet.counts.length; sample++) {
    const re = sheet.columns[sample % sheet.width];
    const im = sheet.rows[Math.floor(sample / sheet.width)];
    if (sheet.bulbs && isInMainBulbs(re, im)) {
      sheet.counts[sample] = INSIDE;
      continue;
    }
    const { x, y, dx, dy } = evaluateSeries(series, re, im, sheet.pitch);
    writeRecord(sheet, sample, series.iteration, x, y, dx, dy);
    advanceSample(sheet, sample, series.iteration + OPENING_STEPS);
    if (sheet.counts[sample] === 0) pending[length++] = sample;
  }
  return length;
}

export function advanceDirect(sheet: Sheet, { samples, until, fuel }: Chunk): number {
  let spent = 0;
  for (let i = 0; i < samples.length && spent < fuel; i++) {
    const iteration = sheet.records[samples[i] * RECORD + RECORD_ITERATION];
    if (iteration < until) spent += advanceSample(sheet, samples[i], Math.min(until, iteration + fuel));
  }
  return spent;
}

function writeRecord(
  { records }: Sheet,
  sample: number,
  iteration: number,
  x: number,
  y: number,
  dx: number,
  dy: number,
): void {
  const at = sample * RECORD;
  records[at + RECORD_ITERATION] = iteration;
  records[at + RECORD_X] = x;
  records[at + RECORD_Y] = y;
  records[at + RECORD_DX] = dx;
  records[at + RECORD_DY] = dy;
}

/** Returns the steps taken. */
function advanceSample(sheet: Sheet, sample: number, until: number): number {
  const { records, careful, cycleTolerance } = sheet;
  const cx = sheet.julia ? sheet.juliaRe : sheet.columns[sample % sheet.width];
  const cy = sheet.julia ? sheet.juliaIm : sheet.rows[Math.floor(sample / sheet.width)];
  const drive = sheet.julia ? 0 : sheet.pitch;
  const at = sample * RECORD;
  const start = records[at + RECORD_ITERATION];
  const savedX = records[at + RECORD_X];
  const savedY = records[at + RECORD_Y];
  let x = savedX;
  let y = savedY;
  let dx = records[at + RECORD_DX];
  let dy = records[at + RECORD_DY];
  for (let iteration = start + 1; iteration <= until; iteration++) {
    const nextDx = 2 * (x * dx - y * dy) + drive;
    dy = 2 * (x * dy + y * dx);
    dx = nextDx;
    const nextX = x * x - y * y + cx;
    y = 2 * x * y + cy;
    x = nextX;
    if (careful ? !isWithin(sheet, x, y) : x * x + y * y > 4) {
      settle(sheet, sample, iteration, { x, y, dx, dy, cx, cy, drive, iteration });
      return iteration - start;
    }
    // Each call runs about as long as all before it, so comparing with its start is Brent's cycle detection.
    if (Math.abs(x - savedX) + Math.abs(y - savedY) <= cycleTolerance) {
      sheet.counts[sample] = INSIDE;
      records[at + RECORD_ITERATION] = Number.POSITIVE_INFINITY;
      return iteration - start;
    }
  }
  writeRecord(sheet, sample, until, x, y, dx, dy);
  return until - start;
}
