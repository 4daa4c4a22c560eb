// Arithmetic on the series of a cell (see cells.ts). Products drop the terms that a series has no room for.
//
//   a_0 + a_1 t + ... + a_5 t^5 + (b_0 + b_1 t + b_2 t²) u + c_0 u²
import { TERMS } from '../constants.js';

/** Its terms in that order, each as re and im. */
export type Series = Float64Array;

/** Where some of the terms begin. */
export const [A0, A1, A5, B0, B2, C0] = [0, 2, 10, 12, 16, 18];

/** The degrees of each term in t and in u. */
const DEGREES = [6, 3, 1].flatMap((count, inU) => Array.from({ length: count }, (_, inT) => [inT, inU]));
/** Triples of places: two terms, and the term to which their product adds. */
const PRODUCTS = Int32Array.from(
  DEGREES.flatMap(([firstT, firstU], first) =>
    DEGREES.flatMap(([secondT, secondU], second) => {
      const sum = DEGREES.findIndex(([inT, inU]) => inT === firstT + secondT && inU === firstU + secondU);
      return sum < 0 ? [] : [2 * first, 2 * second, 2 * sum];
    }),
  ),
);

const [base, factor] = [new Float64Array(2 * TERMS), new Float64Array(2 * TERMS)];

/** x + iy + radius t */
export function createSeries(x: number, y: number, radius: number): Series {
  const series = new Float64Array(2 * TERMS);
  series.set([x, y, radius]);
  return series;
}

export function normAt(series: Series, at: number): number {
  return series[at] * series[at] + series[at + 1] * series[at + 1];
}

export function raiseSeries(series: Series, power: number): void {
  base.set(series);
  for (let done = 1; done < power; done++) {
    factor.set(series);
    series.fill(0);
    for (let at = 0; at < PRODUCTS.length; at += 3) {
      const first = PRODUCTS[at];
      const second = PRODUCTS[at + 1];
      series[PRODUCTS[at + 2]] += factor[first] * base[second] - factor[first + 1] * base[second + 1];
      series[PRODUCTS[at + 2] + 1] += factor[first] * base[second + 1] + factor[first + 1] * base[second];
    }
  }
}

/** `out` <- out by + the number at `at` of `terms`, a step of Horner's rule. */
function horner(out: Float64Array, by: Float64Array, terms: Float64Array, at: number): void {
  const x = out[0] * by[0] - out[1] * by[1] + terms[at];
  out[1] = out[0] * by[1] + out[1] * by[0] + terms[at + 1];
  out[0] = x;
}

const [z, byT, byU] = [0, 1, 2].map(() => new Float64Array(2));
const VALUE = { z, byT, byU };

/** The value of a series, and its derivatives by t and by u. They last until the next call. */
export function evaluateSeries(series: Series, t: Float64Array, u: Float64Array): typeof VALUE {
  // First u is put in, which leaves a polynomial in t.
  for (let at = 0; at < base.length; at++) base[at] = series[at];
  const addTimesU = (to: number, from: number) => {
    base[to] += base[from] * u[0] - base[from + 1] * u[1];
    base[to + 1] += base[from] * u[1] + base[from + 1] * u[0];
  };
  addTimesU(B0, C0);
  for (let at = B0; at <= B2; at += 2) addTimesU(at - B0, at);
  // Once more, since the derivative of c_0 u² is 2 c_0 u.
  addTimesU(B0, C0);
  z[0] = z[1] = byT[0] = byT[1] = byU[0] = byU[1] = 0;
  for (let at = B2; at >= B0; at -= 2) horner(byU, t, base, at);
  for (let at = A5; at >= A0; at -= 2) {
    horner(byT, t, z, 0);
    horner(z, t, base, at);
  }
  return VALUE;
}
