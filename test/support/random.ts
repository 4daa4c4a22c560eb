import fc from 'fast-check';

/** The same pixels on every run. */
export function somePixels(count, seed, side = 256) {
  const index = fc.noBias(fc.nat(side - 1));
  return fc.sample(fc.tuple(index, index), { numRuns: count, seed });
}
