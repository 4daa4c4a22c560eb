// Solves for the nucleus of a minibrot or bulb of period p, which is a root of Z_p(C). With λ the product of 2Z over
// the period and D = dZ_p/dC, its size is s = 1 / (λ D), as a complex number.
import { scaledToFixed } from '../../plane/fixed.js';
import { ORIGIN, type Position, subtract } from '../../plane/position.js';
import { apply, inverseOf } from '../../plane/warp.js';
import type { Wide } from '../quadratic/deep/orbit.js';
import { type SurveyOrder, type SurveyReport, wideLog2 } from './survey.js';

export const SHAPES = ['cardioid', 'disc'] as const;
export type Shape = (typeof SHAPES)[number];

export interface Root extends Position {
  readonly period: number;
  readonly sizeLog2: number;
  readonly shape: Shape;
}

export interface RootSearch {
  readonly mostBits: number;
  /** Has a survey (see survey.ts) carried out, usually by a worker. */
  survey(order: Omit<SurveyOrder, 'mostBytes' | 'choice'>): Promise<SurveyReport>;
  /** Whether it is still worth going on from a point. */
  isPromising(point: Position, period: number): boolean;
}

const NEWTON_STEPS = 48;
/** A nucleus is found to this many bits under its size, and computed with twice as many. */
export const ACCURACY_BITS = 40;
/** This many of the last bits of a computed orbit are rounding noise. */
const NOISE_BITS = 24;
/**
 * The precision is raised to this many times the bits gained so far. A point is used by the next three secant steps,
 * each of which multiplies those bits by 1.62.
 */
const BITS_AHEAD = 4.3;
/** The shape is read from the orbit of a second point, which lies 2 to the minus this times the size away. */
const NUDGE_BITS = 6;

function surveyPeriod(point: Position, length: number, { survey }: RootSearch): Promise<SurveyReport> {
  return survey({ ...point, length, search: false, radiusLog2: NOISE_BITS - point.bits });
}

export async function findRoot(start: Position, period: number, search: RootSearch): Promise<Root | undefined> {
  let point = start;
  let previous: { point: Position; z: Position; stepLog2: number } | undefined;
  for (let steps = 0; steps < NEWTON_STEPS && search.isPromising(point, period); steps++) {
    const report = await surveyPeriod(point, period, search);
    if (report.length < period) return undefined;
    // A root of Z_p may be the nucleus of a divisor of p.
    if (report.periods[0] < period) return findRoot(point, report.periods[0], search);
    const sizeLog2 = -wideLog2(report.growth) - wideLog2(report.slope);
    const stepLog2 = wideLog2(report.z) - wideLog2(report.slope);
    const finalBits = Math.min(search.mostBits, Math.ceil(2 * ACCURACY_BITS - sizeLog2));
    if (point.bits >= finalBits && stepLog2 < Math.max(sizeLog2 - ACCURACY_BITS, NOISE_BITS - point.bits)) {
      // Inside a bulb λ tends to 0, which makes any point look like the nucleus of something larger than the set.
      if (sizeLog2 > 1) return undefined;
      const nudge = scaledToFixed(1, sizeLog2 - NUDGE_BITS, point.bits);
      const nudged = await surveysBeside(point, nudge, period, search, report.skew ? 2 : 1);
      return {
        ...point,
        period,
        sizeLog2,
        shape: report.skew ? skewShapeOf(report, nudged) : shapeOf(report, nudged[0]),
      };
    }
    const gained = Math.max(0, 4 * ACCURACY_BITS - start.bits - stepLog2);
    const bits = Math.max(point.bits, Math.min(finalBits, Math.ceil(start.bits + BITS_AHEAD * gained)));
    const z = { re: report.x, im: report.y, bits: report.bits };
    // A slope in doubles gains 50 bits a step at best. Once that is the limit, the secant's slope does better.
    let step = newtonStep(report, bits);
    if (step && previous && stepLog2 < previous.stepLog2 - 24)
      step = report.skew
        ? await differenceStep(subtract(point, ORIGIN, bits), period, stepLog2, search)
        : secantStep(point, z, previous, bits);
    if (!step) return undefined;
    previous = { point, z, stepLog2 };
    point = subtract(point, step, bits);
  }
  return undefined;
}

/** Dolotin and Morozov's estimate: -s d(ln λ + ln D / 2)/dC is near 0 for a cardioid, and near 1 for a disc. */
function shapeOf(nucleus: SurveyReport, nudged: SurveyReport): Shape {
  const angleOf = ({ x, y }: Wide) => Math.atan2(y, x);
  const angle = angleOf(nucleus.growth) + angleOf(nucleus.slope);
  // The real part of the derivative of a logarithm: its change, divided by the direction of the nudge in units of s.
  const change = (part: 'growth' | 'slope') => {
    const turned = angleOf(nudged[part]) - angleOf(nucleus[part]);
    const grown = Math.LN2 * (wideLog2(nudged[part]) - wideLog2(nucleus[part]));
    return grown * Math.cos(angle) + Math.sin(turned) * Math.sin(angle);
  };
  return -(change('growth') + change('slope') / 2) * 2 ** NUDGE_BITS > 1 / 2 ? 'disc' : 'cardioid';
}

/**
 * The same for a derivative that is a matrix, and so has no angle. It uses only how much the magnitudes change, which
 * is little for a copy of the set and much for a bulb.
 */
function skewShapeOf(nucleus: SurveyReport, nudged: readonly SurveyReport[]): Shape {
  const measure = ({ growth, slope }: SurveyReport) => Math.LN2 * (wideLog2(growth) + wideLog2(slope) / 2);
  return Math.hypot(...nudged.map((each) => measure(each) - measure(nucleus))) * 2 ** NUDGE_BITS > 1 / 3
    ? 'disc'
    : 'cardioid';
}

/** Surveys a point that lies `nudge` to the right and, if `count` is 2, one that lies as far above. */
async function surveysBeside(
  point: Position,
  nudge: bigint,
  period: number,
  search: RootSearch,
  count: number,
): Promise<SurveyReport[]> {
  const right = await surveyPeriod({ ...point, re: point.re + nudge }, period, search);
  return count > 1 ? [right, await surveyPeriod({ ...point, im: point.im + nudge }, period, search)] : [right];
}

/**
 * Newton's step with a Jacobian from finite differences, which is as precise as the orbits are. It takes the place of
 * the secant step where the derivative is a matrix, since a secant measures only one direction.
 */
async function differenceStep(
  point: Position,
  period: number,
  stepLog2: number,
  search: RootSearch,
): Promise<Position | undefined> {
  const nudge = scaledToFixed(1, Math.max(stepLog2, 2 * NOISE_BITS - point.bits), point.bits);
  const { x, y } = await surveyPeriod(point, period, search);
  const [[a, c], [b, d]] = (await surveysBeside(point, nudge, period, search, 2)).map((each) => [
    each.x - x,
    each.y - y,
  ]);
  const determinant = a * d - b * c;
  if (determinant === 0n) return undefined;
  return { re: (nudge * (d * x - b * y)) / determinant, im: (nudge * (a * y - c * x)) / determinant, bits: point.bits };
}

function newtonStep({ z: end, slope, skew }: SurveyReport, bits: number): Position | undefined {
  const [x, y] = skew ? apply(inverseOf(skew), end.x, end.y) : [end.x, end.y];
  const z = { x, y, exponent: end.exponent };
  const size = slope.x * slope.x + slope.y * slope.y;
  const parts = [(z.x * slope.x + z.y * slope.y) / size, (z.y * slope.x - z.x * slope.y) / size];
  if (!parts.every(Number.isFinite) || !Number.isFinite(bits)) return undefined;
  const [re, im] = parts.map((part) => scaledToFixed(part, z.exponent - slope.exponent, bits));
  return { re, im, bits };
}

function secantStep(
  point: Position,
  z: Position,
  previous: { point: Position; z: Position },
  bits: number,
): Position | undefined {
  const run = subtract(point, previous.point, bits);
  const rise = subtract(z, previous.z, z.bits);
  const size = rise.re * rise.re + rise.im * rise.im;
  if (size === 0n) return undefined;
  const [re, im] = [z.re * rise.re + z.im * rise.im, z.im * rise.re - z.re * rise.im];
  return { re: (re * run.re - im * run.im) / size, im: (re * run.im + im * run.re) / size, bits };
}
