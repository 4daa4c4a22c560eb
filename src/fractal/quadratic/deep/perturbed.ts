// Samples that walk along the reference orbit (see walker.ts for the formula) until they escape, or until they have
// drawn so far apart from their neighbours that plain doubles will do.
import {
  CIRCLE_MARGIN,
  DIRECT,
  DIRECT_DELTA_LOG2,
  DIRECT_SLOPE_LOG2,
  JUMP_TOLERANCE_LOG2,
  RECORD_ITERATION,
  RECORD_PLACE,
  RECORD_SAMPLE,
  RECORD_TERMS,
  SAMPLE,
  SAMPLE_COST,
  SAMPLE_CROSSING,
} from '../../constants.js';
import { exponentOf, powerOfTwo, roughLog2 } from '../../powers.js';
import {
  discountOf,
  isDueForCheck,
  isInThicket,
  measureOf,
  passSteps,
  updateResolving,
} from '../../rounds/resolving.js';
import { settle, stopInThicket } from '../../rounds/settle.js';
import { type Chunk, cAt, offsetAt, type Sheet } from '../../rounds/sheet.js';
import type { Orbit } from './orbit.js';
import { STEP, Walker } from './walker.js';

/**
 * The reach that a jump must have for a δ and a d of these sizes. A jump errs by a share of δ, which is like shifting
 * the sample by that share of δ/d pitches, and that shift has to stay within the tolerance.
 */
function reachFor(sizeLog2: number, slopeLog2: number): number {
  return sizeLog2 + Math.max(2, sizeLog2 - slopeLog2) - JUMP_TOLERANCE_LOG2;
}

/** One move of a sample or a block, by the longest jump that is accurate enough. Returns its steps. */
export function move(sheet: Sheet, walker: Walker): number {
  walker.square();
  if (walker.offset > 0 || !sheet.shortcuts) return walker.take(STEP);
  const { exponent, addend } = walker;
  const pitchLog2 = exponentOf(sheet.pitch) + sheet.unit;
  const slopeLog2 = Math.max(pitchLog2, exponentOf((walker.sumFrom(1) * sheet.pitch) / addend) + exponent);
  const reach = reachFor(exponentOf(walker.sumFrom(0)) + exponent, slopeLog2);
  const dcReach = reachFor(exponentOf(Math.abs(walker.cx) + Math.abs(walker.cy) + addend) + sheet.unit, pitchLog2);
  // No jump may skip a step at which a sample is being resolved.
  return walker.take(
    walker.longestJump(sheet.isPicture ? Math.max(reach, slopeLog2 - JUMP_TOLERANCE_LOG2) : reach, dcReach),
  );
}

/** z and d in plain doubles. Far from the set, d is kept from underflowing. */
export function inDoubles({ zx, zy, zExponent, terms, exponent }: Walker): number[] {
  const [scale, slopeScale] = [powerOfTwo(zExponent), powerOfTwo(Math.max(exponent, -300))];
  return [zx * scale, zy * scale, terms[2] * slopeScale, terms[3] * slopeScale];
}

export function advancePerturbed(sheet: Sheet, { records, until, fuel }: Chunk, orbit: Orbit): number {
  const walker = new Walker(orbit, sheet.unit);
  let spent = 0;
  for (let at = 0; at < records.length && spent < fuel; at += SAMPLE) {
    if (records[at + RECORD_PLACE] === DIRECT || sheet.counts[records[at + RECORD_SAMPLE]] !== 0) continue;
    spent += walkSample(sheet, walker, records.subarray(at, at + SAMPLE), until, fuel);
  }
  return spent;
}

/** Returns the steps spent. */
function walkSample(sheet: Sheet, walker: Walker, record: Float64Array, until: number, fuel: number): number {
  const [column, row] = [record[RECORD_SAMPLE] % sheet.width, Math.floor(record[RECORD_SAMPLE] / sheet.width)];
  walker.aim(...offsetAt(sheet, column, row), sheet.pitch).load(record);
  const { isPicture, pixelSide, thresholds } = sheet;
  let spent = 0;
  while ((record[RECORD_ITERATION] < until || record[SAMPLE_CROSSING] > 0) && spent < fuel) {
    const steps = move(sheet, walker);
    record[RECORD_ITERATION] += steps;
    const iteration = record[RECORD_ITERATION];
    passSteps(record, steps);
    spent += SAMPLE_COST;
    if (walker.isOutside) record[SAMPLE_CROSSING] ||= iteration;
    if (record[SAMPLE_CROSSING] > 0) {
      if (walker.size <= 4 + 4 * CIRCLE_MARGIN) continue;
      const [x, y, dx, dy] = inDoubles(walker);
      const [cx, cy, addend] = [...cAt(sheet, column, row), sheet.pitch * powerOfTwo(sheet.unit)];
      settle(sheet, record, record[SAMPLE_CROSSING], { x, y, dx, dy, cx, cy, addend, iteration });
      return spent;
    }
    const slopeLog2 = walker.slopeLog2 + Math.log2(pixelSide);
    if (isPicture && (thresholds.isEachStep || isDueForCheck(iteration)))
      updateResolving(
        thresholds,
        record,
        measureOf(thresholds, walker.sizeLog2, slopeLog2) - discountOf(thresholds, walker.slopeLog2),
        slopeLog2,
        slopeLog2,
      );
    if (isInThicket(record)) {
      stopInThicket(sheet, record, iteration);
      return spent;
    }
    const deltaLog2 = roughLog2(walker.terms[0] ** 2 + walker.terms[1] ** 2) / 2 + walker.exponent;
    if (sheet.shortcuts && walker.slopeLog2 > DIRECT_SLOPE_LOG2 && deltaLog2 > DIRECT_DELTA_LOG2) {
      record.set(inDoubles(walker), RECORD_TERMS);
      record[RECORD_PLACE] = DIRECT;
      return spent;
    }
  }
  walker.store(record);
  return spent;
}
