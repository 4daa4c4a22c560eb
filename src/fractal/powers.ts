// Powers and logarithms of two for the inner loops, where Math.pow and Math.log2 are too slow.

const LEAST = -1022;
const POWERS = Float64Array.from({ length: 2 - 2 * LEAST }, (_, at) => 2 ** (at + LEAST));

/** 2^e for a whole e: 0 under the range of doubles, and the largest power above it. */
export function powerOfTwo(e: number): number {
  return e < LEAST ? 0 : POWERS[Math.min(e - LEAST, POWERS.length - 1) | 0];
}

const asDouble = new Float64Array(1);
const asWords = new Int32Array(asDouble.buffer);

/** log2 v for v >= 0, too low by at most 0.09, and -1023 for 0. */
export function roughLog2(v: number): number {
  asDouble[0] = v;
  return asWords[1] / 2 ** 20 - 1023;
}

/** floor(log2 v) for v >= 0, and -1023 for 0. */
export function exponentOf(v: number): number {
  asDouble[0] = v;
  return (asWords[1] >> 20) - 1023;
}
