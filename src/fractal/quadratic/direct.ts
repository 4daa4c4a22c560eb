// The direct loop, for samples that doubles can tell apart:
//
//   z <- z² + c,  d <- 2zd + addend
//
// where z = x + iy, c = cx + i cy, and d = dx + i dy is the derivative of z per sample. The addend is the pitch, or 0
// in a Julia set.

import {
  CHECK_STEPS,
  DIRECT,
  INSIDE,
  RECORD_ITERATION,
  RECORD_PLACE,
  RECORD_SAMPLE,
  RECORD_TERMS,
  SAMPLE,
  ZERO_EXPONENT,
} from '../constants.js';
import { powerOfTwo, roughLog2 } from '../powers.js';
import { isDueForCheck, isInThicket, measureOf, passSteps, updateResolving } from '../rounds/resolving.js';
import { advanceScalar } from '../rounds/scalar.js';
import { settle, stopInThicket } from '../rounds/settle.js';
import { type Chunk, cAt, type Sheet } from '../rounds/sheet.js';
import { isWithin } from '../rule.js';

function isInMainBulbs(x: number, y: number): boolean {
  const fromCusp = x - 0.25;
  const q = fromCusp * fromCusp + y * y;
  return q * (q + fromCusp) <= 0.25 * y * y || (x + 1) * (x + 1) + y * y <= 0.0625;
}

/** Decides the samples in the cardioid and the period-2 bulb. */
export function markBulbs(sheet: Sheet): void {
  const { width, counts } = sheet;
  for (let sample = 0; sample < counts.length; sample++)
    if (isInMainBulbs(...cAt(sheet, sample % width, Math.floor(sample / width)))) counts[sample] = INSIDE;
}

export function advanceDirect(sheet: Sheet, { records, until, fuel }: Chunk): number {
  let spent = 0;
  for (let at = 0; at < records.length && spent < fuel; at += SAMPLE) {
    const iteration = records[at + RECORD_ITERATION];
    if (records[at + RECORD_PLACE] === DIRECT && iteration < until && sheet.counts[records[at + RECORD_SAMPLE]] === 0)
      spent += advanceSample(
        sheet,
        records.subarray(at, at + SAMPLE),
        Math.min(CHECK_STEPS * Math.ceil(until / CHECK_STEPS), iteration - (iteration % CHECK_STEPS) + fuel),
      );
  }
  return spent;
}

function slopeLog2Of(dx: number, dy: number, pixelSide: number): number {
  return roughLog2((dx * dx + dy * dy) * pixelSide * pixelSide) / 2;
}

/** Iterates one sample until it is decided or reaches the iteration `until`. Returns the steps taken. */
export function advanceSample(sheet: Sheet, record: Float64Array, until: number): number {
  const { testsEachStep, cycleTolerance, isPicture, pixelSide, thresholds } = sheet;
  const sample = record[RECORD_SAMPLE];
  const c = sheet.julia
    ? [sheet.juliaRe, sheet.juliaIm]
    : cAt(sheet, sample % sheet.width, Math.floor(sample / sheet.width));
  const cx = c[0];
  const cy = c[1];
  const addend = sheet.julia ? 0 : sheet.pitch * powerOfTwo(sheet.unit);
  const start = record[RECORD_ITERATION];
  const savedX = record[RECORD_TERMS];
  const savedY = record[RECORD_TERMS + 1];
  let x = savedX;
  let y = savedY;
  let dx = record[RECORD_TERMS + 2];
  let dy = record[RECORD_TERMS + 3];
  let slopeLog2 = slopeLog2Of(dx, dy, pixelSide);
  let measure = ZERO_EXPONENT;
  for (let iteration = start + 1; iteration <= until; iteration++) {
    if (isDueForCheck(iteration - 1) && dx * dx + dy * dy >= sheet.scalarFrom) {
      record[RECORD_ITERATION] = iteration - 1;
      record.set([x, y], RECORD_TERMS);
      return iteration - 1 - start + advanceScalar(sheet, record, dx * dx + dy * dy, until);
    }
    const nextDx = 2 * (x * dx - y * dy) + addend;
    dy = 2 * (x * dy + y * dx);
    dx = nextDx;
    const nextX = x * x - y * y + cx;
    y = 2 * x * y + cy;
    x = nextX;
    if (isPicture) passSteps(record, 1);
    if (testsEachStep ? !isWithin(sheet, x, y) : x * x + y * y > 4) {
      settle(sheet, record, iteration, { x, y, dx, dy, cx, cy, addend, iteration });
      return iteration - start;
    }
    if (isPicture && (thresholds.isEachStep || isDueForCheck(iteration)))
      measure = Math.max(measure, measureOf(thresholds, roughLog2(x * x + y * y) / 2, slopeLog2Of(dx, dy, pixelSide)));
    if (isPicture && isDueForCheck(iteration) && x * x + y * y <= 4) {
      const outlivedLog2 = slopeLog2;
      slopeLog2 = slopeLog2Of(dx, dy, pixelSide);
      updateResolving(thresholds, record, measure, slopeLog2, outlivedLog2);
      if (isInThicket(record)) {
        stopInThicket(sheet, record, iteration);
        return iteration - start;
      }
    }
    // Each call runs about as long as all before it, so comparing with its start is Brent's cycle detection.
    if (Math.abs(x - savedX) + Math.abs(y - savedY) <= cycleTolerance) {
      sheet.counts[sample] = INSIDE;
      record[RECORD_ITERATION] = Number.POSITIVE_INFINITY;
      return iteration - start;
    }
  }
  record[RECORD_ITERATION] = until;
  record.set([x, y, dx, dy], RECORD_TERMS);
  return until - start;
}
