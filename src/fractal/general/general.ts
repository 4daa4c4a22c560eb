// The method for every formula, and for deep Julia sets. Samples start out in lattices, walk along a reference orbit
// where they have to, and finish in doubles.
import { stretchOf } from '../../plane/grid.js';
import { startAtlas } from '../atlas/atlas.js';
import { advanceInDoubles, costOf } from '../atlas/credit.js';
import type { Method } from '../method.js';
import { type BlockLoops, startBlocks, workOnBlocks } from '../rounds/blocks.js';
import { directProberOf } from '../rounds/discs.js';
import { stepsPerMillisecond } from './exact.js';
import { splitLattices, wholeLatticeOf } from './nodes.js';
import { extend, type GeneralReference, isComplete, serves, startReference } from './reference.js';
import { followTrace, type GeneralTrace, startTrace } from './trace.js';

export const general: Method<GeneralReference, GeneralTrace> = {
  stepsPerMillisecond,
  leastAutoOrbit: 2 ** 17,
  startReference,
  serves,
  isComplete,
  extend,

  startSheet: ({ grid, sheet, limit }) => ({
    blocks: startBlocks(sheet, wholeLatticeOf(sheet)),
    // An atlas needs the derivative to be one complex number, and in a stretched grid this method's matrix is none.
    atlas: stretchOf(grid) < 1.001 ? startAtlas(sheet, limit, sheet.axes) : undefined,
  }),

  stepperOf({ rule, sheet, reference, kernel }, { blocks, atlas }) {
    const loops: BlockLoops = {
      advance: (chunk) => kernel.advanceLattices(sheet, chunk, reference),
      split: (records, out) => splitLattices(sheet, records, out),
      open: (records, out) => kernel.openLattices(sheet, records, out),
    };
    return {
      open: (round, fuel) => workOnBlocks(blocks, costOf(atlas), round, sheet, loops, kernel, fuel),
      advance: (chunk) =>
        (reference ? kernel.advanceGeneralPerturbed(sheet, chunk, reference) : 0) +
        advanceInDoubles(sheet, chunk, atlas, kernel, (own) => kernel.advanceGeneralDirect(sheet, own)),
      lattices: blocks.waiting,
      prober: reference ? undefined : directProberOf(rule, sheet, kernel),
    };
  },

  startTrace,
  followTrace,
};
