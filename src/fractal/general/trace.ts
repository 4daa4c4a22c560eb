// The orbit of one point of any formula, or of a Julia set, followed until it escapes or falls into a cycle.
import { decimalToFixed } from '../../plane/decimal.js';
import { fixedToNumber } from '../../plane/fixed.js';
import { formulaOf } from '../../plane/formula.js';
import { CIRCLE_MARGIN, ORBIT_GUARD_BITS, POINT, POINT_EXPONENT, POINT_MARGIN } from '../constants.js';
import type { Findings, Trace } from '../method.js';
import { describeEscape, type PointOrder, UNDECIDED } from '../point-report.js';
import { leaveAsEscapee } from './direct.js';
import { type Exact, exactJulia, periodOf, startExact, stepExact, stepsPerMillisecond, writePoint } from './exact.js';
import { NOTHING, normLog2, ONE } from './matrix.js';
import type { State } from './step.js';

export interface GeneralTrace extends Trace, Exact {
  /** The computed orbit is as good as the true orbit of a point that lies 2 to this power away. */
  readonly errorLog2: number;
  /** The escape count, or 0. */
  count: number;
}

/** A point's start, and what each step adds, in doubles. */
export function inDoubles({ re, im, rule }: PointOrder): { start: State; addend: State } {
  const own = Float64Array.of(...[re, im].map((part) => fixedToNumber(decimalToFixed(part, 256), 256)), 1, 0, 0, 1);
  const other = Float64Array.of(...(rule.julia?.map(Number) ?? [0, 0]), 0, 0, 0, 0);
  return rule.julia ? { start: own, addend: other } : { start: other, addend: own };
}

export function startTrace({ re, im, rule, orbit }: PointOrder, wanted: number): GeneralTrace {
  const formula = formulaOf(rule);
  const bits = ORBIT_GUARD_BITS + wanted * (rule.julia ? formula.power : 1);
  const point = { re: decimalToFixed(re, bits), im: decimalToFixed(im, bits), bits };
  const move = { ...ONE, exponent: -wanted };
  const exact = rule.julia
    ? startExact(formula, exactJulia(rule.julia, bits), point, move, NOTHING)
    : startExact(formula, point, { re: 0n, im: 0n, bits }, NOTHING, move);
  return Object.assign(exact, { errorLog2: -wanted, count: 0, listed: new Float64Array(2 * orbit), shareOfBits: 0 });
}

export function followTrace(trace: GeneralTrace, order: PointOrder): Findings | undefined {
  const point = new Float64Array(POINT);
  writePoint(trace, point, 0);
  for (let steps = stepsPerMillisecond(trace.c.bits); steps > 0; steps--) {
    if (trace.count === 0 && trace.length >= order.rule.iterations) return { facts: UNDECIDED };
    stepExact(trace, point, 0);
    const size = writePoint(trace, point, 0);
    const [x, y] = [0, 1].map((part) => point[part] * 2 ** point[POINT_EXPONENT]);
    if (trace.length <= order.orbit) trace.listed.set([x, y], 2 * (trace.length - 1));
    if (point[POINT_MARGIN] < 0) trace.count ||= trace.length;
    if (trace.count > 0 && (size > 4 + 4 * CIRCLE_MARGIN || point[POINT_MARGIN] >= 0))
      return findingsOfEscape(trace, order, x, y);
    const period = periodOf(trace);
    if (period && trace.count === 0) return { facts: { ...UNDECIDED, period: order.rule.julia ? null : period } };
  }
  trace.shareOfBits = 1 - trace.slope.exponent / trace.errorLog2;
  return undefined;
}

function findingsOfEscape(trace: GeneralTrace, order: PointOrder, x: number, y: number): Findings {
  const [[a, b, c, d], exponent] = [trace.slope.matrix, trace.slope.exponent - trace.errorLog2];
  const addend = inDoubles(order).addend.map((part, at) => (at < 2 ? part : part && 2 ** -exponent));
  const state = Float64Array.of(x, y, a, c, b, d);
  const escapee = leaveAsEscapee(trace.formula, state, addend, trace.length, order.rule.radius);
  return {
    facts: describeEscape(trace.count, escapee, exponent, order.rule),
    needsMoreBits: normLog2(trace.slope) > 0,
  };
}
