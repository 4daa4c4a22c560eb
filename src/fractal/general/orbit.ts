// The reference orbit of any formula as a table. Every point Z_m is stored, with exponents for the range:
//
//   X, Y, EXPONENT   the point, (X + iY) 2^EXPONENT
//   FOLDS            its two parts again, each with an exponent of its own, for the folds before the power
//   RAISED           the same for the two parts of its power, for the folds after it
//   MARGIN           4 - |Z|², with an exponent
//
// Each pair of points is followed by a jump (see jumps.ts).
import { JUMP, POINT, POINT_EXPONENT, POINT_FOLDS, POINT_RAISED, ZERO_EXPONENT } from '../constants.js';
import type { WideMatrix } from './matrix.js';
import type { Iterated } from './step.js';

/** An orbit that has fallen into a cycle ends there, and samples that reach its end go back to the cycle's start. */
export interface Cycle {
  /** The index of the earlier point that equals the last one, or -1 if there is no cycle. */
  readonly start: number;
  /** A sample that reaches the end with a δ under 2 to this power is caught in the same cycle, and so is inside. */
  readonly trapLog2: number;
}

export interface GeneralOrbit {
  table: Float64Array;
  /** The error of a jump may be like a shift of the sample by 2 to this power of the pitch. */
  readonly toleranceLog2: number;
  /**
   * The index of the last point. For a Julia set the table holds two orbits, one after the other: that of the view's
   * centre, which ends at `firstLast`, and that of 0.
   */
  last: number;
  firstLast: number;
  /** The index of the point where Z is 0, from which a sample goes on when it is rebased. */
  zero: number;
  firstCycle: Cycle;
  cycle: Cycle;
}

const PAIR = 2 * POINT + JUMP;

export function pointAt(point: number): number {
  return (point >> 1) * PAIR + (point & 1) * POINT;
}

export function jumpAt(start: number, steps: number): number {
  return ((start + steps / 2) >> 1) * PAIR + 2 * POINT;
}

/** The numbers that a table needs for the points up to this one. */
export function lengthTo(point: number): number {
  return ((point >> 1) + 1) * PAIR;
}

/** The derivative of one step, from the point at `at`. */
export function derivativeAt(
  table: Float64Array,
  at: number,
  { power, foldsX, foldsY, conjugates, foldsRe, foldsIm }: Iterated,
): WideMatrix {
  const signX = foldsX && table[at + POINT_FOLDS] < 0 ? -1 : 1;
  const signY = (foldsY && table[at + POINT_FOLDS + 2] < 0) !== conjugates ? -1 : 1;
  const signRe = foldsRe && table[at + POINT_RAISED] < 0 ? -1 : 1;
  const signIm = foldsIm && table[at + POINT_RAISED + 2] < 0 ? -1 : 1;
  let [x, y] = [power, 0];
  for (let done = 1; done < power; done++)
    [x, y] = [x * signX * table[at] - y * signY * table[at + 1], x * signY * table[at + 1] + y * signX * table[at]];
  const matrix = [signRe * x * signX, -signRe * y * signY, signIm * y * signX, signIm * x * signY] as const;
  return { matrix, exponent: Math.max(ZERO_EXPONENT, (power - 1) * table[at + POINT_EXPONENT]) };
}
