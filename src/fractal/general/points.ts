// The loop that computes a general reference orbit, and fills its table with points (exact.ts) and jumps (jumps.ts).
import { roomyTable } from '../../memory/workspace.js';
import { magnitude } from '../../plane/fixed.js';
import type { Position } from '../../plane/position.js';
import { ORBIT_END, POINT_EXPONENT } from '../constants.js';
import { type Exact, periodOf, stepExact, stepsPerMillisecond, writePoint } from './exact.js';
import { addJumps } from './jumps.js';
import { NOTHING, normLog2 } from './matrix.js';
import { type Cycle, type GeneralOrbit, lengthTo, pointAt } from './orbit.js';

export interface FillingOrbit extends GeneralOrbit {
  /** The orbit that is being computed. */
  exact: Exact;
  /** In a Julia set, the derivative's addend is added in the first step only. */
  readonly isJulia: boolean;
  readonly mostBytes: number;
}

export const NO_POINT = -1;
export const NO_CYCLE: Cycle = { start: NO_POINT, trapLog2: 0 };
/** The most bits for the native loop. It squares long numbers by a transform, but multiplies them digit by digit. */
const MOST_NATIVE_BITS = { squares: 2 ** 19, products: 2 ** 15 };

export function startFilling(
  exact: Exact,
  given: Pick<FillingOrbit, 'isJulia' | 'toleranceLog2' | 'mostBytes'>,
): FillingOrbit {
  const table = new Float64Array(lengthTo(1));
  writePoint(exact, table, 0);
  return { ...given, exact, table, last: 0, firstLast: NO_POINT, zero: 0, firstCycle: NO_CYCLE, cycle: NO_CYCLE };
}

/** Extends an orbit towards a length, for about a millisecond. Returns the result of `addPoints`, or `full`. */
export function fillOrbit(
  orbit: FillingOrbit,
  length: number,
  nearBits: number,
  kernel: { readonly isNative: boolean; addPoints: typeof addPoints },
): number | 'full' {
  const { exact } = orbit;
  // The native loop is up to ten times as fast, but takes only numbers of limited magnitude and precision.
  const { power } = exact.formula;
  const mostBits = MOST_NATIVE_BITS[Number.isInteger(Math.log2(power)) ? 'squares' : 'products'];
  const isModest = ({ re, im, bits }: Position) =>
    bits <= mostBits && magnitude(re) + magnitude(im) < 8n << BigInt(bits);
  const isNative = kernel.isNative && isModest(exact.c) && isModest(exact.z);
  const steps = (isNative ? Math.max(1, Math.min(10, 2 ** 14 / exact.c.bits)) : 1) * stepsPerMillisecond(exact.c.bits);
  const count = Math.ceil(Math.min(steps, Math.max(1, length - exact.length)));
  // One point more leaves room for the start of a Julia set's second orbit.
  const table = roomyTable(orbit.table, lengthTo(orbit.last + count + 1), orbit.mostBytes);
  if (typeof table === 'string') return table === 'full' ? table : 0;
  orbit.table = table;
  return (isNative ? kernel.addPoints : addPoints)(orbit, exact, count, nearBits);
}

/** Returns |z|². */
export function appendPoint(orbit: GeneralOrbit, exact: Exact): number {
  const size = writePoint(exact, orbit.table, pointAt(++orbit.last));
  addJumps(orbit, exact.formula);
  return size;
}

/** Whether the last point is so near to 0 that a sample 2^`nearBits` pitches away could be at 0 exactly. */
export function isNearZero({ table, last }: GeneralOrbit, { slope }: Exact, nearBits: number): boolean {
  return table[pointAt(last) + POINT_EXPONENT] < normLog2(slope) + nearBits;
}

/**
 * Adds up to `count` points. Returns -1 if the orbit has escaped or come near 0, its period if it has found a cycle,
 * and otherwise 0.
 */
export function addPoints(orbit: FillingOrbit, exact: Exact, count: number, nearBits: number): number {
  for (let added = 0; added < count; added++) {
    stepExact(exact, orbit.table, pointAt(orbit.last));
    if (orbit.isJulia) exact.addend = NOTHING;
    const size = appendPoint(orbit, exact);
    const period = periodOf(exact);
    if (size > ORBIT_END || isNearZero(orbit, exact, nearBits)) return -1;
    if (period) return period;
  }
  return 0;
}
