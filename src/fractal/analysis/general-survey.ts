// A survey (see survey.ts) for any formula. The derivative is a matrix there. The report's `slope` is therefore
// a real number, the square root of the determinant's magnitude, and its `skew` is the matrix divided by that.
import { type Choice, formulaOf } from '../../plane/formula.js';
import { ORIGIN } from '../../plane/position.js';
import { apply, inverseOf, type Matrix } from '../../plane/warp.js';
import { ORBIT_GUARD_BITS, POINT_EXPONENT, POINT_MARGIN, ZERO_EXPONENT } from '../constants.js';
import { startExact } from '../general/exact.js';
import { NOTHING, ONE } from '../general/matrix.js';
import { pointAt } from '../general/orbit.js';
import { type FillingOrbit, fillOrbit, startFilling } from '../general/points.js';
import type { Kernel } from '../kernel.js';
import { MOST_NEAR_MISSES, MOST_PERIODS, type SurveyOrder, type SurveyReport, wideLog2 } from './survey.js';

export interface GeneralSurvey {
  readonly orbit: FillingOrbit;
  readonly periods: number[];
  // The passes near 0 whose nucleus, by Newton's step, lies outside the search radius.
  nearMisses: number;
}

export function startGeneralSurvey(
  { re, im, bits, radiusLog2, mostBytes }: SurveyOrder,
  choice: Choice,
): GeneralSurvey {
  const more = BigInt(ORBIT_GUARD_BITS);
  const c = { re: re << more, im: im << more, bits: bits + ORBIT_GUARD_BITS };
  const exact = startExact(formulaOf(choice), c, ORIGIN, NOTHING, { ...ONE, exponent: Math.ceil(radiusLog2) });
  return { orbit: startFilling(exact, { isJulia: false, toleranceLog2: 0, mostBytes }), periods: [], nearMisses: 0 };
}

/** Follows the orbit for about a millisecond. Returns the report once the survey has ended. */
export function followGeneralSurvey(
  survey: GeneralSurvey,
  order: SurveyOrder,
  kernel: Kernel,
): SurveyReport | undefined {
  const { orbit, periods } = survey;
  const wantsPeriods = periods.length < MOST_PERIODS && survey.nearMisses < MOST_NEAR_MISSES;
  // Once a search has found a period, it goes on to twice that length for others.
  const until = order.search && periods.length > 0 ? Math.min(order.length, 2 * periods[0]) : order.length;
  // `end` is negative if the orbit has come near 0 or escaped, the period if it has found a cycle, 0 if it has only
  // gone on, and 'full' if its table cannot grow.
  const end = orbit.last < until ? fillOrbit(orbit, until, wantsPeriods ? 0 : ZERO_EXPONENT, kernel) : 0;
  if (end === 'full') return { ...stateOf(survey, order), growth: ONE_WIDE, isCutShort: true };
  if (end < 0 && newtonStepLog2(stateOf(survey, order)) < order.radiusLog2) periods.push(orbit.last);
  else if (end < 0) survey.nearMisses++;
  // Inside a bulb, the only nucleus that the orbit leads to is that bulb's.
  const isCaught = end > 0 && order.search;
  if (isCaught && periods.length === 0) periods.push(end);
  const hasEscaped = orbit.table[pointAt(orbit.last) + POINT_MARGIN] < 0;
  if (!isCaught && !hasEscaped && orbit.last < until) return undefined;
  return { ...stateOf(survey, order), growth: growthOf(orbit), isCutShort: false };
}

const ONE_WIDE = { x: 1, y: 0, exponent: 0 };

type State = Omit<SurveyReport, 'growth' | 'isCutShort'> & { readonly skew: Matrix };

function stateOf({ orbit: { table, last, exact }, periods }: GeneralSurvey, { radiusLog2 }: SurveyOrder): State {
  const [[a, b, c, d], at] = [exact.slope.matrix, pointAt(last)];
  const scale = Math.sqrt(Math.abs(a * d - b * c));
  return {
    x: exact.z.re,
    y: exact.z.im,
    bits: exact.z.bits,
    length: last,
    z: { x: table[at], y: table[at + 1], exponent: table[at + POINT_EXPONENT] },
    slope: { x: scale, y: 0, exponent: exact.slope.exponent - Math.ceil(radiusLog2) },
    skew: [a / scale, b / scale, c / scale, d / scale],
    periods,
  };
}

/** log2 of the distance to the nucleus of this period, as one step of Newton's method estimates it. */
function newtonStepLog2({ z, slope, skew }: State): number {
  return Math.log2(Math.hypot(...apply(inverseOf(skew), z.x, z.y))) + z.exponent - wideLog2(slope);
}

/** The (p - 1)-th root of the product of all |p Z^(p-1)| before the last point. A minibrot's size follows from it. */
function growthOf({ table, last, exact }: FillingOrbit): SurveyReport['growth'] {
  const { power } = exact.formula;
  let exponent = ((last - 1) * Math.log2(power)) / (power - 1);
  for (let point = 1; point < last; point++) {
    const at = pointAt(point);
    exponent += Math.log2(table[at] ** 2 + table[at + 1] ** 2) / 2 + table[at + POINT_EXPONENT];
  }
  return { ...ONE_WIDE, exponent };
}
