// The question about a single point and its answer, which both methods share.
import { BITS_PER_DIGIT, type Decimal } from '../plane/decimal.js';
import { type Escapee, leave } from './rounds/settle.js';
import type { Rule } from './rule.js';

export interface PointOrder {
  readonly re: Decimal;
  readonly im: Decimal;
  readonly rule: Rule;
  /** How many points of the orbit to list. */
  readonly orbit: number;
  readonly mostBits: number;
}

export interface PointReport {
  readonly escaped: boolean;
  /** The escape count, or 0. */
  readonly count: number;
  readonly smooth: number | null;
  /** The distance to the set, within a factor of about two. It is 0 where only its logarithm fits a double. */
  readonly distance: number | null;
  readonly distanceLog10: number | null;
  /** The period of the attracting cycle, which proves that the point is inside. */
  readonly period: number | null;
  /** The limit that was used. */
  readonly iterations: number;
  /** z_1, z_2, ... as `[re, im]`; it ends early where an escaped orbit outgrows doubles. */
  readonly orbit?: [number, number][];
}

export type PointFacts = Omit<PointReport, 'iterations' | 'orbit'>;

/** Rounding errors, grown by the derivative, have to stay this many bits under 1. */
export const SAFETY_BITS = 64;
export const UNDECIDED = { escaped: false, count: 0, smooth: null, distance: null, distanceLog10: null, period: null };

/** The precision with which a point's orbit is first tried. */
export function pointBits(re: Decimal, im: Decimal): number {
  return Math.max(0, -re.exponent, -im.exponent) * BITS_PER_DIGIT + 2 * SAFETY_BITS;
}

/**
 * The facts about a point that escaped at `count`. `z` is a later point of its orbit, whose d is to be multiplied by
 * 2^`exponent`. It is undefined if the orbit never gets far enough out for a smooth count.
 */
export function describeEscape(count: number, z: Escapee | undefined, exponent: number, rule: Rule): PointFacts {
  if (!z) return { ...UNDECIDED, escaped: true, count };
  const smooth = leave(z, rule.radius) ?? null;
  const size = Math.hypot(z.x, z.y);
  const distanceLog2 = Math.log2((size * Math.log(size)) / Math.hypot(z.dx, z.dy)) - exponent;
  const known = smooth !== null && Number.isFinite(distanceLog2);
  const [distance, distanceLog10] = known ? [2 ** distanceLog2, distanceLog2 / BITS_PER_DIGIT] : [null, null];
  return { escaped: true, count, smooth, distance, distanceLog10, period: null };
}
