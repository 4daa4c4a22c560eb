// The resolving count, by which pictures are coloured: the number of steps for which a sample's neighbours stay close
// to it. Unlike the escape count it changes smoothly from pixel to pixel, even in a thicket, where the filaments are
// finer than the pixels. With d the derivative of z per pixel:
//
//   measure          e = |d| / min(|z|, 2^nearZero)
//   share            how far the largest log2 e so far has come from the first threshold to the second, from 0 to 1
//   lag              the sum of the share over all steps
//   resolving count  the steps less the lag, which is the sum of 1 - share
//
// That is the first step at which e passes a threshold, averaged over all thresholds between the two, so it has no
// edges. |z| / |d| is Newton's step to a nucleus, in pixels, so the thickets of a minibrot are treated like those of
// the whole set.
//
// Besides its share and its lag, a sample's record holds:
//
//   SQUARED_LAG      the sum of the squared share, for `paceOf`
//   STEEPEST         the largest log2 |d| that the sample has survived without escaping
//   BAR              the value of STEEPEST above which the sample is in a thicket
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

/** The settings of the resolving count in one render version. `nearZero`, the thresholds and the growths are log2. */
export interface Thresholds {
  /** Whether a sample that escapes from a thicket, where folds kept it going, keeps its distance estimate. */
  readonly keepsDistances: boolean;
  /** Whether e is measured at every step, or only at every check. */
  readonly isEachStep: boolean;
  /** The cap on |z| in e. */
  readonly nearZero: number;
  /** The two thresholds of e. */
  readonly from: number;
  readonly to: number;
  /** A sample that has passed both thresholds is in a thicket once its derivative has grown by this much more... */
  readonly growth: number;
  /** ...or by this, if it passed both at once, as the nucleus of a large component does. */
  readonly leapGrowth: number;
  /**
   * The weight, 0 or 1, of `discountOf`, which lowers e in a pass very near to 0. An orbit that is leaving a deep
   * minibrot has a large e while its counts are still smooth, and the rings around that minibrot would be lost.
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

/**
 * The amount by which log2 e is lowered while d is tiny. It is 0 once d is large enough for a sample to go on in
 * doubles, so only the perturbed loops call this.
 */
export function discountOf({ discount }: Thresholds, slopeLog2: number): number {
  const depth = Math.max(1, -slopeLog2);
  return discount * Math.min(DISCOUNT_RATE * Math.max(0, depth + DIRECT_SLOPE_LOG2), 1 + roughLog2(depth) / 2);
}

/**
 * Updates a sample's share, steepest derivative and bar at a check. `measure` is log2 e, `slopeLog2` is log2 |d|, and
 * `outlivedLog2` is log2 |d| at the check before. The test for a thicket uses the earlier value, because d is large in
 * the last steps before any escape.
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

/**
 * The factor, from 0 to 1, for an escaped sample's distance estimate. It falls to 0 as the sample comes near to being
 * stopped in a thicket, where the distance is 0, so that a thicket has no hard edge.
 */
export function clearanceOf(record: Float64Array): number {
  return Math.max(0, Math.min(1, THICKET_LOG2 - record[SAMPLE_STEEPEST]));
}

/** Adds some steps to a sample's lags, at its present share. */
export function passSteps(record: Float64Array, steps: number): void {
  const share = record[SAMPLE_SHARE];
  record[SAMPLE_LAG] += share * steps;
  record[SAMPLE_SQUARED_LAG] += share * share * steps;
}

export function isInThicket(records: Float64Array, at = 0): boolean {
  return records[at + SAMPLE_STEEPEST] > records[at + SAMPLE_BAR];
}

/** Whether to stop a sample now. `Sheet` explains the two settings. */
export function endsInThicket(
  sheet: { stopsInThickets: boolean; thicketMargin: number },
  record: Float64Array,
): boolean {
  return sheet.stopsInThickets && record[SAMPLE_STEEPEST] > record[SAMPLE_BAR] + sheet.thicketMargin;
}

/**
 * The steps that e took to double between the thresholds. For a share that rises evenly, the sum of share (1 - share)
 * is a sixth of the steps that the rise takes.
 */
export function paceOf({ from, to }: Thresholds, record: Float64Array): number {
  return (Math.max(0, record[SAMPLE_LAG] - record[SAMPLE_SQUARED_LAG]) * 6) / (to - from);
}
