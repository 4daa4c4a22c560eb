// The orbit of one point of z² + c, followed until it escapes or is proven inside.
import { MOST_TRACE_BYTES } from '../../memory/memory.js';
import { type Decimal, decimalToFixed } from '../../plane/decimal.js';
import { ROW, ROW_NEXT, ZERO_EXPONENT } from '../constants.js';
import type { Findings, Trace } from '../method.js';
import { describeEscape, type PointOrder, SAFETY_BITS, UNDECIDED } from '../point-report.js';
import { forgetAllButLast, type GrowingOrbit, growOrbit, startGrowth } from './deep/growth.js';
import { lastPoint } from './deep/orbit.js';
import { probeOwnPoint } from './deep/probe.js';
import type { OrbitKernel } from './deep/segments.js';

export interface QuadraticTrace extends Trace, GrowingOrbit {
  /** The length at which it is next probed for a cycle. */
  until: number;
  /** Set once its table was full and its start has been dropped, so that it cannot be probed. */
  isForgetful: boolean;
}

/** A point that is known not to escape is followed this far in search of its period, and no further. */
const LONGEST_IDLE_ORBIT = 2 ** 16;

export function startTrace({ re, im, rule, orbit: listing }: PointOrder, wanted: number): QuadraticTrace {
  const bits = 64 * Math.ceil(wanted / 64);
  const orbit = startGrowth({ re: decimalToFixed(re, bits), im: decimalToFixed(im, bits), bits }, MOST_TRACE_BYTES);
  const until = Math.max(listing, Math.min(rule.iterations, 16));
  return Object.assign(orbit, { listed: new Float64Array(2 * listing), until, isForgetful: false });
}

export function followTrace(trace: QuadraticTrace, order: PointOrder, kernel: OrbitKernel): Findings | undefined {
  const { iterations } = order.rule;
  growAndList(trace, order.orbit, kernel);
  if (trace.end === 'escaped') return findingsOfEscape(trace, order);
  if (trace.length < trace.until) return undefined;
  // The orbit has left the escape circle, but is not yet far enough out to end.
  if (trace.count > 0 && trace.count <= iterations) {
    trace.until *= 2;
    return undefined;
  }
  const period = trace.isForgetful ? undefined : probeOwnPoint(trace, -trace.bits)?.period;
  const isIdle = trace.length >= LONGEST_IDLE_ORBIT && isOnAxisWithin(order, trace);
  if (period || isIdle || repeats(order) || trace.length >= iterations)
    return { facts: { ...UNDECIDED, period: period ?? null } };
  trace.until = Math.min(iterations, 4 * trace.until);
  return undefined;
}

function findingsOfEscape(trace: QuadraticTrace, { rule }: PointOrder): Findings {
  const { cx, cy, slopeX, slopeY, slopeExponent, count } = trace;
  const { x, y } = lastPoint(trace);
  const escapee = { x, y, dx: slopeX, dy: slopeY, cx, cy, addend: 2 ** -slopeExponent, iteration: trace.length };
  return {
    facts: count > rule.iterations ? UNDECIDED : describeEscape(count, escapee, slopeExponent, rule),
    needsMoreBits: slopeExponent >= trace.bits - SAFETY_BITS,
  };
}

function growAndList(trace: QuadraticTrace, listing: number, kernel: OrbitKernel): void {
  const { last, length, listed, until } = trace;
  // With no drift allowed, every point is a waypoint.
  const goal = length < listing ? { until: listing, driftLog2: 0 } : { until };
  growOrbit(trace, { ...goal, nearLog2: 2 * ZERO_EXPONENT }, kernel);
  for (let [row, point] = [last, length]; point < Math.min(listing, trace.length); point++) {
    row = trace.table[row * ROW + ROW_NEXT];
    const { x, y, exponent } = lastPoint({ table: trace.table, last: row });
    listed.set([x * 2 ** exponent, y * 2 ** exponent], 2 * point);
  }
  if (trace.end !== 'full') return;
  forgetAllButLast(trace);
  trace.isForgetful = true;
}

/** Whether the point is real and lies from -2 to 1/4, where no point escapes. */
function isOnAxisWithin({ im }: PointOrder, { re, bits }: GrowingOrbit): boolean {
  const quarter = 1n << BigInt(bits - 2);
  return im.digits === 0n && re >= -8n * quarter && re <= quarter;
}

/**
 * Whether the orbit comes back exactly to an earlier point. Its c is then an algebraic integer, and only five such
 * points can be written in decimals: 0, -1, -2, i and -i.
 */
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
