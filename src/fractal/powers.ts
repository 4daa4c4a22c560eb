// Powers and logarithms of two for the inner loops, where Math.pow and Math.log2 are too slow.

const LEAST = -1022;
const MOST = 1023;
const POWERS = Float64Array.from({ length: MOST - LEAST + 1 }, (_, at) => 2 ** (at + LEAST));

/** 2^e for a whole e: 0 under the range of doubles, and the largest power above it. */
export function powerOfTwo(e: number): number {
  return e < LEAST ? 0 : POWERS[((e > MOST ? MOST : e) - LEAST) | 0];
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
