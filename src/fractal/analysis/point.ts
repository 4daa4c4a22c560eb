// Answers `/point`: the count, distance and period of one point, from its own orbit in as much precision as it needs.

import { formatDecimal } from '../../plane/decimal.js';
import { isQuadratic } from '../../plane/formula.js';
import { METHODS, methodForPoint } from '../choose-method.js';
import type { Kernel } from '../kernel.js';
import { longestAutoOrbit, type Trace } from '../method.js';
import { untilPaused } from '../pausing.js';
import { type PointFacts, type PointOrder, type PointReport, pointBits, UNDECIDED } from '../point-report.js';
import { hasStandardTest } from '../rule.js';
import { continueOrbit, type DirectTrace, followDirect, startDirect } from './in-doubles.js';

export interface PointProgress {
  trace?: Trace;
  /** The precision of that trace. */
  bits?: number;
  /** Takes the place of `trace` for a point that is followed in doubles. */
  direct?: DirectTrace;
}

/**
 * After this many steps, a Julia set of z² + c with few digits is followed in doubles, which are a hundred times as
 * fast.
 */
const LONGEST_EXACT_JULIA = 2 ** 16;
/** The characters of a number that a double holds, with its sign and point. */
const DOUBLE_CHARACTERS = 24;

function isShallowJulia({ re, im, rule }: Pick<PointOrder, 're' | 'im' | 'rule'>): boolean {
  if (rule.julia === undefined || !isQuadratic(rule)) return false;
  return [...rule.julia, ...[re, im].map(formatDecimal)].every((part) => `${part}`.length <= DOUBLE_CHARACTERS);
}

/**
 * The iteration limit that `auto` means for a point. One that is followed in doubles gets that of the faster method.
 */
export function autoLimitOf(point: Pick<PointOrder, 're' | 'im' | 'rule'>): number {
  const isDirect = !hasStandardTest(point.rule) || isShallowJulia(point);
  return longestAutoOrbit(isDirect ? METHODS.quadratic : methodForPoint(point.rule), pointBits(point.re, point.im));
}

export function examinePoint(
  order: PointOrder,
  progress: PointProgress,
  kernel: Kernel,
  shouldPause: () => boolean,
): PointReport | 'paused' {
  const examine = !hasStandardTest(order.rule) ? inDoubles : isShallowJulia(order) ? exactlyThenInDoubles : exactly;
  return untilPaused(() => examine(order, progress, kernel), shouldPause);
}

function report(facts: PointFacts, order: PointOrder, trace?: Trace): PointReport {
  const listed: [number, number][] = [];
  for (let at = 0; trace && at < Math.min(order.orbit, trace.length); at++)
    listed.push([trace.listed[2 * at], trace.listed[2 * at + 1]]);
  return { ...facts, iterations: order.rule.iterations, ...continueOrbit(listed, order) };
}

/**
 * Follows the point in high precision. It starts again with twice the bits whenever the method asks for more, as far as
 * the order allows.
 */
function exactly(order: PointOrder, progress: PointProgress, kernel: Kernel): PointReport | undefined {
  const method = methodForPoint(order.rule);
  progress.bits = Math.min(order.mostBits, progress.bits ?? Math.ceil(pointBits(order.re, order.im)));
  progress.trace ??= method.startTrace(order, progress.bits);
  const findings = method.followTrace(progress.trace, order, kernel);
  if (!findings) return undefined;
  if (!findings.needsMoreBits || progress.bits === order.mostBits) return report(findings.facts, order, progress.trace);
  Object.assign(progress, { trace: undefined, bits: 2 * progress.bits });
  return undefined;
}

/** Follows the point in doubles. Images with another escape test than the standard one are computed that way too. */
function inDoubles(order: PointOrder, progress: PointProgress): PointReport | undefined {
  progress.direct ??= startDirect(order);
  const facts = followDirect(progress.direct, order);
  return facts && report(facts, order);
}

function exactlyThenInDoubles(order: PointOrder, progress: PointProgress, kernel: Kernel): PointReport | undefined {
  const { iterations } = order.rule;
  if (!progress.direct) {
    const rule = { ...order.rule, iterations: Math.min(iterations, LONGEST_EXACT_JULIA) };
    const exact = exactly({ ...order, rule }, progress, kernel);
    if (!exact || exact.escaped || iterations <= LONGEST_EXACT_JULIA) return exact && { ...exact, iterations };
  }
  const rough = inDoubles(order, progress);
  // The exact orbit did not escape so early, so such an escape comes from rounding.
  const isWrong = rough?.escaped && rough.count <= LONGEST_EXACT_JULIA;
  return isWrong ? { ...rough, ...UNDECIDED, iterations: LONGEST_EXACT_JULIA } : rough;
}
