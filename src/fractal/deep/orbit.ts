import { POINT, TINY_EXPONENT, ZERO_EXPONENT } from '../constants.js';
import { exponentOf, powerOfTwo } from '../powers.js';

/**
 * The points Z_0 = 0, Z_1, ... of one c, each rounded to doubles as `re, im, fine`. Two kinds of point need
 * more than doubles hold, and `fine` supplies it:
 *
 * - `fine` < 0: the point is tiny, and is (re + i im) 2^fine;
 * - `fine` > 0: the point is on the brink of escape, and |4 - |Z|²| = 2^-fine.
 */
export interface Orbit {
  points: Float64Array;
  /** The index of the last point. */
  last: number;
  /** The index of the first point with |Z| > 2, or 0. */
  crossing: number;
}

export function startOrbit(): Orbit {
  return { points: Float64Array.of(0, 0, ZERO_EXPONENT), last: 0, crossing: 0 };
}

export function orbitBytes(last: number): number {
  return (last + 1) * POINT * Float64Array.BYTES_PER_ELEMENT;
}

/** Makes room for the points up to index `last`, in memory that other threads can read if `shared`. */
export function reserve(orbit: Orbit, last: number, shared = false): void {
  if (orbit.points.byteLength >= orbitBytes(last)) return;
  const points = new Float64Array(shared ? new SharedArrayBuffer(orbitBytes(last)) : new ArrayBuffer(orbitBytes(last)));
  points.set(orbit.points.subarray(0, (orbit.last + 1) * POINT));
  orbit.points = points;
}

/** Appends (x + iy) 2^exponent. `brink` is the `fine` of a point on the brink. */
export function appendPoint(orbit: Orbit, x: number, y: number, exponent: number, outside: boolean, brink = 0): void {
  const at = ++orbit.last * POINT;
  const size = Math.abs(x) + Math.abs(y);
  const shift = exponentOf(size);
  const tiny = size === 0 || exponent + shift < TINY_EXPONENT;
  const factor = powerOfTwo(tiny ? -shift : exponent);
  orbit.points[at] = x * factor;
  orbit.points[at + 1] = y * factor;
  orbit.points[at + 2] = size === 0 ? ZERO_EXPONENT : tiny ? exponent + shift : brink;
  if (outside && orbit.crossing === 0) orbit.crossing = orbit.last;
}
