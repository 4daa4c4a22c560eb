// A reference orbit: Z <- Z² + C in fixed point, with Z = x + iy and C = re + i im.
import { bitLength, fixedLog2, fixedToNumber, rescale } from '../../plane/fixed.js';
import type { Position } from '../../plane/position.js';
import { BRINK, ORBIT_END, TINY_EXPONENT, ZERO_EXPONENT } from '../constants.js';
import { appendPoint, type Orbit, reserve, startOrbit } from './orbit.js';

/** An orbit that keeps its last point in full, so that it can be extended. */
export interface Reference extends Orbit {
  readonly re: bigint;
  readonly im: bigint;
  /** A multiple of 64. */
  readonly bits: number;
  x: bigint;
  y: bigint;
  /** Whether it has escaped for good. */
  ended: boolean;
}

export interface ReferenceKernel {
  /** Appends points up to index `until`, for which there must be room, or to the orbit's end. */
  extendReference(reference: Reference, until: number): void;
}

/** The orbit of a point, with at least the point's own precision. */
export function startReference(point: Position): Reference {
  const bits = 64 * Math.ceil(point.bits / 64);
  const [re, im] = [point.re, point.im].map((part) => rescale(part, point.bits, bits));
  const { points, last, crossing } = startOrbit();
  return { points, last, crossing, re, im, bits, x: 0n, y: 0n, ended: false };
}

/** The number of steps that take the native kernel about a third of a millisecond. */
export function stepsPerStretch(bits: number): number {
  return Math.ceil(6e5 / ((bits / 64) ** 2 + 100));
}

/** Extends a reference up to index `until` or its end. Returns false if it was asked to pause before that. */
export function growReference(
  reference: Reference,
  until: number,
  kernel: ReferenceKernel,
  shouldPause: () => boolean,
): boolean {
  reserve(reference, until);
  while (reference.last < until && !reference.ended) {
    kernel.extendReference(reference, Math.min(until, reference.last + stepsPerStretch(reference.bits)));
    if (shouldPause()) break;
  }
  return reference.last >= until || reference.ended;
}

export function extendReference(reference: Reference, until: number): void {
  const bits = BigInt(reference.bits);
  while (reference.last < until && !reference.ended) {
    const { x, y } = reference;
    reference.x = (((x + y) * (x - y)) >> bits) + reference.re;
    reference.y = ((x * y) >> (bits - 1n)) + reference.im;
    reference.ended = appendTail(reference) > ORBIT_END;
  }
}

/** Appends the rounded tail, and returns its squared magnitude. */
function appendTail(reference: Reference): number {
  const { x, y, bits } = reference;
  const kept = Math.min(bits, 64 - TINY_EXPONENT);
  const [re, im] = [x, y].map((part) => Number(part >> BigInt(bits - kept)) * 2 ** -kept);
  const size = re * re + im * im;
  if (size < 2 ** (2 * TINY_EXPONENT)) {
    const length = Math.max(bitLength(x), bitLength(y));
    appendPoint(reference, fixedToNumber(x, length), fixedToNumber(y, length), length - bits, false);
  } else if (Math.abs(size - 4) < BRINK) {
    const margin = (4n << BigInt(2 * bits)) - x * x - y * y;
    appendPoint(reference, re, im, 0, margin < 0n, Math.min(-ZERO_EXPONENT, -fixedLog2(margin, 2 * bits)));
  } else {
    appendPoint(reference, re, im, 0, size > 4);
  }
  return size;
}
