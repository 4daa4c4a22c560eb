// Everything about one point, from its own orbit in as much precision as that turns out to need.

import { type Decimal, decimalToFixed, formatDecimal } from '../../plane/decimal.js';
import { isQuadratic } from '../../plane/formula.js';
import { ROW, ROW_NEXT, ZERO_EXPONENT } from '../constants.js';
import {
  forgetAllButLast,
  growReference,
  longestAutoOrbit,
  type Reference,
  startReference,
} from '../deep/reference.js';
import type { OrbitKernel } from '../deep/segments.js';
import { longestGeneralOrbit } from '../general/reference.js';
import { probeOwnPoint } from '../interior/probe.js';
import { hasStandardTest, isStandard } from '../rule.js';
import { continueOrbit, examineExactly, examineInDoubles, type GeneralProgress } from './general-point.js';
import { describeEscape, type PointOrder, type PointReport, pointBits, SAFETY_BITS, UNDECIDED } from './report.js';
import { lastPoint } from './survey.js';

export interface PointProgress extends GeneralProgress {
  reference?: Reference;
  until?: number;
  /** Set once the start of the orbit has been dropped, so that it cannot be probed. */
  isForgetful?: boolean;
}

type Following = Required<Pick<PointProgress, 'reference' | 'until' | 'listed' | 'isForgetful'>>;

/** The orbit is kept for the probes up to this size. From there on, only its last point is. */
const MOST_TABLE_BYTES = 2 ** 26;
/** No cycle of a longer period is looked for where the point is known not to escape. */
const LONGEST_IDLE_ORBIT = 2 ** 16;
/** After so many steps, a Julia set of z² + c with few digits is followed in doubles, which are a hundred times as fast. */
const LONGEST_EXACT_JULIA = 2 ** 16;
/** The characters of a number that a double holds, with its sign and point. */
const DOUBLE_CHARACTERS = 24;

function isShallowJulia({ re, im, rule }: Pick<PointOrder, 're' | 'im' | 'rule'>): boolean {
  if (rule.julia === undefined || !isQuadratic(rule)) return false;
  return [...rule.julia, ...[re, im].map(formatDecimal)].every((part) => `${part}`.length <= DOUBLE_CHARACTERS);
}

/** What `auto` means for a point: some seconds of work at most. */
export function autoLimitOf(point: Pick<PointOrder, 're' | 'im' | 'rule'>): number {
  const isFast = isStandard(point.rule) || !hasStandardTest(point.rule) || isShallowJulia(point);
  return (isFast ? longestAutoOrbit : longestGeneralOrbit)(pointBits(point.re, point.im));
}

function examineShallowJulia(
  order: PointOrder,
  progress: PointProgress,
  shouldPause: () => boolean,
): PointReport | 'paused' {
  const { iterations } = order.rule;
  const start = { ...order, rule: { ...order.rule, iterations: Math.min(iterations, LONGEST_EXACT_JULIA) } };
  const exact = progress.plain ? undefined : examineExactly(start, progress, shouldPause);
  if (exact === 'paused') return exact;
  if (exact && (exact.escaped || iterations <= LONGEST_EXACT_JULIA)) return { ...exact, iterations };
  const rough = examineInDoubles(order, progress, shouldPause);
  // An earlier escape is the work of rounding.
  const isWrong = rough !== 'paused' && rough.escaped && rough.count <= LONGEST_EXACT_JULIA;
  return isWrong ? { ...rough, ...UNDECIDED, iterations: LONGEST_EXACT_JULIA } : rough;
}

export function examinePoint(
  order: PointOrder,
  progress: PointProgress,
  kernel: OrbitKernel,
  shouldPause: () => boolean,
): PointReport | 'paused' {
  const { iterations } = order.rule;
  if (!hasStandardTest(order.rule)) return examineInDoubles(order, progress, shouldPause);
  if (isShallowJulia(order)) return examineShallowJulia(order, progress, shouldPause);
  if (!isStandard(order.rule)) return examineExactly(order, progress, shouldPause);
  progress.reference ??= referenceAt(order, pointBits(order.re, order.im));
  progress.until ??= Math.max(order.orbit, Math.min(iterations, 16));
  progress.listed ??= [];
  while (follow(progress as Following, order.orbit, kernel, shouldPause)) {
    const { reference, listed }: Following = progress as Following;
    const { cx, cy, slopeX, slopeY, slopeExponent } = reference;
    const report = (facts: Omit<PointReport, 'iterations'>) => ({
      ...facts,
      iterations,
      ...continueOrbit(listed, order),
    });
    if (reference.end === 'escaped') {
      if (slopeExponent >= reference.bits - SAFETY_BITS && reference.bits < order.mostBits) {
        Object.assign(progress, { reference: referenceAt(order, 2 * reference.bits), listed: [], isForgetful: false });
        continue;
      }
      if (reference.count > iterations) return report(UNDECIDED);
      const { x, y } = lastPoint(reference);
      const escapee = { x, y, dx: slopeX, dy: slopeY, cx, cy, drive: 2 ** -slopeExponent, iteration: reference.length };
      return report(describeEscape(reference.count, escapee, slopeExponent, order.rule));
    }
    if (reference.count > 0 && reference.count <= iterations) {
      progress.until *= 2;
      continue;
    }
    const period = progress.isForgetful ? undefined : probeOwnPoint(reference, -reference.bits)?.period;
    const isIdle = reference.length >= LONGEST_IDLE_ORBIT && isOnAxisWithin(order, reference);
    if (period || isIdle || repeats(order) || reference.length >= iterations)
      return report({ ...UNDECIDED, period: period ?? null });
    progress.until = Math.min(iterations, 4 * progress.until);
  }
  return 'paused';
}

/** Extends the orbit to `until`, listing its first points. Returns false if it was asked to pause. */
function follow(progress: Following, listing: number, kernel: OrbitKernel, shouldPause: () => boolean): boolean {
  const { reference, listed, until } = progress;
  while (reference.length < until && reference.end !== 'escaped') {
    const { last, length } = reference;
    // With no drift allowed, every point is a waypoint.
    const goal = length < listing ? { until: listing, driftLog2: 0 } : { until };
    const isDone = growReference(reference, { ...goal, nearLog2: 2 * ZERO_EXPONENT }, kernel, shouldPause);
    for (let row = last; listed.length < Math.min(listing, reference.length); ) {
      row = reference.table[row * ROW + ROW_NEXT];
      const { x, y, exponent } = lastPoint({ table: reference.table, last: row });
      listed.push([x * 2 ** exponent, y * 2 ** exponent]);
    }
    if (reference.end === 'full') {
      forgetAllButLast(reference);
      progress.isForgetful = true;
    }
    if (!isDone) return false;
  }
  return true;
}

/** From -2 to 1/4, no real point escapes. */
function isOnAxisWithin({ im }: PointOrder, { re, bits }: Reference): boolean {
  const quarter = 1n << BigInt(bits - 2);
  return im.digits === 0n && re >= -8n * quarter && re <= quarter;
}

/** An orbit that comes back exactly is of an algebraic integer. Decimals can write five: 0, -1, -2, i and -i. */
function repeats({ re, im }: PointOrder): boolean {
  const [x, y] = [re, im].map(wholeValueOf);
  if (x === undefined || y === undefined) return false;
  const seen = new Set<string>();
  for (let [zx, zy] = [x, y]; zx * zx + zy * zy <= 4; [zx, zy] = [zx * zx - zy * zy + x, 2 * zx * zy + y]) {
    if (seen.has(`${zx} ${zy}`)) return true;
    seen.add(`${zx} ${zy}`);
  }
  return false;
}

function wholeValueOf({ digits, exponent }: Decimal): number | undefined {
  const zeros = /0*$/.exec(`${digits}`.slice(1))?.[0].length ?? 0;
  return exponent + zeros >= 0 ? Number(`${digits}e${exponent}`) : undefined;
}

function referenceAt({ re, im, mostBits }: PointOrder, wanted: number): Reference {
  const bits = 64 * Math.ceil(Math.min(wanted, mostBits) / 64);
  return startReference({ re: decimalToFixed(re, bits), im: decimalToFixed(im, bits), bits }, MOST_TABLE_BYTES);
}
