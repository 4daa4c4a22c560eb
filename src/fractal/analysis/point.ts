// Everything about one point, from its own orbit in as much precision as that turns out to need.

import { BITS_PER_DIGIT, type Decimal, decimalToFixed } from '../../plane/decimal.js';
import { fixedToNumber } from '../../plane/fixed.js';
import { ROW, ROW_NEXT, ZERO_EXPONENT } from '../constants.js';
import { forgetAllButLast, growReference, type Reference, startReference } from '../deep/reference.js';
import type { OrbitKernel } from '../deep/segments.js';
import { probeOwnPoint } from '../interior/probe.js';
import { isStandard, isWithin, type Rule } from '../rule.js';
import { type Escapee, leave, stepEscapee } from '../settle.js';
import { lastPoint } from './survey.js';

export interface PointOrder {
  readonly re: Decimal;
  readonly im: Decimal;
  readonly rule: Rule;
  /** How many points of the orbit to list. */
  readonly orbit: number;
  readonly mostBits: number;
}

export interface PointReport {
  readonly escaped: boolean;
  /** The escape count, or 0. */
  readonly count: number;
  readonly smooth: number | null;
  /** The distance to the set, within a factor of about two. It is 0 where only its logarithm fits a double. */
  readonly distance: number | null;
  readonly distanceLog10: number | null;
  /** The period of the attracting cycle, which proves that the point is inside. */
  readonly period: number | null;
  /** The limit that was used. */
  readonly iterations: number;
  /** z_1, z_2, ... as `[re, im]`; it ends early where an escaped orbit outgrows doubles. */
  readonly orbit?: [number, number][];
}

export interface PointProgress {
  reference?: Reference;
  until?: number;
  listed?: [number, number][];
  /** Set once the start of the orbit has been dropped, so that it cannot be probed. */
  isForgetful?: boolean;
  /** In place of all that, for a point in doubles. */
  z?: Escapee;
}

type Following = Required<Omit<PointProgress, 'z'>>;

/** Rounding errors, grown by the derivative, have to stay this many bits under 1. */
const SAFETY_BITS = 64;
/** The orbit is kept for the probes up to this size. From there on, only its last point is. */
const MOST_TABLE_BYTES = 2 ** 26;
/** No cycle of a longer period is looked for where the point is known not to escape. */
const LONGEST_IDLE_ORBIT = 2 ** 16;
const STEPS_BETWEEN_PAUSES = 2 ** 16;
const UNDECIDED = { escaped: false, count: 0, smooth: null, distance: null, distanceLog10: null, period: null };

/** The precision with which a point's orbit is first tried. */
export function pointBits(re: Decimal, im: Decimal): number {
  return Math.max(0, -re.exponent, -im.exponent) * BITS_PER_DIGIT + 2 * SAFETY_BITS;
}

export function examinePoint(
  order: PointOrder,
  progress: PointProgress,
  kernel: OrbitKernel,
  shouldPause: () => boolean,
): PointReport | 'paused' {
  const { iterations } = order.rule;
  if (!isStandard(order.rule)) return examineInDoubles(order, progress, shouldPause);
  progress.reference ??= referenceAt(order, pointBits(order.re, order.im));
  progress.until ??= Math.max(order.orbit, Math.min(iterations, 16));
  progress.listed ??= [];
  while (follow(progress as Following, order.orbit, kernel, shouldPause)) {
    const { reference, listed }: Following = progress as Following;
    const { cx, cy, slopeX, slopeY, slopeExponent } = reference;
    const report = (facts: Omit<PointReport, 'iterations'>) => ({
      ...facts,
      iterations,
      ...continueOrbit(listed, listed.at(-1) ?? [0, 0], [cx, cy], order.orbit),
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

/** The derivative of `z` is its d times 2^`exponent`. */
function describeEscape(count: number, z: Escapee, exponent: number, rule: Rule): Omit<PointReport, 'iterations'> {
  const smooth = leave(z, rule.radius) ?? null;
  const size = Math.hypot(z.x, z.y);
  const distanceLog2 = Math.log2((size * Math.log(size)) / Math.hypot(z.dx, z.dy)) - exponent;
  const known = smooth !== null && Number.isFinite(distanceLog2);
  const [distance, distanceLog10] = known ? [2 ** distanceLog2, distanceLog2 / BITS_PER_DIGIT] : [null, null];
  return { escaped: true, count, smooth, distance, distanceLog10, period: null };
}

function continueOrbit(
  orbit: [number, number][],
  from: readonly number[],
  c: readonly number[],
  length: number,
): Pick<PointReport, 'orbit'> {
  let [x, y] = from;
  while (orbit.length < length && x * x + y * y < 1e300) {
    [x, y] = [x * x - y * y + c[0], 2 * x * y + c[1]];
    orbit.push([x, y]);
  }
  return length > 0 ? { orbit } : {};
}

/** Julia sets and other escape tests are drawn in doubles, and so are their points. */
function examineInDoubles(
  { re, im, rule, orbit }: PointOrder,
  progress: PointProgress,
  shouldPause: () => boolean,
): PointReport | 'paused' {
  const point = [re, im].map((part) => fixedToNumber(decimalToFixed(part, 256), 256));
  const [cx, cy] = rule.julia ?? point;
  const start = rule.julia ? point : [0, 0];
  const rest = { iterations: rule.iterations, ...continueOrbit([], start, [cx, cy], orbit) };
  progress.z ??= {
    x: start[0],
    y: start[1],
    dx: rule.julia ? 1 : 0,
    dy: 0,
    cx,
    cy,
    drive: rule.julia ? 0 : 1,
    iteration: 0,
  };
  const { z } = progress;
  let [markX, markY] = [Number.NaN, Number.NaN];
  while (z.iteration < rule.iterations) {
    stepEscapee(z);
    if (!isWithin(rule, z.x, z.y)) return { ...describeEscape(z.iteration, z, 0, rule), ...rest };
    // An orbit that is back at the very same doubles goes round for ever.
    if (z.x === markX && z.y === markY) break;
    if (z.iteration % STEPS_BETWEEN_PAUSES !== 0) continue;
    if (z.iteration % (2 * STEPS_BETWEEN_PAUSES) === 0 && shouldPause()) return 'paused';
    [markX, markY] = [z.x, z.y];
  }
  return { ...UNDECIDED, ...rest };
}
