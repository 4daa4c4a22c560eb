// The resolving count: how long a sample's neighbours move with it. Unlike the escape count it changes smoothly
// from pixel to pixel, even in a thicket.
//
//   e = |d| / min(|z|, nearZero),  with d for a move of one pixel
//   share = how far the largest e so far has come from one threshold to another, in logarithms
//   resolving count = the sum of 1 - share over all steps = the steps less their lag, the sum of the share
//
// That is the first step at which e passes a threshold, averaged over all thresholds, so it has no edges. |z| / |d| is
// Newton's step to a nucleus, in pixels, so the thickets of a minibrot are treated like those of the whole set.
import {
  CHECK_STEPS,
  DIRECT_SLOPE_LOG2,
  DISCOUNT_RATE,
  SAMPLE_BAR,
  SAMPLE_LAG,
  SAMPLE_SHARE,
  SAMPLE_SQUARED_LAG,
  SAMPLE_STEEPEST,
  THICKET_LOG2,
  ZERO_EXPONENT,
} from '../constants.js';
import { roughLog2 } from '../powers.js';

/** How a render version measures that. The thresholds and growths are log2. */
export interface Thresholds {
  /** Whether samples that go on in a thicket keep the distance that they find. */
  readonly keepsDistances: boolean;
  /** Whether e is taken at every step, or only at every check. */
  readonly isEachStep: boolean;
  readonly nearZero: number;
  /** The two thresholds of e. */
  readonly from: number;
  readonly to: number;
  /** A sample that has passed both is in a thicket once its derivative has grown by this much more... */
  readonly growth: number;
  /** ...or by this, if it passed both at once, as the nucleus of a large component does. */
  readonly leapGrowth: number;
  /**
   * How much e is lowered in a pass very near to 0. An orbit that is leaving a deep minibrot has a large e
   * while its counts are still smooth, and would lose its rings.
   */
  readonly discount: number;
}

export const THRESHOLDS = {
  2: { keepsDistances: false, isEachStep: false, nearZero: -6, from: 1, to: 5, growth: 3, leapGrowth: 3, discount: 0 },
  3: {
    keepsDistances: true,
    isEachStep: true,
    nearZero: 1,
    from: -1.25,
    to: 1.5,
    growth: 0,
    leapGrowth: 3,
    discount: 1,
  },
} satisfies Record<number, Thresholds>;

export function startResolving(record: Float64Array): void {
  record[SAMPLE_SHARE] = record[SAMPLE_LAG] = record[SAMPLE_SQUARED_LAG] = 0;
  record[SAMPLE_STEEPEST] = ZERO_EXPONENT;
  record[SAMPLE_BAR] = THICKET_LOG2;
}

export function isDueForCheck(iteration: number): boolean {
  return iteration % CHECK_STEPS === 0;
}

/** log2 e, from log2 |z| and log2 |d|. */
export function measureOf({ nearZero }: Thresholds, sizeLog2: number, slopeLog2: number): number {
  return slopeLog2 - Math.min(sizeLog2, nearZero);
}

/** What log2 e is lowered by. That ends where a sample goes on in doubles, so only perturbed ones have to ask. */
export function discountOf({ discount }: Thresholds, slopeLog2: number): number {
  const depth = Math.max(1, -slopeLog2);
  return discount * Math.min(DISCOUNT_RATE * Math.max(0, depth + DIRECT_SLOPE_LOG2), 1 + roughLog2(depth) / 2);
}

/**
 * Takes log2 e, log2 |d|, and log2 |d| as it was a check ago. A thicket is told by the last, because d is large in the
 * last steps before any escape.
 */
export function updateResolving(
  thresholds: Thresholds,
  record: Float64Array,
  measure: number,
  slopeLog2: number,
  outlivedLog2: number,
): void {
  const share = Math.min(1, (measure - thresholds.from) / (thresholds.to - thresholds.from));
  record[SAMPLE_SHARE] = Math.max(record[SAMPLE_SHARE], share);
  record[SAMPLE_STEEPEST] = Math.max(record[SAMPLE_STEEPEST], outlivedLog2);
  const growth = record[SAMPLE_LAG] > record[SAMPLE_SQUARED_LAG] ? thresholds.growth : thresholds.leapGrowth;
  const bar = Math.max(record[SAMPLE_STEEPEST], slopeLog2) + growth;
  if (share === 1) record[SAMPLE_BAR] = Math.min(record[SAMPLE_BAR], bar);
}

/** What is left of an escaped sample's distance. It reaches 0 where the sample could have been stopped instead. */
export function clearanceOf(record: Float64Array): number {
  return Math.max(0, Math.min(1, THICKET_LOG2 - record[SAMPLE_STEEPEST]));
}

export function passSteps(record: Float64Array, steps: number): void {
  const share = record[SAMPLE_SHARE];
  record[SAMPLE_LAG] += share * steps;
  record[SAMPLE_SQUARED_LAG] += share * share * steps;
}

export function isInThicket(records: Float64Array, at = 0): boolean {
  return records[at + SAMPLE_STEEPEST] > records[at + SAMPLE_BAR];
}

/** For a share that rises evenly, the sum of share (1 - share) is a sixth of the time that it takes. */
export function paceOf({ from, to }: Thresholds, record: Float64Array): number {
  return (Math.max(0, record[SAMPLE_LAG] - record[SAMPLE_SQUARED_LAG]) * 6) / (to - from);
}
