// One orbit of any formula, z <- fold(fold(z)^p) + c, in fixed point.
//
// An error at any step is like a shift of the start by that error over the derivative. So each step is computed with as
// many bits as its derivative calls for: fewer as that grows, and more after a pass near 0.

import { decimalToFixed, parseDecimal } from '../../plane/decimal.js';
import { bitLength, fixedToNumber, magnitude, rescale } from '../../plane/fixed.js';
import type { Position } from '../../plane/position.js';
import {
  CIRCLE_MARGIN,
  ORBIT_CYCLE_BITS,
  ORBIT_GUARD_BITS,
  ORBIT_LINEAR_BITS,
  POINT_EXPONENT,
  POINT_FOLDS,
  POINT_MARGIN,
  POINT_RAISED,
  POINT_X,
  ZERO_EXPONENT,
} from '../constants.js';
import { exponentOf, powerOfTwo } from '../powers.js';
import type { Rule } from '../rule.js';
import { normLog2, timesPlus, type WideMatrix } from './matrix.js';
import { derivativeAt } from './orbit.js';
import type { Iterated } from './step.js';

/** The state of such an orbit. It is plain data, so that it can move to another thread. */
export interface Exact {
  readonly formula: Iterated;
  /** Its bits are a multiple of 64. No step has more, and z and the mark are held with as many. */
  readonly c: Position;
  z: Position;
  /** The n of z_n. */
  length: number;
  /** The derivative of z per sample, and what a step adds to it. */
  slope: WideMatrix;
  addend: WideMatrix;
  /**
   * An earlier point, for Brent's cycle detection. It is replaced whenever the length has doubled. At every step since,
   * |z| has been at least 2^`roomLog2` times the derivative.
   */
  mark: { z: Position; length: number; slopeLog2: number; roomLog2: number };
}

/** A number is first rounded to this many bits to find its leading digits. Only a tiny one needs more. */
const LEADING_BITS = 112;

export function stepsPerMillisecond(bits: number): number {
  return Math.min(256, 2 ** 18 / bits);
}

function withBits({ re, im, bits }: Position, wanted: number): Position {
  return { re: rescale(re, bits, wanted), im: rescale(im, bits, wanted), bits: wanted };
}

export function exactJulia(julia: NonNullable<Rule['julia']>, bits: number): Position {
  const [re, im] = julia.map((part) => decimalToFixed(parseDecimal(`${part}`) ?? { digits: 0n, exponent: 0 }, bits));
  return { re, im, bits };
}

export function startExact(
  formula: Iterated,
  constant: Position,
  start: Position,
  slope: WideMatrix,
  addend: WideMatrix,
): Exact {
  const bits = 64 * Math.ceil(constant.bits / 64);
  const [c, z] = [constant, start].map((point) => withBits(point, bits));
  const mark = { z, length: 0, slopeLog2: ZERO_EXPONENT, roomLog2: -ZERO_EXPONENT };
  return { formula, c, z, length: 0, slope, addend, mark };
}

/** Writes a number as two: a mantissa from 1 to 2, with its sign, and an exponent. */
function writeWide(value: bigint, bits: number, table: Float64Array, at: number): void {
  let [leading, exponent] = [Number(rescale(value, bits, LEADING_BITS)), -LEADING_BITS];
  if (Math.abs(leading) < 2 ** 56)
    [leading, exponent] = [fixedToNumber(value, bitLength(value)), bitLength(value) - bits];
  const shift = exponentOf(Math.abs(leading));
  table[at] = leading * powerOfTwo(-shift);
  table[at + 1] = value === 0n ? ZERO_EXPONENT : exponent + shift;
}

/** Writes the orbit's point at `at`, all but the RAISED fields, which the next step fills in. Returns |z|². */
export function writePoint({ z: { re, im, bits } }: Exact, table: Float64Array, at: number): number {
  const folds = at + POINT_FOLDS;
  writeWide(re, bits, table, folds);
  writeWide(im, bits, table, folds + 2);
  const exponent = Math.max(table[folds + 1], table[folds + 3]);
  const [x, y] = [0, 2].map((part) => table[folds + part] * powerOfTwo(table[folds + part + 1] - exponent));
  const size = (x * x + y * y) * powerOfTwo(2 * exponent);
  [table[at + POINT_X], table[at + POINT_X + 1], table[at + POINT_EXPONENT]] = [x, y, exponent];
  if (Math.abs(size - 4) < CIRCLE_MARGIN)
    writeWide((4n << BigInt(2 * bits)) - re * re - im * im, 2 * bits, table, at + POINT_MARGIN);
  else {
    const shift = exponentOf(Math.abs(4 - size));
    [table[at + POINT_MARGIN], table[at + POINT_MARGIN + 1]] = [(4 - size) * powerOfTwo(-shift), shift];
  }
  return size;
}

function raise(x: bigint, y: bigint, power: number, bits: bigint): [bigint, bigint] {
  if (power === 1) return [x, y];
  if (power % 2 === 0) return raise(((x + y) * (x - y)) >> bits, (x * y) >> (bits - 1n), power / 2, bits);
  const [u, v] = raise(x, y, power - 1, bits);
  return [(u * x - v * y) >> bits, (u * y + v * x) >> bits];
}

/** One step from the point that was written at `at`. */
export function stepExact(orbit: Exact, table: Float64Array, at: number): void {
  const { formula, c, z } = orbit;
  const slopeLog2 = normLog2(orbit.slope);
  orbit.mark.roomLog2 = Math.min(orbit.mark.roomLog2, table[at + POINT_EXPONENT] - slopeLog2);
  const nextSlopeLog2 = slopeLog2 + (formula.power - 1) * Math.max(table[at + POINT_EXPONENT], slopeLog2);
  const needed =
    ORBIT_GUARD_BITS -
    Math.min(0, slopeLog2 < -c.bits ? 0 : slopeLog2, Math.max(nextSlopeLog2, normLog2(orbit.addend)));
  const bits = Math.min(c.bits, 32 * Math.ceil(needed / 32));
  let [x, y] = [rescale(z.re, z.bits, bits), rescale(z.im, z.bits, bits)];
  [x, y] = [formula.foldsX ? magnitude(x) : x, formula.foldsY ? magnitude(y) : y];
  [x, y] = raise(x, formula.conjugates ? -y : y, formula.power, BigInt(bits));
  if (formula.foldsRe) writeWide(x, bits, table, at + POINT_RAISED);
  if (formula.foldsIm) writeWide(y, bits, table, at + POINT_RAISED + 2);
  [x, y] = [formula.foldsRe ? magnitude(x) : x, formula.foldsIm ? magnitude(y) : y];
  orbit.z = withBits({ re: x + rescale(c.re, c.bits, bits), im: y + rescale(c.im, c.bits, bits), bits }, c.bits);
  orbit.slope = timesPlus(derivativeAt(table, at, formula), orbit.slope, orbit.addend);
  orbit.length++;
}

/**
 * log2 of the radius around the mark within which the steps since then act linearly: a difference that small stays
 * small beside z at each of them. It is known only where the derivative has no addend, as in a Julia set.
 */
export function linearReachLog2({ addend, mark }: Exact): number {
  return addend.exponent === ZERO_EXPONENT ? Math.min(0, mark.slopeLog2 + mark.roomLog2) : ZERO_EXPONENT;
}

/** The period of the attracting cycle into which the orbit has just been seen to fall. Call it after each step. */
export function periodOf(orbit: Exact): number | undefined {
  const { z, mark, length, c } = orbit;
  const slopeLog2 = normLog2(orbit.slope);
  const toleranceLog2 = Math.max(ORBIT_CYCLE_BITS - c.bits, linearReachLog2(orbit) - ORBIT_LINEAR_BITS);
  const tolerance = 1n << BigInt(Math.max(0, z.bits + Math.floor(toleranceLog2)));
  const isBack = (part: 're' | 'im') => magnitude(z[part] - mark.z[part]) <= tolerance;
  if (slopeLog2 <= mark.slopeLog2 + 2 ** -20 && isBack('re') && isBack('im')) return length - mark.length;
  if (length >= 2 * mark.length) orbit.mark = { z, length, slopeLog2, roomLog2: -ZERO_EXPONENT };
  return undefined;
}
