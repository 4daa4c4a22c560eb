// Runs the kernels on this thread.

import { growReference, startReference } from '../../dist/fractal/deep/reference.js';
import { computePiece } from '../../dist/fractal/piece.js';
import { needsPerturbation } from '../../dist/fractal/sheet.js';
import { centreOf, coarsen, subgrid } from '../../dist/plane/grid.js';
import { tileGrid } from '../../dist/plane/tile.js';

const never = () => false;

export function ruleOf(changes) {
  return { iterations: 1000, auto: false, norm: 2, radius: 2, slopes: true, shortcuts: true, ...changes };
}

/** The field of a grid, with the computation's own record as `progress`. */
export function compute(kernel, grid, rule, { reference, shouldPause = never } = {}) {
  const orbit = needsPerturbation(grid, rule) ? (reference ?? startReference(centreOf(grid))) : undefined;
  let progress = {};
  for (;;) {
    const field = computePiece({ grid, rule, reference: orbit }, progress, kernel, shouldPause);
    if (typeof field !== 'string') return { ...field, progress };
    if (field === 'starved') growReference(orbit, Math.ceil(1.5 * orbit.last) + 64, kernel, never);
    // As if it moved to another thread.
    else progress = structuredClone(progress);
  }
}

/** A place's whole block of 512 x 512 pixels. */
export function blockOf({ zoom, x, y }) {
  return { ...tileGrid({ z: zoom, x: BigInt(x), y: BigInt(y) }), width: 512, height: 512 };
}

/** A place in a few samples. The odd size leaves vectors partly filled. */
export function miniatureOf(place, side = 37) {
  return coarsen(blockOf(place), side);
}

export function patchOf(grid, column, row, side = 1) {
  return subgrid(grid, { column, row, width: side, height: side }, 1);
}

/** The samples whose counts differ although they lie over 1/32 of a sample from the set, where rounding cannot matter. */
export function stableDifferences(a, b) {
  const isClear = (field, at) => field.counts[at] > 0 && Math.hypot(field.slopesX[at], field.slopesY[at]) > 1 / 32;
  // Exactly on the edge between two counts, the smooth count is the same on both sides.
  const agrees = (at) =>
    a.counts[at] === b.counts[at] ||
    (a.counts[at] > 0 && Math.abs(a.counts[at] + a.fractions[at] - b.counts[at] - b.fractions[at]) < 1e-4);
  return [...a.counts.keys()].filter((at) => (isClear(a, at) || isClear(b, at)) && !agrees(at));
}

export function shareEqual(a, b) {
  return a.reduce((sum, value, at) => sum + (value === b[at] ? 1 : 0), 0) / a.length;
}
