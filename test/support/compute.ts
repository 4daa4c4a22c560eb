// Runs the kernels on this thread.

import { needsPerturbation } from '../../dist/fractal/choose-method.js';
import { computePiece, stepsOf } from '../../dist/fractal/piece.js';
import { completeReference, lengthFor, referenceFor } from '../../dist/fractal/reference.js';
import { readParameters } from '../../dist/input/parameter.js';
import { viewGrid, viewParameters } from '../../dist/input/view.js';
import { chooseKernel } from '../../dist/native/loader.js';
import { coarsen, subgrid } from '../../dist/plane/grid.js';
import { tileGrid } from '../../dist/plane/tile.js';

/** The fastest that this machine has. */
export const { kernel } = chooseKernel('auto');

const never = () => false;

export function ruleOf(changes) {
  return { iterations: 1000, auto: false, norm: 2, radius: 2, slopes: true, shortcuts: true, ...changes };
}

/** The field of a grid, with the computation's own record as `progress`. */
export function compute(kernel, grid, rule, { reference, shouldPause = never, method } = {}) {
  const orbit = needsPerturbation(grid, rule) ? (reference ?? referenceFor(grid, rule)) : undefined;
  if (orbit) completeReference(orbit, lengthFor(grid, rule), kernel, never);
  let progress = {};
  for (;;) {
    const field = computePiece({ grid, rule, reference: orbit }, progress, kernel, shouldPause, method);
    if (field !== 'paused') return { ...field, progress, reference: orbit };
    // As if it moved to another thread.
    progress = structuredClone(progress);
  }
}

/** The grid of all 512 x 512 pixels of a place. */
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

export const distanceAt = (field, at) => Math.hypot(field.slopesX[at], field.slopesY[at]);

export const view = (re, im, zoom, side = 127) =>
  viewGrid(readParameters(viewParameters(200_000), { re, im, zoom, width: side, height: side }), 200_000);

export const stepsPerSample = ({ progress, counts }) => stepsOf(progress) / counts.length;

/** The samples whose counts differ although they lie over 1/32 of a sample from the set, where rounding cannot matter. */
export function stableDifferences(a, b, move = 2 ** -12) {
  const isClear = (field, at) => field.counts[at] > 0 && distanceAt(field, at) > 1 / 32;
  // On the edge between two counts, the smooth count is the same on both sides, to within that move, in samples.
  const agrees = (at) =>
    a.counts[at] === b.counts[at] ||
    (a.counts[at] > 0 &&
      Math.abs(a.counts[at] + a.fractions[at] - b.counts[at] - b.fractions[at]) < 1e-5 + move / distanceAt(a, at));
  return [...a.counts.keys()].filter((at) => (isClear(a, at) || isClear(b, at)) && !agrees(at));
}

export function shareEqual(a, b) {
  return a.reduce((sum, value, at) => sum + (value === b[at] ? 1 : 0), 0) / a.length;
}

/** The field with shortcuts, and the one without. */
export function bothWays(kernel, grid, iterations) {
  return [true, false].map((shortcuts) => compute(kernel, grid, ruleOf({ iterations, shortcuts })));
}
