// Bilinear approximation. A jump is one exact step, and then a run of steps in which δ is so small beside the
// reference's Z that its square does not matter:
//
//   u = δ (2Z + δ),  δ <- A u + B δc
//
// The exact step lets a jump start at a dip, a point near 0. Each segment of an orbit is a jump, and neighbouring jumps
// are joined into longer ones, over the shallowest dips first. So jumps run from dip to dip, in stages: a period of one
// minibrot, a period of the next, and at last the whole orbit.
//
// A jump's reach and dcReach are log2 of the |u| and the |δc| at which δ would grow as large as Z on the way. A sample
// may take the jump if it stays far enough under both.

import {
  ROW,
  ROW_A,
  ROW_B,
  ROW_DC_REACH,
  ROW_END,
  ROW_FINE,
  ROW_NEAREST,
  ROW_NEXT,
  ROW_REACH,
  ROW_SHORTER,
  ROW_STEPS,
  ROW_X,
  ROW_Y,
  ZERO_EXPONENT,
} from '../../constants.js';
import { exponentOf, powerOfTwo, roughLog2 } from '../../powers.js';
import { type Orbit, sizeLog2At } from './orbit.js';

/** A jump that may yet be joined to the one before it. */
export interface OpenJump {
  readonly row: number;
  /** The depth of the dip at which it starts, in stages. */
  readonly stage: number;
  segments: number;
}

/** Dips within 2 to this power of each other are of one stage. */
const STAGE_LOG2 = 4;
/** When a jump is extended, the shorter one is kept too if its reach is larger by 2 to this power. */
const LEAST_GAIN_LOG2 = 2;
/**
 * The reach at a point near the escape circle is 2 to this power times the point's margin. A valid jump keeps δ under
 * 2^-18 of its reach, so δ cannot then carry a sample across the circle.
 */
const CIRCLE_REACH_LOG2 = 12;

/** Adds the segment that starts at `row` to the open jumps, and joins what it can. Each join adds at most one row. */
export function addSegment(orbit: Orbit, open: OpenJump[], row: number): void {
  const stageAt = (at: number) => Math.floor(-sizeLog2At(orbit.table, at * ROW) / STAGE_LOG2);
  open.push({ row, stage: open.length === 0 ? Number.POSITIVE_INFINITY : stageAt(row), segments: 1 });
  const next = stageAt(orbit.table[row * ROW + ROW_NEXT]);
  while (open.length > 1) {
    const [first, second] = [open[open.length - 2], open[open.length - 1]];
    // Within a stage, jumps of equal length pair up, as the carries of a binary counter do.
    const isPair = second.stage === next && first.segments <= second.segments;
    if (second.stage >= next && !isPair) return;
    joinLast(orbit, open);
  }
}

/** Joins all open jumps into one. No row before the last waypoint changes after this. */
export function closeJumps(orbit: Orbit, open: OpenJump[]): void {
  while (open.length > 1) joinLast(orbit, open);
  open.length = 0;
}

function joinLast(orbit: Orbit, open: OpenJump[]): void {
  const { row, segments } = open.pop() as OpenJump;
  const first = open[open.length - 1];
  first.segments += segments;
  join(orbit, first.row * ROW, row * ROW);
}

/** Extends the jump at `first` by the one at `second`. */
function join(orbit: Orbit, first: number, second: number): void {
  const { table } = orbit;
  const [a, b] = [first + ROW_A, first + ROW_B];
  const fine = table[second + ROW_FINE];
  const size = sizeLog2At(table, second);
  const isOutside = orbit.crossing > 0 && second >= orbit.crossing * ROW;
  // How large δ may be where the two meet.
  const room = isOutside
    ? ZERO_EXPONENT
    : Math.min(size, fine > 0 ? CIRCLE_REACH_LOG2 - fine : size, table[second + ROW_REACH] - size - 1);
  const reach = Math.min(table[first + ROW_REACH], room - wideLog2At(table, a));
  const dcReach = Math.min(table[first + ROW_DC_REACH], table[second + ROW_DC_REACH], room - wideLog2At(table, b));
  if (Math.max(table[first + ROW_REACH] - reach, table[first + ROW_DC_REACH] - dcReach) > LEAST_GAIN_LOG2) {
    for (let field = 0; field < ROW; field++) table[orbit.rows * ROW + field] = table[first + field];
    table[first + ROW_SHORTER] = orbit.rows++;
  }
  table[first + ROW_REACH] = reach;
  table[first + ROW_DC_REACH] = dcReach;
  table[first + ROW_NEAREST] = Math.min(table[first + ROW_NEAREST], size, table[second + ROW_NEAREST]);
  table[first + ROW_STEPS] += table[second + ROW_STEPS];
  table[first + ROW_END] = table[second + ROW_END];

  // With g = 2 Z A₂:  A <- g A,  B <- g B + B₂
  const [zx, zy, ax, ay] = [
    table[second + ROW_X],
    table[second + ROW_Y],
    table[second + ROW_A],
    table[second + ROW_A + 1],
  ];
  const [gx, gy] = [2 * (zx * ax - zy * ay), 2 * (zx * ay + zy * ax)];
  const gain = table[second + ROW_A + 2] + Math.min(0, fine);
  writeWide(table, a, gx * table[a] - gy * table[a + 1], gx * table[a + 1] + gy * table[a], gain + table[a + 2]);
  const exponent = Math.max(gain + table[b + 2], table[second + ROW_B + 2]);
  const keep = powerOfTwo(gain + table[b + 2] - exponent);
  const add = powerOfTwo(table[second + ROW_B + 2] - exponent);
  const bx = (gx * table[b] - gy * table[b + 1]) * keep + table[second + ROW_B] * add;
  writeWide(table, b, bx, (gx * table[b + 1] + gy * table[b]) * keep + table[second + ROW_B + 1] * add, exponent);
}

function wideLog2At(table: Float64Array, at: number): number {
  return roughLog2(table[at] * table[at] + table[at + 1] * table[at + 1]) / 2 + table[at + 2];
}

function writeWide(table: Float64Array, at: number, re: number, im: number, exponent: number): void {
  const shift = exponentOf(Math.abs(re) + Math.abs(im));
  const factor = powerOfTwo(-shift);
  table[at] = re * factor;
  table[at + 1] = im * factor;
  table[at + 2] = exponent + shift;
}
