import type { Position } from '../../plane/position.js';
import { growReference, type Reference, startReference } from '../deep/reference.js';
import { Walker } from '../deep/walker.js';
import { InteriorProbe } from '../interior/probe.js';
import type { Kernel } from '../kernel.js';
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

/** What the derivative says about an orbit. */
export interface Survey {
  /** Z and dZ/dC at the last point. */
  readonly z: Wide;
  readonly slope: Wide;
  /** log2 of the product of all |2Z| before the last point. */
  readonly growthLog2: number;
  /** The first n for which Newton's step towards Z_n = 0 is shorter than the radius asked about. */
  readonly periods: number[];
}

const MOST_PERIODS = 10;

export function survey(reference: Reference, radiusLog2 = Number.NEGATIVE_INFINITY): Survey {
  // With δc = 0 a walker stays on the orbit, and only d moves.
  const unit = -2 * reference.bits;
  const walker = new Walker(reference, unit).aim(0, 0, 1).start();
  const periods: number[] = [];
  let growthLog2 = 0;
  for (let n = 1; n <= reference.last; n++) {
    walker.step();
    const sizeLog2 = Math.log2(walker.zx * walker.zx + walker.zy * walker.zy) / 2 + walker.zExponent;
    const slopeLog2 = roughLog2(Math.abs(walker.dx) + Math.abs(walker.dy)) + walker.exponent - unit;
    if (sizeLog2 < slopeLog2 + radiusLog2 && periods.length < MOST_PERIODS) periods.push(n);
    if (n < reference.last) growthLog2 += sizeLog2 + 1;
  }
  return {
    z: { x: walker.zx, y: walker.zy, exponent: walker.zExponent },
    slope: { x: walker.dx, y: walker.dy, exponent: walker.exponent - unit },
    growthLog2,
    periods,
  };
}

export interface SurveyOrder extends Position {
  /** The orbit is followed to this length, or with `search` until it shows a period. */
  readonly length: number;
  readonly search: boolean;
  readonly radiusLog2: number;
}

/** A survey with the last point in full. */
export type SurveyReport = Survey & Pick<Reference, 'x' | 'y' | 'bits' | 'last'>;

export interface SurveyProgress {
  reference?: Reference;
  until?: number;
}

export function carryOutSurvey(
  order: SurveyOrder,
  progress: SurveyProgress,
  kernel: Kernel,
  shouldPause: () => boolean,
): SurveyReport | 'paused' {
  progress.reference ??= startReference(order);
  progress.until ??= order.search ? Math.min(order.length, 256) : order.length;
  const { reference } = progress;
  while (growReference(reference, progress.until, kernel, shouldPause)) {
    const found = survey(reference, order.radiusLog2);
    const { x, y, bits, last } = reference;
    // Inside a bulb the orbit would go on for ever, and the only nucleus that it leads to is that bulb's.
    const isOpen = found.periods.length === 0 && !reference.ended;
    const disc = order.search && isOpen ? new InteriorProbe(reference, -bits).find(0, 0, last - 1) : undefined;
    if (disc) return { ...found, periods: [disc.period], x, y, bits, last };
    if (!isOpen || last >= order.length) return { ...found, x, y, bits, last };
    progress.until = Math.min(order.length, 2 * progress.until);
  }
  return 'paused';
}
