// The orbit of any formula as a table. Every point Z_m is there, each number with an exponent of its own:
//
//   X, Y, EXPONENT   the point
//   FOLDS            the two numbers whose signs a step takes away: X and Y, or Re Z^p
//   MARGIN           4 - |Z|²
//
// A jump δ <- A δ + B δc has two matrices, each with an exponent. It starts at a point 1 + jL and takes L steps, where
// L is a power of two. No two jumps have the same middle, so each is kept beside the pair of points at its middle.
//
//   REACH, DRIVE_REACH   log2 of the largest δ and δc that cross no fold, do not escape, and stay small beside Z
import { type Matrix, reachOf } from '../../plane/warp.js';
import {
  LEAP,
  LEAP_A,
  LEAP_B,
  LEAP_DISTANCE_LOG2,
  LEAP_DRIVE_REACH,
  LEAP_REACH,
  LEAST_LEAP,
  POINT,
  POINT_EXPONENT,
  POINT_FOLDS,
  POINT_MARGIN,
  ZERO_EXPONENT,
} from '../constants.js';
import { exponentOf, powerOfTwo } from '../powers.js';
import type { Iterated } from './step.js';

/** An orbit that has fallen into a cycle ends there, and its samples go round. */
export interface Cycle {
  /** The point that is the same as the last, or -1. */
  readonly start: number;
  /** A sample that ends with a δ under 2 to this power falls in too. */
  readonly trapLog2: number;
}

export interface Track {
  table: Float64Array;
  /** A jump may move a sample by 2 to this power of the pitch. */
  readonly toleranceLog2: number;
  /** The last point. A Julia set has two orbits in a row: that of the view's centre, to `firstLast`, and that of 0. */
  last: number;
  firstLast: number;
  /** The point 0, from which a sample goes on when it is rebased. */
  zero: number;
  firstCycle: Cycle;
  cycle: Cycle;
}

const PAIR = 2 * POINT + LEAP;

export function pointAt(point: number): number {
  return (point >> 1) * PAIR + (point & 1) * POINT;
}

export function leapAt(start: number, steps: number): number {
  return ((start + steps / 2) >> 1) * PAIR + 2 * POINT;
}

/** The numbers that a table needs for the points up to this one. */
export function lengthTo(point: number): number {
  return ((point >> 1) + 1) * PAIR;
}

export interface WideMatrix {
  readonly matrix: Matrix;
  readonly exponent: number;
}

interface Leap {
  readonly a: WideMatrix;
  readonly b: WideMatrix;
  readonly reach: number;
  readonly driveReach: number;
}

export const NOTHING: WideMatrix = { matrix: [0, 0, 0, 0], exponent: ZERO_EXPONENT };
export const ONE: WideMatrix = { matrix: [1, 0, 0, 1], exponent: 0 };

/** a b + c */
export function timesPlus(a: WideMatrix, b: WideMatrix, c: WideMatrix): WideMatrix {
  const own = Math.max(ZERO_EXPONENT, a.exponent + b.exponent);
  const exponent = Math.max(own, c.exponent);
  const keep = powerOfTwo(own - exponent);
  const add = powerOfTwo(c.exponent - exponent);
  const m = a.matrix;
  const n = b.matrix;
  const p = (m[0] * n[0] + m[1] * n[2]) * keep + c.matrix[0] * add;
  const q = (m[0] * n[1] + m[1] * n[3]) * keep + c.matrix[1] * add;
  const r = (m[2] * n[0] + m[3] * n[2]) * keep + c.matrix[2] * add;
  const s = (m[2] * n[1] + m[3] * n[3]) * keep + c.matrix[3] * add;
  const shift = exponentOf(Math.abs(p) + Math.abs(q) + Math.abs(r) + Math.abs(s));
  const factor = powerOfTwo(-shift);
  return { matrix: [p * factor, q * factor, r * factor, s * factor], exponent: exponent + shift };
}

export function normLog2({ matrix, exponent }: WideMatrix): number {
  return Math.max(ZERO_EXPONENT, Math.log2(reachOf(matrix)) + exponent);
}

/** The derivative of one step, from the point at `at`. */
export function derivativeAt(
  table: Float64Array,
  at: number,
  { power, foldsInput, conjugates, foldsReal }: Iterated,
): WideMatrix {
  const signX = foldsInput && table[at + POINT_FOLDS] < 0 ? -1 : 1;
  const signY = (foldsInput && table[at + POINT_FOLDS + 2] < 0) !== conjugates ? -1 : 1;
  const signReal = foldsReal && table[at + POINT_FOLDS] < 0 ? -1 : 1;
  let [x, y] = [power, 0];
  for (let done = 1; done < power; done++)
    [x, y] = [x * signX * table[at] - y * signY * table[at + 1], x * signY * table[at + 1] + y * signX * table[at]];
  const matrix = [signReal * x * signX, -signReal * y * signY, y * signX, x * signY] as const;
  return { matrix, exponent: Math.max(ZERO_EXPONENT, (power - 1) * table[at + POINT_EXPONENT]) };
}

function stepAsLeap(track: Track, point: number, formula: Iterated): Leap {
  const { table } = track;
  const at = pointAt(point);
  const folds = formula.foldsInput ? [1, 3] : formula.foldsReal ? [1] : [];
  const a = derivativeAt(table, at, formula);
  // Re Z^p is folded after the power has stretched δ.
  const foldRoom =
    Math.min(...folds.map((part) => table[at + POINT_FOLDS + part])) - (formula.foldsReal ? normLog2(a) : 0);
  const curveRoom = table[at + POINT_EXPONENT] + track.toleranceLog2 - LEAP_DISTANCE_LOG2;
  const isOpen =
    table[at + POINT_MARGIN] > 0 && point !== track.firstLast && table[at + POINT_EXPONENT] > ZERO_EXPONENT;
  const reach = isOpen ? Math.min(curveRoom, foldRoom - 2, table[at + POINT_MARGIN + 1] - 4) : ZERO_EXPONENT;
  return { a, b: ONE, reach, driveReach: -ZERO_EXPONENT };
}

function join(first: Leap, second: Leap): Leap {
  return {
    a: timesPlus(second.a, first.a, NOTHING),
    b: timesPlus(second.a, first.b, second.b),
    reach: Math.min(first.reach, second.reach - normLog2(first.a)),
    driveReach: Math.min(first.driveReach, second.driveReach, second.reach - normLog2(first.b)),
  };
}

function readLeap(table: Float64Array, at: number): Leap {
  const wide = (from: number): WideMatrix => ({
    matrix: [table[from], table[from + 1], table[from + 2], table[from + 3]],
    exponent: table[from + 4],
  });
  return {
    a: wide(at + LEAP_A),
    b: wide(at + LEAP_B),
    reach: table[at + LEAP_REACH],
    driveReach: table[at + LEAP_DRIVE_REACH],
  };
}

/** Writes the jumps that end at the last point. */
export function addLeaps(track: Track, formula: Iterated): void {
  const { table, last } = track;
  if (last === 1 || (last - 1) % LEAST_LEAP !== 0) return;
  let leap = stepAsLeap(track, last - LEAST_LEAP, formula);
  for (let point = last - LEAST_LEAP + 1; point < last; point++) leap = join(leap, stepAsLeap(track, point, formula));
  for (let steps = LEAST_LEAP; ; steps *= 2) {
    const { a, b, reach, driveReach } = leap;
    table.set([...a.matrix, a.exponent, ...b.matrix, b.exponent, reach, driveReach], leapAt(last - steps, steps));
    if ((last - 1) % (2 * steps) !== 0) return;
    leap = join(readLeap(table, leapAt(last - 2 * steps, steps)), leap);
  }
}
