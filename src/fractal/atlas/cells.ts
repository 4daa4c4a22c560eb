// The cells of an atlas. A step is z <- w + c with w = z^p, and the cells cover the plane of w: rings that shrink towards
// 0, each cut into 16 sectors. A cell is iterated as one series, for all its points and all c of the sheet:
//
//   z_n = a_0 + a_1 t + ... + a_5 t^5 + (b_0 + b_1 t + b_2 t²) u + c_0 u²
//   w = the cell's centre + its radius t,  c = the atlas's centre + its radius u,  |t| <= 1, |u| <= 1
//
// The cell ends when its image grows too wide. On the way it keeps the series of some steps, its stages, which are the
// jumps that samples take. A stage ends at a near pass by 0, for two reasons: the cells there are small enough to last
// long, and a sample's e = |d| / |z| (see ../rounds/resolving.ts) peaks there, so it has to be measured there. The gain
// |a_1|² / |z|² of a step says how high e² is at that step, for a sample in the middle of the cell.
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
  FIRST_LENGTH,
  GROUP,
  GROUP_CELLS,
  GROUP_DEMAND,
  GROUP_LENGTH,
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
import { A0, A1, A5, B0, B2, C0, createSeries, normAt, raise, type Series } from './series.js';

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
 * Each degree of a series is smaller than the one before by about one ratio, which gives the first terms that are left
 * out: those in t^6 and t³ u, and those in t u² and u³. Divided by their tolerances and by |a_1|, they are the least
 * derivative of t with which a sample may take the stage. What c adds to d during the stage counts towards that.
 */
function addStage(atlas: Atlas, cell: Float64Array, index: number, landing: Landing, isCut: boolean): void {
  const { series, steps, peak, steepest } = landing;
  const [first, last, drift, mixed, bend] = [A1, A5, B0, B2, C0].map((term) => Math.sqrt(normAt(series, term)));
  const ratio = (last / first) ** (1 / 4);
  const own = (drift * Math.hypot(...atlas.addend)) / atlas.radius / 2;
  const tError = (last / T_TOLERANCE + mixed / U_TOLERANCE) * ratio;
  const uError = (bend * Math.min(1, 2 * ratio + (bend / drift || 0))) / U_TOLERANCE;
  cell[CELL_STEPS + index] = steps;
  cell[CELL_PEAKS + index] = peak;
  cell[CELL_T_ERRORS + index] = Math.max(0, tError - own) / first;
  cell[CELL_U_ERRORS + index] = Math.max(0, uError - own) / first;
  cell.set(series, CELL_STAGES + index * STAGE);
  cell.set([steps, peak, steepest, isCut ? 1 : 0], CELL_STAGES + index * STAGE + STAGE_STEPS);
}

/**
 * A stage is kept at each pass whose gain is a record, so that samples can measure their e there; at a pass three times
 * as late as the last stage, for samples that cannot bear the errors of a longer one; and at the cell's last pass.
 * Returns the steps taken.
 */
function buildCell({ power, julia }: Sheet, atlas: Atlas, number: number, length: number): number {
  const cell = atlas.cells.subarray(number * CELL, (number + 1) * CELL).fill(0, 0, CELL_STAGES);
  const { x, y, radius } = DISCS[number];
  const series = createSeries(x, y, radius);
  // `lately` is a peak that fades, so that a cell whose gain is falling still has passes.
  let [peak, lately, steepest, recent, due] = [0, 0, 0, 0, length / 32 + 3 * LEAST_STAGE];
  // A sample has already measured e where it starts, so no lower gain is a record.
  let passed = (CELL_RADIUS / CELL_CENTRE / power) ** 2;
  let [stages, landed, steps] = [0, 0, 1];
  let pending: Landing | undefined;
  for (; steps <= length; steps++, raise(series, power)) {
    series[A0] += atlas.cx;
    series[A0 + 1] += atlas.cy;
    series[B0] += julia ? 0 : atlas.radius;
    const size = normAt(series, A0);
    const slope = normAt(series, A1);
    const gain = slope / size;
    const spread = slope + 4 * normAt(series, B0);
    const isAccurate = spread <= MOST_CELL_WIDTH ** 2 && normAt(series, A5) <= MOST_CELL_TAIL ** 2 * slope;
    if (!(size <= 4 && isAccurate && slope >= (LEAST_CELL_SLOPE * radius) ** 2)) break;
    // From here on, the middle of the cell would no longer tell the e of its other points.
    const isWide = spread > MOST_CELL_SPREAD ** 2 * size;
    const isPass = 2 * gain >= lately;
    const isStage = isWide || gain >= passed * 4 ** MOST_RISE_LOG2 || (isPass && steps >= due);
    if (steps >= LEAST_STAGE && (isStage || (isPass && landed <= 0.94 * steps))) {
      [pending, landed] = [{ series: series.slice(), steps, peak, steepest }, steps];
      if (isStage) {
        addStage(atlas, cell, stages++, pending, 4 * steps > 3 * length);
        [pending, passed, due] = [undefined, Math.max(passed, peak, gain), Math.max(due, 3 * steps)];
      }
    }
    if (isWide || stages === STAGES) break;
    if (steps % CHECK_STEPS === 0) {
      // As for a sample, a derivative counts once the orbit has outlived it by a check.
      [steepest, recent] = [Math.max(steepest, recent), slope];
      lately *= steps / (steps + 32);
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
