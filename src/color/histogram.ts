import type { Field } from '../fractal/field.js';

const QUANTILES = 512;

/** The smooth counts at evenly spaced ranks among a field's escaped samples. */
export function quantilesOf({ counts, fractions }: Field): Float64Array {
  const values = Float64Array.from(counts, (count, sample) => (count === 0 ? Number.NaN : count + fractions[sample]));
  const sorted = values.filter((value) => !Number.isNaN(value)).sort();
  return Float64Array.from(
    { length: QUANTILES + 1 },
    (_, at) => sorted[Math.round((at / QUANTILES) * (sorted.length - 1))] ?? 0,
  );
}

/** The share of the samples that have a lower smooth count. */
export function rankOf(quantiles: Float64Array, smooth: number): number {
  let low = 0;
  let high = quantiles.length - 1;
  if (smooth <= quantiles[low]) return 0;
  if (smooth >= quantiles[high]) return 1;
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (quantiles[middle] <= smooth) low = middle;
    else high = middle;
  }
  return (low + (smooth - quantiles[low]) / (quantiles[high] - quantiles[low])) / (quantiles.length - 1);
}
