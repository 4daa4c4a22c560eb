// The cells of an atlas. A step is z <- w + c with w = z^p, and the cells cover the plane of w: rings that shrink towards
// 0, each cut into 16 sectors. A cell is iterated as one series, for all its points and all c of the sheet:
//
//   z_n = a_0 + a_1 t + ... + a_5 t^5 + (b_0 + b_1 t + b_2 t²) u + c_0 u²
//   w = the cell's centre + its radius t,  c = the atlas's centre + its radius u,  |t| <= 1, |u| <= 1
//
// Half a ring, eight cells, is a group. A group is built once enough samples have asked for it, up to a length in steps.
// A cell ends sooner if it escapes, shrinks to a point, or grows so wide that the series no longer describes it.
//
// On the way a cell keeps the series of some steps, its stages, which are the jumps that samples take. Most stages end
// at a near pass by 0, for two reasons: the cells there are small enough to last long, and a sample's e = |d| / |z| (see
// ../rounds/resolving.ts) peaks there, so it has to be measured there. The gain |a_1|² / |z|² of a step says how high e²
// is at that step, for a sample in the middle of the cell.
import {
  CELL,
  CELL_CENTRE,
  CELL_COST,
  CELL_PEAKS,
  CELL_RADIUS,
  CELL_STAGES,
  CELL_STEPS,
  CELL_T_ERRORS,
  CELL_U_ERRORS,
  CHECK_STEPS,
  FADING_STEPS,
  FIRST_LENGTH,
  FIRST_STAGE_SHARE,
  GROUP,
  GROUP_CELLS,
  GROUP_DEMAND,
  GROUP_LENGTH,
  LANDING_GAP,
  LATE_SHARE,
  LEAST_CELL_SLOPE,
  LEAST_STAGE,
  MOST_CELL_SPREAD,
  MOST_CELL_TAIL,
  MOST_CELL_WIDTH,
  MOST_LENGTH,
  MOST_RISE_LOG2,
  RINGS,
  STAGE,
  STAGE_STEPS,
  STAGES,
  T_TOLERANCE,
  U_TOLERANCE,
} from '../constants.js';
import { exponentOf } from '../powers.js';
import type { Sheet } from '../rounds/sheet.js';
import type { Atlas } from './atlas.js';
import { A0, A1, A5, B0, B2, C0, createSeries, normAt, raiseSeries, type Series } from './series.js';

const RING_CELLS = 2 * GROUP_CELLS;

/** The number of the cell that holds w = x + iy, or -1. Its lowest four bits say which sector of its ring it is. */
export function cellAt(x: number, y: number): number {
  const ring = 1 - exponentOf(x * x + y * y);
  if (ring < 0 || ring >= RINGS) return -1;
  const across = Math.abs(x);
  const up = Math.abs(y);
  const isDiagonal = Math.max(across, up) * (Math.SQRT2 - 1) <= Math.min(across, up);
  return RING_CELLS * ring + (isDiagonal ? 1 : 0) + (across <= up ? 2 : 0) + (x <= 0 ? 4 : 0) + (y <= 0 ? 8 : 0);
}

export const DISCS = Array.from({ length: RINGS * RING_CELLS }, (_, cell) => {
  const inner = 2 ** ((1 - Math.floor(cell / RING_CELLS)) / 2);
  const fromAxis = ((cell & 1 ? 3 : 1) * Math.PI) / 16;
  const angle = cell & 2 ? Math.PI / 2 - fromAxis : fromAxis;
  return {
    x: (cell & 4 ? -inner : inner) * CELL_CENTRE * Math.cos(angle),
    y: (cell & 8 ? -inner : inner) * CELL_CENTRE * Math.sin(angle),
    radius: inner * CELL_RADIUS,
  };
});

/** A step at which a stage could end, with the largest gain and the largest |a_1|² before it. */
interface Landing {
  readonly series: Series;
  readonly steps: number;
  readonly peak: number;
  readonly steepest: number;
}

/**
 * Stores a stage with its errors. Each degree of a series is smaller than the one before by about one ratio, which gives
 * the first terms that are left out: those in t^6 and t³ u, and those in t u² and u³. They have to be a small part of how
 * far z differs between two samples at the stage's end. That distance is |a_1| times the sample's derivative of t, plus
 * what c adds on the way. So the errors are stored as the least derivative of t with which they are small enough.
 * `isCut` says that the cell would have longer stages if it were built longer.
 */
function addStage(atlas: Atlas, cell: Float64Array, index: number, landing: Landing, isCut: boolean): void {
  const { series, steps, peak, steepest } = landing;
  const [a1, a5, b0, b2, c0] = [A1, A5, B0, B2, C0].map((term) => Math.sqrt(normAt(series, term)));
  const ratio = (a5 / a1) ** (1 / 4);
  const fromC = (b0 * Math.hypot(...atlas.addend)) / atlas.radius / 2;
  const tError = (a5 / T_TOLERANCE + b2 / U_TOLERANCE) * ratio;
  const uError = (c0 * Math.min(1, 2 * ratio + (c0 / b0 || 0))) / U_TOLERANCE;
  cell[CELL_STEPS + index] = steps;
  cell[CELL_PEAKS + index] = peak;
  cell[CELL_T_ERRORS + index] = Math.max(0, tError - fromC) / a1;
  cell[CELL_U_ERRORS + index] = Math.max(0, uError - fromC) / a1;
  cell.set(series, CELL_STAGES + index * STAGE);
  cell.set([steps, peak, steepest, isCut ? 1 : 0], CELL_STAGES + index * STAGE + STAGE_STEPS);
}

/**
 * A stage is kept at each step whose gain is a new high, so that samples can measure their e there; at a pass three times
 * as late as the last stage, for samples that cannot bear the errors of a longer one; and where the cell has grown too
 * wide, or else at its last pass. Returns the steps taken.
 */
function buildCell({ power, julia }: Sheet, atlas: Atlas, number: number, length: number): number {
  const cell = atlas.cells.subarray(number * CELL, (number + 1) * CELL).fill(0, 0, CELL_STAGES);
  const { x, y, radius } = DISCS[number];
  const series = createSeries(x, y, radius);
  // `peak` is the highest gain so far. `lately` is the same but fades, so that a cell whose gain is falling still has
  // passes. `recent` is |a_1|² at the last check, and `due` the step from which the next pass is kept anyway.
  let [peak, lately, steepest, recent, due] = [0, 0, 0, 0, length * FIRST_STAGE_SHARE + 3 * LEAST_STAGE];
  // A sample has already measured e where it starts, so no lower gain is a new high.
  let highestGain = (CELL_RADIUS / CELL_CENTRE / power) ** 2;
  // `pending` is the last pass that has not become a stage, and `landed` the step of the last that was noted.
  let [stages, landed, steps] = [0, 0, 1];
  let pending: Landing | undefined;
  for (; steps <= length; steps++, raiseSeries(series, power)) {
    series[A0] += atlas.cx;
    series[A0 + 1] += atlas.cy;
    series[B0] += julia ? 0 : atlas.radius;
    const size = normAt(series, A0);
    const steepness = normAt(series, A1);
    const gain = steepness / size;
    const squaredWidth = steepness + 4 * normAt(series, B0);
    const isAccurate = squaredWidth <= MOST_CELL_WIDTH ** 2 && normAt(series, A5) <= MOST_CELL_TAIL ** 2 * steepness;
    if (!(size <= 4 && isAccurate && steepness >= (LEAST_CELL_SLOPE * radius) ** 2)) break;
    // From here on, the middle of the cell would no longer tell the e of its other points.
    const isTooWide = squaredWidth > MOST_CELL_SPREAD ** 2 * size;
    const isPass = 2 * gain >= lately;
    const isStage = isTooWide || gain >= highestGain * 4 ** MOST_RISE_LOG2 || (isPass && steps >= due);
    if (steps >= LEAST_STAGE && (isStage || (isPass && landed <= LANDING_GAP * steps))) {
      [pending, landed] = [{ series: series.slice(), steps, peak, steepest }, steps];
      if (isStage) {
        addStage(atlas, cell, stages++, pending, steps > LATE_SHARE * length);
        [pending, highestGain, due] = [undefined, Math.max(highestGain, peak, gain), Math.max(due, 3 * steps)];
      }
    }
    if (isTooWide || stages === STAGES) break;
    if (steps % CHECK_STEPS === 0) {
      // As for a sample, a derivative counts only if the orbit has still not escaped one check later.
      [steepest, recent] = [Math.max(steepest, recent), steepness];
      lately *= steps / (steps + FADING_STEPS);
    }
    peak = Math.max(peak, gain);
    lately = Math.max(lately, gain);
  }
  if (pending) addStage(atlas, cell, stages, pending, steps > length);
  return Math.min(steps, length);
}

/** Builds a group, or builds it again at four times the length. Returns the work done. */
export function buildGroup(sheet: Sheet, atlas: Atlas, group: number): number {
  const length = Math.min(MOST_LENGTH, 4 * atlas.groups[group * GROUP + GROUP_LENGTH] || FIRST_LENGTH);
  atlas.groups[group * GROUP + GROUP_LENGTH] = length;
  atlas.groups[group * GROUP + GROUP_DEMAND] = 0;
  let steps = 0;
  for (let cell = group * GROUP_CELLS; cell < (group + 1) * GROUP_CELLS; cell++)
    steps += buildCell(sheet, atlas, cell, length);
  return steps * CELL_COST * (sheet.power - 1);
}
