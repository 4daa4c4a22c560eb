// The direct loop of the general method, for samples of any formula that doubles can tell apart:
//
//   z <- fold(fold(z)^p) + c
//
// step.ts has the step, and explains the folds and the derivative, which is a matrix here.
import {
  CHECK_STEPS,
  DIRECT,
  INSIDE,
  RECORD_ITERATION,
  RECORD_PLACE,
  RECORD_SAMPLE,
  RECORD_TERMS,
  SAMPLE,
  SAMPLE_CROSSING,
  SAMPLE_UPWARD,
  SETTLING_STEPS,
  SMOOTH_RADIUS,
  ZERO_EXPONENT,
} from '../constants.js';
import { roughLog2 } from '../powers.js';
import { endsInThicket, measureOf, passSteps, updateResolving } from '../rounds/resolving.js';
import { advanceScalar } from '../rounds/scalar.js';
import { type Escapee, settle, stopInThicket } from '../rounds/settle.js';
import { type Chunk, cAt, offsetAt, type Sheet } from '../rounds/sheet.js';
import { isWithin } from '../rule.js';
import { type Iterated, type State, stepDirect } from './step.js';

export function loadState(record: Float64Array, state: State): State {
  for (let at = 0; at < 6; at++) state[at] = record[at < 4 ? RECORD_TERMS + at : SAMPLE_UPWARD + at - 4];
  return state;
}

export function storeState(state: State, record: Float64Array): void {
  for (let at = 0; at < 6; at++) record[at < 4 ? RECORD_TERMS + at : SAMPLE_UPWARD + at - 4] = state[at];
}

/** The matrix's counterpart of |d|²: the mean of the squared lengths of its columns, `right` and `up`. */
export function steepnessOf(state: State): number {
  return (state[2] ** 2 + state[3] ** 2 + state[4] ** 2 + state[5] ** 2) / 2;
}

/**
 * What each step adds to a sample's state: its c and the change of c per sample to the right and up. With `isInUnits`,
 * it is δc in place of c, and all is in the sheet's units.
 */
export function addendOf(sheet: Sheet, sample: number, isInUnits: boolean): State {
  const start = (isInUnits ? offsetAt : cAt)(sheet, sample % sheet.width, Math.floor(sample / sheet.width));
  return Float64Array.of(...start, ...sheet.axes.map((part) => part * (isInUnits ? 1 : sheet.scale)));
}

/**
 * Steps on until z is far out. Returns a state of z² + c that has the same smooth count and the same slope, so that the
 * code that settles those serves here too, or undefined if z never gets far out. The slope lies along the gradient of
 * |z|.
 */
export function leaveAsEscapee(
  formula: Iterated,
  state: State,
  addend: State,
  from: number,
  radius: number,
): Escapee | undefined {
  const far = Math.max(SMOOTH_RADIUS * SMOOTH_RADIUS, 4 * radius * radius);
  for (let steps = 0; steps < SETTLING_STEPS; steps++) {
    const [x, y] = state;
    const size = x * x + y * y;
    if (size > far) {
      const [right, up] = [2, 4].map((at) => (x * state[at] + y * state[at + 1]) / size);
      const iteration = from + steps + Math.log2(Math.log2(size) / 2) * (1 - 1 / Math.log2(formula.power));
      return { x, y, dx: x * right + y * up, dy: y * right - x * up, cx: 0, cy: 0, addend: 0, iteration };
    }
    stepDirect(formula, state, addend);
  }
  return undefined;
}

function settleEscape(
  sheet: Sheet,
  record: Float64Array,
  count: number,
  state: State,
  addend: State,
  iteration: number,
): void {
  // A sample that never gets far out is given its count as its smooth count, and no slope.
  const stuck = { x: 2 ** 32, y: 0, dx: 0, dy: 0, cx: 0, cy: 0, addend: 0, iteration: count + 4 };
  const escapee = leaveAsEscapee(sheet, state, addend, iteration, sheet.radius) ?? stuck;
  // Only the derivative's length is kept, so that the result agrees with those of the scalar loop.
  if (sheet.scalarFrom < 1) [escapee.dx, escapee.dy] = [Math.sqrt(steepnessOf(state)), 0];
  passSteps(record, escapee.iteration - iteration);
  settle(sheet, record, count, escapee);
}

export function advanceGeneralDirect(sheet: Sheet, { records, until, fuel }: Chunk): number {
  let spent = 0;
  for (let at = 0; at < records.length && spent < fuel; at += SAMPLE) {
    const record = records.subarray(at, at + SAMPLE);
    const isDue = record[RECORD_ITERATION] < until || record[SAMPLE_CROSSING] > 0;
    if (record[RECORD_PLACE] === DIRECT && isDue && sheet.counts[record[RECORD_SAMPLE]] === 0)
      spent += advanceOne(sheet, record, Math.min(until, record[RECORD_ITERATION] + fuel));
  }
  return spent;
}

/** Iterates one sample until it is decided or reaches the iteration `until`. Returns the steps taken. */
function advanceOne(sheet: Sheet, record: Float64Array, until: number): number {
  const { isPicture, pixelSide, thresholds, cycleTolerance } = sheet;
  const start = record[RECORD_ITERATION];
  const state = loadState(record, new Float64Array(6));
  const addend = sheet.julia
    ? Float64Array.of(sheet.juliaRe, sheet.juliaIm, 0, 0, 0, 0)
    : addendOf(sheet, record[RECORD_SAMPLE], false);
  const [savedX, savedY] = state;
  const slopeLog2Now = () => roughLog2(steepnessOf(state) * pixelSide * pixelSide) / 2;
  let [iteration, count, slopeLog2, measure] = [start, record[SAMPLE_CROSSING], slopeLog2Now(), ZERO_EXPONENT];
  while (count === 0 && (iteration < until || iteration % CHECK_STEPS !== 0)) {
    if (iteration % CHECK_STEPS === 0 && steepnessOf(state) >= sheet.scalarFrom) {
      record[RECORD_ITERATION] = iteration;
      storeState(state, record);
      return iteration - start + advanceScalar(sheet, record, steepnessOf(state), until);
    }
    stepDirect(sheet, state, addend);
    passSteps(record, 1);
    iteration++;
    if (!isWithin(sheet, state[0], state[1])) count = iteration;
    const isCheck = iteration % CHECK_STEPS === 0;
    if (isPicture && (isCheck || thresholds.isEachStep))
      measure = Math.max(measure, measureOf(thresholds, roughLog2(state[0] ** 2 + state[1] ** 2) / 2, slopeLog2Now()));
    if (count > 0 || !isCheck) continue;
    const outlivedLog2 = slopeLog2;
    slopeLog2 = slopeLog2Now();
    if (isPicture) updateResolving(thresholds, record, measure, slopeLog2, outlivedLog2);
    if (endsInThicket(sheet, record)) stopInThicket(sheet, record, iteration);
    else if (Math.abs(state[0] - savedX) + Math.abs(state[1] - savedY) <= cycleTolerance)
      sheet.counts[record[RECORD_SAMPLE]] = INSIDE;
    else continue;
    return iteration - start;
  }
  record[RECORD_ITERATION] = iteration;
  if (count > 0) settleEscape(sheet, record, count, state, addend, iteration);
  else storeState(state, record);
  return iteration - start;
}
