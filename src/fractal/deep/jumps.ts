// Bivariate linear approximation. While δ is tiny beside Z, its square is lost in the rounding, and a run
// of steps δ <- (2Z + δ) δ + δc is one jump
//
//   δ <- A δ + B δc,  valid while log2 |δ| < reach
//
// A single step has A = 2Z and B = 1. A jump followed by another has A = A₂A₁ and B = A₂B₁ + B₂.
// A and B are each stored as `re, im, exponent`.
//
// The table's first level holds the runs of 8 steps from index 1 on, and each further level joins the pairs
// of the one before, until one jump is left. The last jump of a level may be short.
import { JUMP, JUMP_A, JUMP_B, JUMP_REACH, POINT, SHORTEST_JUMP } from '../constants.js';
import { exponentOf, powerOfTwo, roughLog2 } from '../powers.js';
import type { Orbit } from './orbit.js';

/** δ² may be dropped while it is under 2 to this power of 2Zδ. */
const TOLERANCE_LOG2 = -25;
/** A δ under 2 to this power of 4 - |Z|² cannot carry a sample over the circle. */
const MARGIN_LOG2 = -8;

export function firstLevelEntries(orbit: Orbit): number {
  return Math.ceil((orbit.last - 1) / SHORTEST_JUMP);
}

/** The table of an orbit, for samples with log2 |δc| up to `offsetLog2`. */
export function buildJumps(orbit: Orbit, offsetLog2: number): Float64Array {
  let entries = firstLevelEntries(orbit);
  const table = new Float64Array((2 * entries + 32) * JUMP);
  const single = new Float64Array(JUMP);
  for (let index = 1, at = 0; index < orbit.last; at += JUMP) {
    const end = Math.min(orbit.last, index + SHORTEST_JUMP);
    writeStep(table, at, orbit, index);
    for (index++; index < end; index++) {
      writeStep(single, 0, orbit, index);
      append(table, at, single, 0, offsetLog2);
    }
  }
  for (let level = 0; entries > 1; level += entries * JUMP, entries = Math.ceil(entries / 2)) {
    for (let pair = 0; 2 * pair < entries; pair++) {
      const first = level + 2 * pair * JUMP;
      const joined = level + (entries + pair) * JUMP;
      for (let field = 0; field < JUMP; field++) table[joined + field] = table[first + field];
      if (2 * pair + 1 < entries) append(table, joined, table, first + JUMP, offsetLog2);
    }
  }
  return table;
}

function writeStep(out: Float64Array, at: number, { points, crossing }: Orbit, index: number): void {
  const re = points[index * POINT];
  const im = points[index * POINT + 1];
  const fine = points[index * POINT + 2];
  const size = re * re + im * im;
  const exponent = Math.min(fine, 0);
  const marginLog2 = fine > 0 ? -fine : fine < 0 ? 2 : roughLog2(Math.abs(4 - size));
  const reach = Math.min(roughLog2(size) / 2 + exponent + TOLERANCE_LOG2, marginLog2 + MARGIN_LOG2);
  out[at + JUMP_A] = 2 * re;
  out[at + JUMP_A + 1] = 2 * im;
  out[at + JUMP_A + 2] = exponent;
  out[at + JUMP_B] = 1;
  out[at + JUMP_B + 1] = 0;
  out[at + JUMP_B + 2] = 0;
  out[at + JUMP_REACH] = crossing > 0 && index >= crossing ? Number.NEGATIVE_INFINITY : reach;
}

function sizeLog2(table: Float64Array, at: number): number {
  return roughLog2(table[at] * table[at] + table[at + 1] * table[at + 1]) / 2 + table[at + 2];
}

function writeScaled(table: Float64Array, at: number, re: number, im: number, exponent: number): void {
  const shift = exponentOf(Math.abs(re) + Math.abs(im));
  const factor = powerOfTwo(-shift);
  table[at] = re * factor;
  table[at + 1] = im * factor;
  table[at + 2] = exponent + shift;
}

/** Extends the jump at `first` by the jump at `second` of `source`. */
function append(table: Float64Array, first: number, source: Float64Array, second: number, offsetLog2: number): void {
  const a = first + JUMP_A;
  const b = first + JUMP_B;
  const nextReach = source[second + JUMP_REACH];
  // The first jump must not carry δ beyond the reach of the second, through either of its terms.
  table[first + JUMP_REACH] =
    sizeLog2(table, b) + offsetLog2 < nextReach
      ? Math.min(table[first + JUMP_REACH], nextReach - sizeLog2(table, a))
      : Number.NEGATIVE_INFINITY;
  const re = source[second + JUMP_A];
  const im = source[second + JUMP_A + 1];
  const gain = source[second + JUMP_A + 2];
  writeScaled(table, a, re * table[a] - im * table[a + 1], re * table[a + 1] + im * table[a], gain + table[a + 2]);
  const exponent = Math.max(gain + table[b + 2], source[second + JUMP_B + 2]);
  const keep = powerOfTwo(gain + table[b + 2] - exponent);
  const add = powerOfTwo(source[second + JUMP_B + 2] - exponent);
  const sumRe = (re * table[b] - im * table[b + 1]) * keep + source[second + JUMP_B] * add;
  writeScaled(
    table,
    b,
    sumRe,
    (re * table[b + 1] + im * table[b]) * keep + source[second + JUMP_B + 1] * add,
    exponent,
  );
}
