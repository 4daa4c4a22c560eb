// Samples of any formula that walk along a reference orbit (see walker.ts) until they escape, find a cycle, or have
// drawn so far apart that plain doubles will do. Once z is nearer to 0 than to Z, a sample is rebased: δ becomes z, and
// Z starts again from 0.
import {
  CIRCLE_MARGIN,
  CYCLE_LOG2,
  DIRECT,
  INSIDE,
  RECORD_EXPONENT,
  RECORD_ITERATION,
  RECORD_PLACE,
  RECORD_SAMPLE,
  ROUNDING_LOG2,
  SAMPLE,
  SAMPLE_COST,
  SAMPLE_CROSSING,
  ZERO_EXPONENT,
} from '../constants.js';
import { powerOfTwo } from '../powers.js';
import {
  discountOf,
  endsInThicket,
  isDueForCheck,
  measureOf,
  passSteps,
  updateResolving,
} from '../rounds/resolving.js';
import { stopInThicket } from '../rounds/settle.js';
import type { Chunk, Sheet } from '../rounds/sheet.js';
import { addendOf, loadState, storeState } from './direct.js';
import type { GeneralOrbit } from './orbit.js';
import { directLog2Of, Walker } from './walker.js';

export function advanceGeneralPerturbed(sheet: Sheet, { records, until, fuel }: Chunk, orbit: GeneralOrbit): number {
  let spent = 0;
  for (let at = 0; at < records.length && spent < fuel; at += SAMPLE) {
    const record = records.subarray(at, at + SAMPLE);
    const isDue = record[RECORD_ITERATION] < until || record[SAMPLE_CROSSING] > 0;
    if (record[RECORD_PLACE] !== DIRECT && isDue && sheet.counts[record[RECORD_SAMPLE]] === 0)
      spent += walk(sheet, orbit, record, until, fuel);
  }
  return spent;
}

/** Returns the steps spent. */
function walk(sheet: Sheet, orbit: GeneralOrbit, record: Float64Array, until: number, fuel: number): number {
  const [state, addend] = [loadState(record, new Float64Array(6)), addendOf(sheet, record[RECORD_SAMPLE], true)];
  const sample = new Walker(sheet, orbit, state, record[RECORD_EXPONENT], record[RECORD_PLACE], addend);
  const { thresholds } = sheet;
  const directLog2 = directLog2Of(sheet);
  const mark = { x: Number.NaN, y: 0, exponent: 0, rebased: 0 };
  let [spent, outlivedLog2] = [0, ZERO_EXPONENT];
  sample.locate();
  while ((record[RECORD_ITERATION] < until || record[SAMPLE_CROSSING] > 0) && spent < fuel) {
    let isInside = sample.cycle !== undefined && sample.deltaLog2 <= sample.cycle.trapLog2;
    if (sample.isDueForRebasing) {
      sample.rebase();
      // Brent's cycle detection, from one rebasing to another.
      const share = powerOfTwo(mark.exponent - sample.exponent);
      const moved = Math.abs(state[0] - mark.x * share) + Math.abs(state[1] - mark.y * share);
      const nearLog2 = Math.max(sample.slopeLog2 + CYCLE_LOG2, sample.deltaLog2 + ROUNDING_LOG2);
      isInside ||= sheet.shortcuts && moved <= 2 ** (nearLog2 - sample.exponent);
      if ((mark.rebased & ++mark.rebased) === 0)
        [mark.x, mark.y, mark.exponent] = [state[0], state[1], sample.exponent];
    }
    if (isInside && record[SAMPLE_CROSSING] === 0) {
      sheet.counts[record[RECORD_SAMPLE]] = INSIDE;
      return spent;
    }
    const steps = sample.longestMove();
    sample.take(steps);
    const iteration = record[RECORD_ITERATION] + steps;
    record[RECORD_ITERATION] = iteration;
    passSteps(record, steps);
    spent += SAMPLE_COST;
    if (sample.locate()) record[SAMPLE_CROSSING] ||= iteration;
    const hasCrossed = record[SAMPLE_CROSSING] > 0;
    if (sheet.isPicture && !hasCrossed && (thresholds.isEachStep || isDueForCheck(iteration))) {
      const slopeLog2 = sample.slopeLog2 + Math.log2(sheet.pixelSide);
      updateResolving(
        thresholds,
        record,
        measureOf(thresholds, sample.sizeLog2, slopeLog2) - discountOf(thresholds, sample.slopeLog2),
        slopeLog2,
        outlivedLog2,
      );
      outlivedLog2 = slopeLog2;
      if (endsInThicket(sheet, record)) {
        stopInThicket(sheet, record, iteration);
        return spent;
      }
    }
    const isApart = sheet.shortcuts && sample.slopeLog2 > directLog2 && sample.deltaLog2 > directLog2 - 4;
    const isClear = (sample.x ** 2 + sample.y ** 2) * powerOfTwo(2 * sample.level) > 4 + 4 * CIRCLE_MARGIN;
    if (hasCrossed ? isClear || sheet.testsEachStep : isApart && isDueForCheck(iteration)) {
      sample.becomeZ(0);
      sample.point = DIRECT;
      break;
    }
  }
  storeState(state, record);
  [record[RECORD_EXPONENT], record[RECORD_PLACE]] = [sample.exponent, sample.point];
  return spent;
}
