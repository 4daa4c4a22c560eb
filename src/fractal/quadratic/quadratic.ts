// The method for z² + c. Samples start out in blocks, walk along a reference orbit where they have to, and finish in
// doubles. Probes prove the inside.
import { hullOf, stretchOf } from '../../plane/grid.js';
import { product } from '../../plane/warp.js';
import { startAtlas } from '../atlas/atlas.js';
import { advanceInDoubles, costOf } from '../atlas/credit.js';
import { HIGHEST_COUNT, JUMP_TOLERANCE_LOG2, ROW_DC_REACH, ROW_END, ROW_STEPS } from '../constants.js';
import { rotateSlopes } from '../field.js';
import type { Method } from '../method.js';
import { type BlockLoops, startBlocks, workOnBlocks } from '../rounds/blocks.js';
import { directProberOf, type Prober } from '../rounds/discs.js';
import type { Sheet } from '../rounds/sheet.js';
import { isStandard } from '../rule.js';
import { wholeBlockOf } from './blocks/split.js';
import { stepsPerMillisecond } from './deep/growth.js';
import { ORBIT_OF_ZERO, type Orbit } from './deep/orbit.js';
import { extend, isComplete, type QuadraticReference, serves, startReference } from './reference.js';
import { followTrace, type QuadraticTrace, startTrace } from './trace.js';

/** The periods by which samples may run ahead of the rounds (see `runAheadOf`). */
const CHEAP_PERIODS = 32;

export const quadratic: Method<QuadraticReference, QuadraticTrace> = {
  stepsPerMillisecond,
  leastAutoOrbit: 2 ** 22,
  startReference: (grid, _rule, mostBytes) => startReference(hullOf(grid), mostBytes),
  serves: (reference, grid) => serves(reference, hullOf(grid)),
  isComplete,
  extend,

  startSheet({ rule, sheet, limit, kernel }) {
    if (rule.shortcuts && isStandard(rule) && !sheet.perturbed) kernel.markBulbs(sheet);
    // This method's d is for a move along the real axis, however the grid is turned, so the atlas gets unturned axes.
    const atlas = startAtlas(sheet, limit, [sheet.pitch, 0, 0, sheet.pitch]);
    return { blocks: startBlocks(sheet, wholeBlockOf(sheet)), atlas };
  },

  stepperOf({ rule, sheet, reference, kernel }, { blocks, atlas }) {
    const orbit = reference ?? ORBIT_OF_ZERO;
    const ahead = runAheadOf(sheet, orbit);
    const loops: BlockLoops = {
      advance: (chunk) => kernel.advanceBlocks(sheet, chunk, orbit),
      split: (records, out) => kernel.splitBlocks(sheet, records, out),
      open: (records, out) => kernel.openBlocks(sheet, records, orbit, out),
    };
    const run: Prober['run'] = (probes, horizon) => kernel.probePerturbed(sheet, probes, horizon, orbit);
    return {
      open: (round, fuel) => workOnBlocks(blocks, costOf(atlas), round, sheet, loops, kernel, fuel),
      advance({ records, until, fuel }) {
        const chunk = { records, until: Math.max(until, ahead), fuel };
        const perturbed = reference ? kernel.advancePerturbed(sheet, chunk, orbit) : 0;
        return perturbed + advanceInDoubles(sheet, chunk, atlas, kernel, (own) => kernel.advanceDirect(sheet, own));
      },
      prober: reference ? { batch: 32, scouts: 1, run } : directProberOf(rule, sheet, kernel),
    };
  },

  endSheet({ grid, sheet }) {
    // The derivative is one complex number, so the slopes come out along the plane's axes, whatever the warp.
    if (grid.warp) rotateSlopes(sheet, product(grid.warp.matrix, [stretchOf(grid), 0, 0, stretchOf(grid)]));
  },

  startTrace,
  followTrace,
};

/**
 * The iteration to which samples go on even if the round ends sooner, or 0. Where one jump takes any sample through the
 * whole orbit, stopping at the end of each round would cost more than many periods do.
 */
function runAheadOf({ columns, rows, axes, unit, shortcuts }: Sheet, { table, last }: Orbit): number {
  // `columns` and `rows` hold the δc of the sheet's columns and rows. `sides` bounds its width plus its height, in
  // units, so the distance bounds every |δc|.
  const sides =
    Math.max(2, Math.abs(axes[0]) + Math.abs(axes[1]), Math.abs(axes[2]) + Math.abs(axes[3])) *
    (columns.length + rows.length);
  const distanceLog2 = Math.log2(Math.abs(columns[0]) + Math.abs(rows[0]) + sides);
  // The table's first row holds the longest jump from Z_0. It needs a reach of |δc|² / pitch over the tolerance (see
  // `reachFor` in deep/walker.h), and the pitch is about one unit.
  const isValid = table[ROW_END] === last && 2 * distanceLog2 + unit - JUMP_TOLERANCE_LOG2 < table[ROW_DC_REACH];
  return shortcuts && isValid ? Math.min(HIGHEST_COUNT, CHEAP_PERIODS * table[ROW_STEPS]) : 0;
}
