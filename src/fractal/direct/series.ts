// The first iterations of a whole sheet at once. With t = (c - origin) scale, so that |t| <= 1,
//
//   z_n(t) = a_0 + a_1 t + ... + a_K t^K + r,  |r| <= remainder
//
// Squaring the polynomial and adding c gives z_(n+1). What does not fit in K terms goes into the remainder,
// which is therefore a bound and not an estimate.
import { radiusOf, type Sheet } from '../sheet.js';

export interface Series {
  /** a_0, a_1, ... as pairs of re and im. */
  readonly terms: Float64Array;
  readonly originRe: number;
  readonly originIm: number;
  readonly scale: number;
  /** The n of z_n. */
  readonly iteration: number;
}

const DEGREE = 12;
/** The remainder may be worth this share of the distance between samples. */
const TOLERANCE = 2 ** -20;
/** Evaluating the polynomial costs about as much as this many steps. */
const LEAST_GAIN = 2 * DEGREE;
const MOST_STEPS = 2 ** 15;

/** z_0 itself: 0, or the sample for a Julia set. */
export function startingSeries(sheet: Sheet): Series {
  return {
    terms: new Float64Array(sheet.julia ? [0, 0, 1, 0] : [0, 0]),
    originRe: 0,
    originIm: 0,
    scale: 1,
    iteration: 0,
  };
}

/** The furthest series, up to `limit`, that is accurate for every sample and before which none escapes. */
export function longestSeries(sheet: Sheet, limit: number): Series {
  const originRe = (sheet.columns[0] + sheet.columns[sheet.width - 1]) / 2;
  const originIm = (sheet.rows[0] + sheet.rows[sheet.height - 1]) / 2;
  const radius = Math.max(radiusOf(sheet), sheet.pitch);
  const best = new Float64Array(2 * (DEGREE + 1));
  const sizes = new Float64Array(DEGREE + 1);
  let [terms, next] = [best.slice(), best.slice()];
  let remainder = 0;
  let reach = 0;
  let iteration = 0;
  for (let n = 1; n <= Math.min(limit, MOST_STEPS); n++) {
    remainder = (2 * reach + remainder) * remainder + square(terms, sizes, next);
    [terms, next] = [next, terms];
    terms[0] += originRe;
    terms[1] += originIm;
    terms[2] += radius;
    reach = 0;
    let bend = 0;
    for (let k = 0; k <= DEGREE; k++) {
      sizes[k] = Math.sqrt(terms[2 * k] * terms[2 * k] + terms[2 * k + 1] * terms[2 * k + 1]);
      reach += sizes[k];
      if (k > 1) bend += k * sizes[k];
    }
    if (!(reach + remainder < 2)) break;
    // |z'(t)| is at least |a_1| - bend, so this bounds the error as a move of the sample.
    if (remainder < (TOLERANCE * (sizes[1] - bend) * sheet.pitch) / radius) {
      best.set(terms);
      iteration = n;
    }
  }
  return iteration < LEAST_GAIN
    ? startingSeries(sheet)
    : { terms: best, originRe, originIm, scale: 1 / radius, iteration };
}

/** Writes the square's first terms, and returns a bound on the rest. */
function square(terms: Float64Array, sizes: Float64Array, out: Float64Array): number {
  let rest = 0;
  let tail = 0;
  for (let k = 0; k <= DEGREE; k++) {
    let re = 0;
    let im = 0;
    let i = 0;
    let j = 2 * k;
    for (; i < j; i += 2, j -= 2) {
      re += terms[i] * terms[j] - terms[i + 1] * terms[j + 1];
      im += terms[i] * terms[j + 1] + terms[i + 1] * terms[j];
    }
    out[2 * k] = 2 * re + (i === j ? terms[i] * terms[i] - terms[i + 1] * terms[i + 1] : 0);
    out[2 * k + 1] = 2 * (im + (i === j ? terms[i] * terms[i + 1] : 0));
    rest += sizes[k] * tail;
    tail += sizes[DEGREE - k];
  }
  return rest;
}

/** z and its derivative for a move of `pitch`, by Horner's rule. */
export function evaluateSeries(
  series: Series,
  re: number,
  im: number,
  pitch: number,
): Record<'x' | 'y' | 'dx' | 'dy', number> {
  const { terms, scale } = series;
  const tx = (re - series.originRe) * scale;
  const ty = (im - series.originIm) * scale;
  let [x, y, dx, dy] = [0, 0, 0, 0];
  for (let at = terms.length - 2; at >= 0; at -= 2) {
    const nextDx = dx * tx - dy * ty + x;
    dy = dx * ty + dy * tx + y;
    dx = nextDx;
    const nextX = x * tx - y * ty + terms[at];
    y = x * ty + y * tx + terms[at + 1];
    x = nextX;
  }
  return { x, y, dx: dx * pitch * scale, dy: dy * pitch * scale };
}
