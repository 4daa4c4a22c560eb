// A survey follows the orbit of one point of z² + c, to find the periods of the nuclei near it and the derivatives that
// Newton's method needs.

import type { Choice } from '../../plane/formula.js';
import type { Position } from '../../plane/position.js';
import type { Matrix } from '../../plane/warp.js';
import { ROW_A, ZERO_EXPONENT } from '../constants.js';
import { roughLog2 } from '../powers.js';
import { type GrowingOrbit, growOrbit, startGrowth } from '../quadratic/deep/growth.js';
import { closeJumps } from '../quadratic/deep/jumps.js';
import { lastPoint, type Wide } from '../quadratic/deep/orbit.js';
import { probeOwnPoint } from '../quadratic/deep/probe.js';
import type { OrbitKernel } from '../quadratic/deep/segments.js';

export function wideLog2({ x, y, exponent }: Wide): number {
  return Math.log2(Math.hypot(x, y)) + exponent;
}

export interface SurveyOrder extends Position {
  /** The orbit is followed to this length, or with `search` until it shows a period. */
  readonly length: number;
  readonly search: boolean;
  /** A period is reported if Newton's step to its nucleus is shorter than 2 to this power. */
  readonly radiusLog2: number;
  readonly mostBytes: number;
  readonly choice: Choice;
}

/** The result of a survey. `x` and `y` are the orbit's last point in full precision. */
export interface SurveyReport extends Pick<GrowingOrbit, 'x' | 'y' | 'bits' | 'length'> {
  /** Z and dZ/dC at the last point. */
  readonly z: Wide;
  readonly slope: Wide;
  /** For another formula than z² + c, the derivative is this matrix times the slope. */
  readonly skew?: Matrix;
  /** The product of all 2Z before the last point. */
  readonly growth: Wide;
  /** The first few n for which Newton's step towards Z_n = 0 is shorter than the radius asked about. */
  readonly periods: number[];
  /** The orbit outgrew its memory, so what it would have shown is not known. */
  readonly isCutShort: boolean;
}

export interface Survey {
  readonly orbit: GrowingOrbit;
  until: number;
  readonly periods: number[];
  nearMisses: number;
}

export const MOST_PERIODS = 10;
/** The kernel measures Newton's step up to this many bits longer than `isNear` does. */
const NEAR_SLACK_BITS = 0.6;
/**
 * A near miss is a step at which the kernel stops though `isNear` does not hold. Each costs a row of the table, and
 * beside a cusp every step is one for a long while, so they are bounded.
 */
export const MOST_NEAR_MISSES = 1024;

/**
 * Whether Newton's step from here is within the radius. The periods that pass this test decide which nucleus a view
 * gets, so it has to stay the same in every release.
 */
function isNear(orbit: GrowingOrbit, radiusLog2: number): boolean {
  const { slopeX, slopeY, slopeExponent } = orbit;
  return wideLog2(lastPoint(orbit)) < roughLog2(Math.abs(slopeX) + Math.abs(slopeY)) + slopeExponent + radiusLog2;
}

export function startSurvey(order: SurveyOrder): Survey {
  const until = order.search ? Math.min(order.length, 256) : order.length;
  return { orbit: startGrowth(order, order.mostBytes), until, periods: [], nearMisses: 0 };
}

export function followSurvey(survey: Survey, order: SurveyOrder, kernel: OrbitKernel): SurveyReport | undefined {
  const { orbit, periods } = survey;
  const hasRoom = periods.length < MOST_PERIODS;
  const slack = survey.nearMisses < MOST_NEAR_MISSES ? NEAR_SLACK_BITS : 0;
  const nearLog2 = hasRoom ? order.radiusLog2 + slack : ZERO_EXPONENT;
  if (!growOrbit(orbit, { until: survey.until, nearLog2 }, kernel)) return undefined;
  if (orbit.end === 'near') {
    if (slack === 0 || isNear(orbit, order.radiusLog2)) periods.push(orbit.length);
    else survey.nearMisses++;
    orbit.end = 'open';
    return undefined;
  }
  if (orbit.end === 'escaped' && hasRoom && isNear(orbit, order.radiusLog2)) periods.push(orbit.length);
  const isOpen = order.search && periods.length === 0 && orbit.end === 'open';
  // Inside a bulb the orbit would go on for ever, and the only nucleus that it leads to is that bulb's.
  const period = isOpen ? probeOwnPoint(orbit, -orbit.bits)?.period : undefined;
  if (period || !isOpen || orbit.length >= order.length) return reportOn(orbit, period ? [period] : periods);
  survey.until = Math.min(order.length, 2 * survey.until);
  return undefined;
}

function reportOn(orbit: GrowingOrbit, periods: number[]): SurveyReport {
  closeJumps(orbit, orbit.unjoined);
  const { x, y, bits, length, table } = orbit;
  const slope = { x: orbit.slopeX, y: orbit.slopeY, exponent: orbit.slopeExponent };
  // The first jump now spans the whole orbit, and its A is that product.
  const growth = { x: table[ROW_A], y: table[ROW_A + 1], exponent: table[ROW_A + 2] };
  return { x, y, bits, length, z: lastPoint(orbit), slope, growth, periods, isCutShort: orbit.end === 'full' };
}
