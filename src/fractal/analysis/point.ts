// Everything about one point, from its own orbit in as much precision as that turns out to need.
import { BITS_PER_DIGIT, type Decimal, decimalToFixed } from '../../plane/decimal.js';
import { fixedToNumber } from '../../plane/fixed.js';
import { POINT } from '../constants.js';
import { growReference, type Reference, startReference } from '../deep/reference.js';
import { InteriorProbe } from '../interior/probe.js';
import type { Kernel } from '../kernel.js';
import { isStandard, isWithin, type Rule } from '../rule.js';
import { type Escapee, leave, stepEscapee } from '../settle.js';
import { survey, wideLog2 } from './survey.js';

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
}

/** Rounding errors, grown by the derivative, have to stay this many bits under 1. */
const SAFETY_BITS = 64;
const UNDECIDED = { escaped: false, count: 0, smooth: null, distance: null, distanceLog10: null, period: null };

export function examinePoint(
  order: PointOrder,
  progress: PointProgress,
  kernel: Kernel,
  shouldPause: () => boolean,
): PointReport | 'paused' {
  const { iterations } = order.rule;
  if (!isStandard(order.rule)) return examineInDoubles(order);
  const places = Math.max(0, -order.re.exponent, -order.im.exponent);
  progress.reference ??= referenceAt(order, places * BITS_PER_DIGIT + 2 * SAFETY_BITS);
  progress.until ??= Math.max(order.orbit, Math.min(iterations, 1024));
  while (growReference(progress.reference, progress.until, kernel, shouldPause)) {
    const reference: Reference = progress.reference;
    const report = (facts: Omit<PointReport, 'iterations'>) => ({
      ...facts,
      iterations,
      ...listOrbit(reference, order.orbit),
    });
    if (reference.ended) {
      const { z, slope } = survey(reference);
      if (!(wideLog2(slope) < reference.bits - SAFETY_BITS) && reference.bits < order.mostBits) {
        progress.reference = referenceAt(order, 2 * reference.bits);
        continue;
      }
      if (reference.crossing > iterations) return report(UNDECIDED);
      const [cx, cy] = [reference.re, reference.im].map((part) => fixedToNumber(part, reference.bits));
      const escapee = {
        x: z.x,
        y: z.y,
        dx: slope.x,
        dy: slope.y,
        cx,
        cy,
        drive: 2 ** -slope.exponent,
        iteration: reference.last,
      };
      return report(describeEscape(reference.crossing, escapee, slope.exponent, order.rule));
    }
    if (reference.crossing > 0 && reference.crossing <= iterations) {
      progress.until *= 2;
      continue;
    }
    const disc = new InteriorProbe(reference, -reference.bits).find(0, 0, reference.last - 1);
    if (disc || reference.last >= iterations) return report({ ...UNDECIDED, period: disc?.period ?? null });
    progress.until = Math.min(iterations, 4 * progress.until);
  }
  return 'paused';
}

function referenceAt({ re, im, mostBits }: PointOrder, wanted: number): Reference {
  const bits = 64 * Math.ceil(Math.min(wanted, mostBits) / 64);
  return startReference({ re: decimalToFixed(re, bits), im: decimalToFixed(im, bits), bits });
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

function listOrbit({ points, last, re, im, bits }: Reference, length: number): Pick<PointReport, 'orbit'> {
  const orbit = Array.from({ length: Math.min(length, last) }, (_, n): [number, number] => {
    const [x, y, fine] = points.subarray((n + 1) * POINT);
    return [x * 2 ** Math.min(fine, 0), y * 2 ** Math.min(fine, 0)];
  });
  return continueOrbit(orbit, orbit.at(-1) ?? [0, 0], [fixedToNumber(re, bits), fixedToNumber(im, bits)], length);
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
function examineInDoubles({ re, im, rule, orbit }: PointOrder): PointReport {
  const point = [re, im].map((part) => fixedToNumber(decimalToFixed(part, 256), 256));
  const [cx, cy] = rule.julia ?? point;
  const start = rule.julia ? point : [0, 0];
  const rest = { iterations: rule.iterations, ...continueOrbit([], start, [cx, cy], orbit) };
  const z: Escapee = {
    x: start[0],
    y: start[1],
    dx: rule.julia ? 1 : 0,
    dy: 0,
    cx,
    cy,
    drive: rule.julia ? 0 : 1,
    iteration: 0,
  };
  while (z.iteration < rule.iterations) {
    stepEscapee(z);
    if (!isWithin(rule, z.x, z.y)) return { ...describeEscape(z.iteration, z, 0, rule), ...rest };
  }
  return { ...UNDECIDED, ...rest };
}
