// The loop that computes an orbit, Z <- Z² + C in fixed point, and cuts it into segments (see orbit.ts) as it goes.
//
// With D = dZ/dC, an error ε at any step is like a shift of C by ε / |D|. So the orbit can drop as many bits as D has
// gained, and near its end it costs little however deep it started.
import { bitLength, fixedLog2, fixedToNumber } from '../../../plane/fixed.js';
import type { Position } from '../../../plane/position.js';
import {
  CIRCLE_MARGIN,
  LEAST_ORBIT_BITS,
  ORBIT_END,
  ROW,
  ROW_FINE,
  ROW_NEXT,
  ROW_X,
  ROW_Y,
  TAPER_GUARD_BITS,
  TINY_EXPONENT,
  ZERO_EXPONENT,
} from '../../constants.js';
import { exponentOf, powerOfTwo, roughLog2 } from '../../powers.js';
import { type Orbit, sizeLog2At } from './orbit.js';

/** An orbit that keeps its last point in full, so that it can be extended. Z = x + iy and C = re + i im. */
export interface Tail extends Orbit, Position {
  x: bigint;
  y: bigint;
  /** The n of the last point Z_n. */
  length: number;
  /** D = (slopeX + i slopeY) 2^slopeExponent */
  slopeX: number;
  slopeY: number;
  slopeExponent: number;
  /** The first n with |Z_n| > 2, or 0. */
  count: number;
}

export interface Extension {
  /** The length to reach. */
  readonly until: number;
  /** The orbit ends early where Newton's step to a nucleus, Z / D, is shorter than 2 to this power. */
  readonly nearLog2: number;
  /** A segment ends where its replay would have lost this many bits. */
  readonly driftLog2: number;
  /** The most segments to add. The table must have room for them. */
  readonly segments: number;
}

export type ExtensionEnd = 'open' | 'near' | 'escaped';

export interface OrbitKernel {
  /** Appends segments, each with its own jump and no shorter one. */
  extendOrbit(tail: Tail, extension: Extension): ExtensionEnd;
}

export function extendOrbit(tail: Tail, extension: Extension): ExtensionEnd {
  let end: ExtensionEnd = 'open';
  for (let added = 0; end === 'open' && added < extension.segments && tail.length < extension.until; added++)
    end = appendSegment(tail, extension);
  return end;
}

function appendSegment(tail: Tail, { until, nearLog2, driftLog2 }: Extension): ExtensionEnd {
  const { table } = tail;
  const [start, next] = [tail.last * ROW, tail.rows * ROW];
  let [ax, ay, bx, by] = [1, 0, 1, 0];
  // Squared: the largest |A/Z|, |B/Z| and 1/|Z| so far.
  let [steepest, steepestByDc, nearest] = [0, 0, 0];
  for (let steps = 1; ; steps++) {
    stepSlope(tail, steps === 1 ? start : next);
    stepPoint(tail);
    const size = writePoint(tail, next);
    const slopeLog2 = roughLog2(tail.slopeX ** 2 + tail.slopeY ** 2) / 2 + tail.slopeExponent;
    const end = size > ORBIT_END ? 'escaped' : sizeLog2At(table, next) < slopeLog2 + nearLog2 ? 'near' : 'open';
    const [a, b] = [(ax * ax + ay * ay) / size, (bx * bx + by * by) / size];
    const isPlain = table[next + ROW_FINE] === 0 && tail.count === 0 && Math.max(a, b) < 4 ** driftLog2;
    if (end !== 'open' || !isPlain || tail.length === until || steps >= 2 ** driftLog2) {
      const reaches = [steepest, steepestByDc, nearest].map((squared) => -Math.log2(squared) / 2);
      table.set([tail.rows, steps, ax, ay, 0, bx, by, 0, ...reaches, steps, tail.rows, 0], start + ROW_NEXT);
      if (tail.count === tail.length) tail.crossing = tail.rows;
      tail.last = tail.rows++;
      return end;
    }
    [steepest, steepestByDc, nearest] = [Math.max(steepest, a), Math.max(steepestByDc, b), Math.max(nearest, 1 / size)];
    const [x, y] = [2 * table[next + ROW_X], 2 * table[next + ROW_Y]];
    [ax, ay, bx, by] = [x * ax - y * ay, x * ay + y * ax, x * bx - y * by + 1, x * by + y * bx];
  }
}

/** D <- 2ZD + 1, for the Z at `at`. */
function stepSlope(tail: Tail, at: number): void {
  const { table, slopeX, slopeY } = tail;
  const own = tail.slopeExponent + Math.min(0, table[at + ROW_FINE]);
  const exponent = Math.max(0, own);
  const keep = 2 * powerOfTwo(own - exponent);
  const x = (table[at + ROW_X] * slopeX - table[at + ROW_Y] * slopeY) * keep + powerOfTwo(-exponent);
  const y = (table[at + ROW_X] * slopeY + table[at + ROW_Y] * slopeX) * keep;
  const shift = Math.max(-exponent, exponentOf(Math.abs(x) + Math.abs(y)));
  tail.slopeX = x * powerOfTwo(-shift);
  tail.slopeY = y * powerOfTwo(-shift);
  tail.slopeExponent = exponent + shift;
}

function stepPoint(tail: Tail): void {
  const droppedBits = Math.max(0, Math.min(tail.bits - LEAST_ORBIT_BITS, tail.slopeExponent - TAPER_GUARD_BITS));
  const [dropped, kept] = [BigInt(droppedBits), BigInt(tail.bits - droppedBits)];
  const [x, y] = [tail.x >> dropped, tail.y >> dropped];
  tail.x = ((((x + y) * (x - y)) >> kept) + (tail.re >> dropped)) << dropped;
  tail.y = (((x * y) >> (kept - 1n)) + (tail.im >> dropped)) << dropped;
  tail.length++;
}

/** Writes the last point, rounded, as a waypoint. Returns its squared magnitude. */
function writePoint(tail: Tail, at: number): number {
  const { x, y, bits } = tail;
  const kept = Math.min(bits, 64 - TINY_EXPONENT);
  const [re, im] = [x, y].map((part) => Number(part >> BigInt(bits - kept)) * 2 ** -kept);
  const size = re * re + im * im;
  let point = [re, im, 0];
  let isOutside = size > 4;
  if (size < 4 ** TINY_EXPONENT) {
    const length = Math.max(bitLength(x), bitLength(y));
    point = [fixedToNumber(x, length), fixedToNumber(y, length), length === 0 ? ZERO_EXPONENT : length - bits];
  } else if (Math.abs(size - 4) < CIRCLE_MARGIN) {
    const margin = (4n << BigInt(2 * bits)) - x * x - y * y;
    point = [re, im, Math.min(-ZERO_EXPONENT, -fixedLog2(margin, 2 * bits))];
    isOutside = margin < 0n;
  }
  tail.table.set(point, at + ROW_X);
  if (isOutside) tail.count ||= tail.length;
  return size;
}
