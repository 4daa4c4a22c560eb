// What the orbit of one point says about the nuclei near it.

import type { Position } from '../../plane/position.js';
import { ROW, ROW_A, ROW_X, ZERO_EXPONENT } from '../constants.js';
import { closeJumps } from '../deep/jumps.js';
import type { Orbit } from '../deep/orbit.js';
import { growReference, type Reference, startReference } from '../deep/reference.js';
import type { OrbitKernel } from '../deep/segments.js';
import { probeOwnPoint } from '../interior/probe.js';
import { roughLog2 } from '../powers.js';

/** (x + iy) 2^exponent */
export interface Wide {
  readonly x: number;
  readonly y: number;
  readonly exponent: number;
}

export function wideLog2({ x, y, exponent }: Wide): number {
  return Math.log2(Math.hypot(x, y)) + exponent;
}

export interface SurveyOrder extends Position {
  /** The orbit is followed to this length, or with `search` until it shows a period. */
  readonly length: number;
  readonly search: boolean;
  readonly radiusLog2: number;
  readonly mostBytes: number;
}

/** With the last point in full. */
export interface SurveyReport extends Pick<Reference, 'x' | 'y' | 'bits' | 'length'> {
  /** Z and dZ/dC at the last point. */
  readonly z: Wide;
  readonly slope: Wide;
  /** The product of all 2Z before the last point. */
  readonly growth: Wide;
  /** The first n for which Newton's step towards Z_n = 0 is shorter than the radius asked about. */
  readonly periods: number[];
  /** The orbit outgrew its memory, so what it would have shown is not known. */
  readonly isCutShort: boolean;
}

export interface SurveyProgress {
  reference?: Reference;
  until?: number;
  periods?: number[];
  nearMisses?: number;
}

const MOST_PERIODS = 10;
/** The kernel measures Newton's step up to this many bits longer than `isNear` does. */
const NEAR_SLACK_BITS = 0.6;
/** Beside a cusp every step is a near miss for a long while, and each costs a row. */
const MOST_NEAR_MISSES = 1024;

/** The periods that are tried decide which nucleus a view gets, so this measure stays the same in every release. */
function isNear(reference: Reference, radiusLog2: number): boolean {
  const { slopeX, slopeY, slopeExponent } = reference;
  return wideLog2(lastPoint(reference)) < roughLog2(Math.abs(slopeX) + Math.abs(slopeY)) + slopeExponent + radiusLog2;
}

export function carryOutSurvey(
  order: SurveyOrder,
  progress: SurveyProgress,
  kernel: OrbitKernel,
  shouldPause: () => boolean,
): SurveyReport | 'paused' {
  progress.reference ??= startReference(order, order.mostBytes);
  progress.until ??= order.search ? Math.min(order.length, 256) : order.length;
  progress.periods ??= [];
  progress.nearMisses ??= 0;
  const { reference, periods } = progress;
  for (;;) {
    const hasRoom = periods.length < MOST_PERIODS;
    const slack = progress.nearMisses < MOST_NEAR_MISSES ? NEAR_SLACK_BITS : 0;
    const nearLog2 = hasRoom ? order.radiusLog2 + slack : ZERO_EXPONENT;
    if (!growReference(reference, { until: progress.until, nearLog2 }, kernel, shouldPause)) return 'paused';
    if (reference.end === 'near') {
      if (slack === 0 || isNear(reference, order.radiusLog2)) periods.push(reference.length);
      else progress.nearMisses++;
      reference.end = 'open';
      continue;
    }
    if (reference.end === 'escaped' && hasRoom && isNear(reference, order.radiusLog2)) periods.push(reference.length);
    const isOpen = order.search && periods.length === 0 && reference.end === 'open';
    // Inside a bulb the orbit would go on for ever, and the only nucleus that it leads to is that bulb's.
    const period = isOpen ? probeOwnPoint(reference, -reference.bits)?.period : undefined;
    if (period || !isOpen || reference.length >= order.length) return reportOn(reference, period ? [period] : periods);
    progress.until = Math.min(order.length, 2 * progress.until);
  }
}

/** Z at the last point. */
export function lastPoint({ table, last }: Pick<Orbit, 'table' | 'last'>): Wide {
  const [x, y, fine] = table.subarray(last * ROW + ROW_X);
  return { x, y, exponent: Math.min(0, fine) };
}

function reportOn(reference: Reference, periods: number[]): SurveyReport {
  closeJumps(reference, reference.open);
  const { x, y, bits, length, table } = reference;
  const slope = { x: reference.slopeX, y: reference.slopeY, exponent: reference.slopeExponent };
  // The first jump now spans the whole orbit, and its A is that product.
  const growth = { x: table[ROW_A], y: table[ROW_A + 1], exponent: table[ROW_A + 2] };
  return { x, y, bits, length, z: lastPoint(reference), slope, growth, periods, isCutShort: reference.end === 'full' };
}
