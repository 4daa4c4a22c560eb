// The blocks of the general method, which are called lattices. A lattice is 5 x 5 points of a square, its nodes, which
// lie at the extrema of a Chebyshev polynomial along each side. Only the nodes are iterated, and the samples between
// them are interpolated. Unlike series approximation, this does not need the formula to be analytic.
import {
  BLOCK_EXHAUSTED,
  BLOCK_SIDE,
  DIRECT,
  LATTICE,
  LATTICE_STEEPEST,
  LATTICE_X,
  LATTICE_Y,
  NODES,
  RECORD_EXPONENT,
  RECORD_PLACE,
  RECORD_SAMPLE,
  SPLIT,
  ZERO_EXPONENT,
} from '../constants.js';
import { sideFor } from '../rounds/blocks.js';
import { isDecided } from '../rounds/records.js';
import type { Sheet } from '../rounds/sheet.js';

const POSITIONS = [-1, -Math.SQRT1_2, 0, Math.SQRT1_2, 1];
export const MIDDLE = 12;

/** The columns or the rows that a lattice spans. */
export interface Span {
  readonly first: number;
  readonly last: number;
  readonly middle: number;
  readonly half: number;
}

function spanOf(first: number, side: number, length: number): Span {
  const last = Math.min(length, first + side) - 1;
  return { first, last, middle: (first + last) / 2, half: Math.max(0.5, (last - first) / 2) };
}

export function spansOf({ width, height }: Sheet, lattice: Float64Array): [across: Span, down: Span] {
  const [sample, side] = [lattice[RECORD_SAMPLE], lattice[BLOCK_SIDE]];
  return [spanOf(sample % width, side, width), spanOf(Math.floor(sample / width), side, height)];
}

/** What a step adds to each node, with all x before all y: its c or, with `isInUnits`, its δc in the sheet's units. */
export function addendsOf(sheet: Sheet, lattice: Float64Array, isInUnits: boolean): Float64Array {
  const [across, down] = spansOf(sheet, lattice);
  const [x, y, scale] = isInUnits ? [sheet.columns[0], sheet.rows[0], 1] : [sheet.res[0], sheet.ims[0], sheet.scale];
  return Float64Array.from({ length: 2 * NODES }, (_, at) => {
    const column = across.middle + across.half * POSITIONS[at % 5];
    const row = down.middle + down.half * POSITIONS[Math.floor((at % NODES) / 5)];
    const part = at < NODES ? 0 : 1;
    return (part ? y : x) + (column * sheet.axes[part] - row * sheet.axes[2 + part]) * scale;
  });
}

/** The lattice of the whole sheet, at z_0: 0, or the nodes themselves for a Julia set. */
export function wholeLatticeOf(sheet: Sheet): Float64Array {
  const lattice = new Float64Array(LATTICE);
  [lattice[RECORD_PLACE], lattice[RECORD_EXPONENT]] = [sheet.perturbed ? 0 : DIRECT, sheet.unit];
  [lattice[BLOCK_SIDE], lattice[BLOCK_EXHAUSTED]] = [sideFor(sheet), sheet.shortcuts && !sheet.testsEachStep ? 0 : 1];
  lattice[LATTICE_STEEPEST] = ZERO_EXPONENT;
  if (sheet.julia) lattice.set(addendsOf(sheet, lattice, true), LATTICE_X);
  return lattice;
}

/**
 * Interpolation weights, by Lagrange's formula: what each of five nodes contributes to the value at a column or a row,
 * and then five more for the derivative there.
 */
export function weightsAt({ middle, half }: Span, place: number, out = new Float64Array(10), first = 0): Float64Array {
  const u = (place - middle) / half;
  for (let node = 0; node < 5; node++) {
    let [value, slope] = [1, 0];
    for (let other = 0; other < 5; other++) {
      if (other === node) continue;
      const inverse = 1 / (POSITIONS[node] - POSITIONS[other]);
      slope = (slope * (u - POSITIONS[other]) + value) * inverse;
      value *= (u - POSITIONS[other]) * inverse;
    }
    out[first + node] = value;
    out[first + 5 + node] = slope / half;
  }
  return out;
}

/**
 * Interpolates the nodes' x or y, which start at `first`. It takes five weights from `left` on in `across`, and five
 * from `top` on in `down`. The result is relative to the middle node.
 */
export function weighted(
  lattice: Float64Array,
  first: number,
  across: Float64Array,
  left: number,
  down: Float64Array,
  top: number,
): number {
  // Subtracting the middle node makes rounding errors scale with the lattice's spread, and not with |z|.
  const middle = lattice[first + MIDDLE];
  let sum = 0;
  for (let row = 0; row < 5; row++)
    for (let column = 0; column < 5; column++)
      sum += (lattice[first + 5 * row + column] - middle) * across[left + column] * down[top + row];
  return sum;
}

/** Writes those parts of the lattices that have undecided samples. Returns the length of what it wrote. */
export function splitLattices(sheet: Sheet, lattices: Float64Array, out: Float64Array): number {
  let length = 0;
  for (let at = 0; at < lattices.length; at += LATTICE) {
    const whole = lattices.subarray(at, at + LATTICE);
    const [[across, down], side] = [spansOf(sheet, whole), whole[BLOCK_SIDE] / SPLIT];
    const weightsFor = (span: Span, first: number) => {
      const [{ middle, half }, weights] = [spanOf(first, side, span.last + 1), new Float64Array(50)];
      for (let node = 0; node < 5; node++) weightsAt(span, middle + half * POSITIONS[node], weights, 10 * node);
      return weights;
    };
    const columns = Array.from({ length: Math.floor((across.last - across.first) / side) + 1 }, (_, part) =>
      weightsFor(across, across.first + part * side),
    );
    for (let row = down.first; row <= down.last; row += side) {
      const rows = weightsFor(down, row);
      for (const [part, weights] of columns.entries()) {
        const sample = row * sheet.width + across.first + part * side;
        if (isDecided(sheet, sample, side)) continue;
        out.set(whole, length);
        out[length + RECORD_SAMPLE] = sample;
        out[length + BLOCK_SIDE] = side;
        out[length + BLOCK_EXHAUSTED] = sheet.shortcuts && !sheet.testsEachStep ? 0 : 1;
        for (const first of [LATTICE_X, LATTICE_Y]) resample(whole, first, weights, rows, out, length + first);
        length += LATTICE;
      }
    }
  }
  return length;
}

const byColumns = new Float64Array(NODES);

/** Interpolates the x or y of all nodes of a smaller lattice, as `weighted` would, but by columns and then by rows. */
function resample(
  whole: Float64Array,
  first: number,
  across: Float64Array,
  down: Float64Array,
  out: Float64Array,
  at: number,
): void {
  const middle = whole[first + MIDDLE];
  for (let row = 0; row < 5; row++)
    for (let column = 0; column < 5; column++) {
      let sum = 0;
      for (let node = 0; node < 5; node++) sum += (whole[first + 5 * row + node] - middle) * across[10 * column + node];
      byColumns[5 * row + column] = sum;
    }
  for (let row = 0; row < 5; row++)
    for (let column = 0; column < 5; column++) {
      let sum = 0;
      for (let node = 0; node < 5; node++) sum += byColumns[5 * node + column] * down[10 * row + node];
      out[at + 5 * row + column] = middle + sum;
    }
}
