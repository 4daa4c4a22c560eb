// Samples that take the jumps of an atlas. A sample asks the cell that it is in for the longest stage that it may take,
// and asks again where it lands. Where it gets none, it searches: it takes some plain steps, and asks at the one where
// e = |d| / |z| was highest, which is usually a near pass by 0. A sample that is about to escape is left to the direct loop, and so is one whose errors have added up.
import {
  ASK_COST,
  CELL,
  CELL_PEAKS,
  CELL_STAGES,
  CELL_STEPS,
  CELL_T_ERRORS,
  CELL_U_ERRORS,
  CHECK_STEPS,
  DEMAND_PER_STEP,
  DIRECT,
  ERROR_BUDGET,
  FIRST_DEMAND,
  GROUP,
  GROUP_CELLS,
  GROUP_DEMAND,
  GROUP_LENGTH,
  INSIDE,
  LEAST_STAGE,
  LEAST_STEEPNESS,
  MOST_ERROR_USED,
  MOST_LENGTH,
  MOST_RETURN,
  MOST_RISE_LOG2,
  RECORD_ITERATION,
  RECORD_PLACE,
  RECORD_SAMPLE,
  RECORD_TERMS,
  SAMPLE,
  SAMPLE_CROSSING,
  SAMPLE_ERROR,
  SAMPLE_SHARE,
  SAMPLE_UPWARD,
  SEARCH_COST,
  SEARCH_STEPS,
  STAGE,
  STAGE_IS_CUT,
  STAGE_PEAK,
  STAGE_STEEPEST,
  STAGE_STEPS,
  STAGES,
  ZERO_EXPONENT,
} from '../constants.js';
import { roughLog2 } from '../powers.js';
import { endsInThicket, measureOf, passSteps, updateResolving } from '../rounds/resolving.js';
import { stopInThicket } from '../rounds/settle.js';
import { type Chunk, cAt, type Sheet } from '../rounds/sheet.js';
import type { Atlas } from './atlas.js';
import { buildGroup, cellAt, DISCS } from './cells.js';
import { evaluateSeries, normAt } from './series.js';

/** z and d, each as re and im. */
type State = Float64Array;
const [Z, D] = [0, 2];
const NOTHING = new Float64Array(4);

/** z <- z^p + c and d <- p z^(p-1) d + addend, where `added` holds c and the addend. */
function stepByPower(from: State, to: State, added: State, power: number): void {
  const x = from[Z];
  const y = from[Z + 1];
  let lowerX = x;
  let lowerY = y;
  for (let done = 2; done < power; done++) [lowerX, lowerY] = [lowerX * x - lowerY * y, lowerX * y + lowerY * x];
  const dx = power * (lowerX * from[D] - lowerY * from[D + 1]) + added[D];
  to[D + 1] = power * (lowerX * from[D + 1] + lowerY * from[D]) + added[D + 1];
  to[D] = dx;
  to[Z] = lowerX * x - lowerY * y + added[Z];
  to[Z + 1] = lowerX * y + lowerY * x + added[Z + 1];
}

/** Takes one sample after another through the atlas. */
class Visitor {
  /** The work done by samples, and that done on cells. */
  spent = 0;
  building = 0;
  private record: Float64Array = new Float64Array(SAMPLE);
  private readonly added: State = new Float64Array(4);
  private readonly u = new Float64Array(2);
  /** The state from which the sample asks, which lies `back` steps behind that in its record. */
  private readonly asking: State = new Float64Array(4);
  private back = 0;
  /** The share of its ERROR_BUDGET that it will have used with the stage that it has chosen. */
  private error = 0;
  /** Where that is in its cell: t, and the derivative of t. */
  private readonly offset: State = new Float64Array(4);
  private readonly next: State = new Float64Array(4);

  constructor(
    private readonly sheet: Sheet,
    private readonly atlas: Atlas,
  ) {}

  visit(record: Float64Array, { until, fuel }: Chunk): void {
    const { sheet, atlas } = this;
    const sample = record[RECORD_SAMPLE];
    const [cx, cy] = sheet.julia ? [atlas.cx, atlas.cy] : cAt(sheet, sample % sheet.width, (sample / sheet.width) | 0);
    this.added.set([cx, cy, ...atlas.addend]);
    this.u.set([(cx - atlas.cx) / atlas.radius, (cy - atlas.cy) / atlas.radius]);
    [this.record, this.back] = [record, 0];
    this.asking.set(record.subarray(RECORD_TERMS, RECORD_TERMS + 4));
    const isDue = () => record[RECORD_ITERATION] < until && !(record[SAMPLE_ERROR] > MOST_ERROR_USED);
    while (isDue() && this.spent + this.building < fuel) {
      this.spent += ASK_COST;
      if (!this.jump() && !this.search()) break;
    }
  }

  /** Returns false if the sample is decided, or is to be left to the direct loop. */
  private search(): boolean {
    const { record, next, added, sheet } = this;
    for (let at = 0; at < 4; at++) next[at] = record[RECORD_TERMS + at];
    let highest = ZERO_EXPONENT;
    for (let left = SEARCH_STEPS - 1; left >= 0; left--) {
      stepByPower(next, next, added, sheet.power);
      const measure = this.measureOf(next);
      if (measure > highest) {
        [highest, this.back] = [measure, left];
        this.asking.set(next);
      }
      if (left % CHECK_STEPS !== 0) continue;
      this.spent += SEARCH_COST * CHECK_STEPS * (sheet.power - 1);
      if (!(normAt(next, Z) <= 4 && normAt(next, D) >= LEAST_STEEPNESS)) return false;
      passSteps(record, CHECK_STEPS);
      if (!this.arrive(CHECK_STEPS, highest, normAt(record, RECORD_TERMS + D))) return false;
    }
    return true;
  }

  /** Returns whether the sample has jumped. */
  private jump(): boolean {
    const { sheet, atlas, offset, next, record, asking } = this;
    stepByPower(asking, offset, NOTHING, sheet.power);
    const cell = cellAt(offset[Z], offset[Z + 1]);
    if (cell < 0) return false;
    const { x, y, radius } = DISCS[cell];
    offset.set([(offset[Z] - x) / radius, (offset[Z + 1] - y) / radius, offset[D] / radius, offset[D + 1] / radius]);
    const stage = this.chooseStage(cell);
    if (!stage) return false;

    const { z, byT, byU } = evaluateSeries(stage, offset, this.u);
    if (!(normAt(z, 0) <= 4)) return false;
    const [addX, addY] = [atlas.addend[0] / atlas.radius, atlas.addend[1] / atlas.radius];
    next.set(z);
    next[D] = byT[0] * offset[D] - byT[1] * offset[D + 1] + byU[0] * addX - byU[1] * addY;
    next[D + 1] = byT[0] * offset[D + 1] + byT[1] * offset[D] + byU[0] * addY + byU[1] * addX;
    const steepness = normAt(offset, D);
    // A jump that comes back to its start, and halves d, has found a cycle that attracts.
    const isBack = (z[0] - asking[Z]) ** 2 + (z[1] - asking[Z + 1]) ** 2 <= MOST_RETURN ** 2 * normAt(z, 0);
    if (isBack && 4 * normAt(byT, 0) * steepness <= normAt(asking, D)) {
      sheet.counts[record[RECORD_SAMPLE]] = INSIDE;
      record[RECORD_ITERATION] = Number.POSITIVE_INFINITY;
      return true;
    }

    // An error grows as the old d does, so it fades where the orbit falls into a cycle.
    record[SAMPLE_ERROR] = this.error * Math.sqrt((normAt(byT, 0) * steepness) / normAt(next, D)) || 0;
    // On the way, the share is taken to rise evenly to what the stage's peak would give it.
    const { from, to } = sheet.thresholds;
    const share = record[SAMPLE_SHARE];
    const reached = Math.max(share, Math.min(1, (this.log2Of(stage[STAGE_PEAK] * steepness) - from) / (to - from)));
    passSteps(record, -this.back);
    record[SAMPLE_SHARE] = (share + reached) / 2;
    passSteps(record, stage[STAGE_STEPS]);
    record[SAMPLE_SHARE] = reached;
    const goesOn = this.arrive(stage[STAGE_STEPS] - this.back, this.measureOf(next), stage[STAGE_STEEPEST] * steepness);
    if (goesOn && stage[STAGE_IS_CUT]) this.demand(cell);
    asking.set(next);
    this.back = 0;
    return true;
  }

  /**
   * The longest stage that skips no step at which e would be much above its highest so far, and whose errors are small
   * beside the sample's d. The errors are stored for the rim of the cell and of the sheet, and fall at least as fast as
   * |t|⁴ and |u|².
   */
  private chooseStage(cell: number): Float64Array | undefined {
    const { offset, record } = this;
    const { groups, cells, limit } = this.atlas;
    if (groups[Math.floor(cell / GROUP_CELLS) * GROUP + GROUP_LENGTH] === 0) return void this.demand(cell);
    const { from, to } = this.sheet.thresholds;
    const share = record[SAMPLE_SHARE];
    const highest = share < 1 ? from + share * (to - from) + MOST_RISE_LOG2 : Number.POSITIVE_INFINITY;
    const steepness = normAt(offset, D);
    const [tWeight, uWeight] = [normAt(offset, Z) ** 2, normAt(this.u, 0)];
    // Until its first jump, the field holds an exponent, which is not positive.
    const [used, length] = [Math.max(0, record[SAMPLE_ERROR]), Math.sqrt(steepness)];
    for (let index = STAGES - 1; index >= 0; index--) {
      const at = cell * CELL + index;
      const steps = cells[at + CELL_STEPS] - this.back;
      if (steps < LEAST_STAGE || record[RECORD_ITERATION] + steps > limit) continue;
      const tError = cells[at + CELL_T_ERRORS] * tWeight;
      const error = tError + cells[at + CELL_U_ERRORS] * uWeight;
      if (error > (1 - used) * length || this.log2Of(cells[at + CELL_PEAKS] * steepness) > highest) continue;
      this.error = used + (tError / (ERROR_BUDGET * length) || 0);
      const first = cell * CELL + CELL_STAGES + index * STAGE;
      return cells.subarray(first, first + STAGE);
    }
    return undefined;
  }

  /** Counts one more sample that wants a cell's group built, or built longer, and builds it if that is due. */
  private demand(cell: number): void {
    const [{ groups }, group] = [this.atlas, Math.floor(cell / GROUP_CELLS)];
    const length = groups[group * GROUP + GROUP_LENGTH];
    const isDue = ++groups[group * GROUP + GROUP_DEMAND] >= (length > 0 ? DEMAND_PER_STEP * length : FIRST_DEMAND);
    if (isDue && length < MOST_LENGTH) this.building += buildGroup(this.sheet, this.atlas, group);
  }

  /**
   * Moves the record on to `next`, and checks it. `measure` is log2 of the highest e on the way, and `outlived` is the
   * largest |d|² on the way, leaving out the last steps. Returns false if that stops it in a thicket.
   */
  private arrive(steps: number, measure: number, outlived: number): boolean {
    const { record, next, sheet, atlas } = this;
    record[RECORD_ITERATION] += steps;
    atlas.credit += steps * (sheet.power - 1);
    record.set(next, RECORD_TERMS);
    record[SAMPLE_UPWARD] = next[D] * atlas.upward[0] - next[D + 1] * atlas.upward[1];
    record[SAMPLE_UPWARD + 1] = next[D] * atlas.upward[1] + next[D + 1] * atlas.upward[0];
    updateResolving(sheet.thresholds, record, measure, this.log2Of(normAt(next, D)), this.log2Of(outlived));
    if (!endsInThicket(sheet, record)) return true;
    stopInThicket(sheet, record, record[RECORD_ITERATION]);
    return false;
  }

  /** log2 of a length per pixel, from its square per sample. */
  private log2Of(square: number): number {
    return roughLog2(square * this.sheet.pixelSide ** 2) / 2;
  }

  private measureOf(state: State): number {
    return measureOf(this.sheet.thresholds, roughLog2(normAt(state, Z)) / 2, this.log2Of(normAt(state, D)));
  }
}

/**
 * Adds to the atlas's credit the steps that the samples have advanced, less their work. The work on cells is not taken
 * off, since later samples repay it, and the demand for each group bounds it. Returns all the work done.
 */
export function advanceByAtlas(sheet: Sheet, chunk: Chunk, atlas: Atlas): number {
  const { records, until, fuel } = chunk;
  const visitor = new Visitor(sheet, atlas);
  for (let at = 0; at < records.length && visitor.spent + visitor.building < fuel; at += SAMPLE) {
    const isInDoubles = records[at + RECORD_PLACE] === DIRECT && !(records[at + SAMPLE_CROSSING] > 0);
    if (isInDoubles && records[at + RECORD_ITERATION] < until && sheet.counts[records[at + RECORD_SAMPLE]] === 0)
      visitor.visit(records.subarray(at, at + SAMPLE), chunk);
  }
  atlas.credit -= visitor.spent;
  return visitor.spent + visitor.building;
}
