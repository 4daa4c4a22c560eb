import { type Choice, isQuadratic } from '../plane/formula.js';
import type { THRESHOLDS } from './rounds/resolving.js';

/**
 * The settings of a field that is computed for a picture, and not for exact numbers. Such a field has resolving counts
 * (see rounds/resolving.ts) in place of smooth counts, and a sample is stopped as soon as it is known to be in a
 * thicket.
 */
export interface Picture {
  /** The samples along a pixel's side. */
  readonly pixelSide: number;
  /** The render version whose thresholds the resolving counts follow. The latest by default. */
  readonly version?: keyof typeof THRESHOLDS;
  /** Whether the colouring needs only the length of the derivative, not its direction. That makes a step cheaper. */
  readonly isScalar?: boolean;
  /** Under `auto`, the factor by which the usual bound on its work is raised. */
  readonly patience?: number;
}

/** Everything besides its position that decides what is computed for a sample. */
export interface Rule extends Choice {
  /**
   * The iteration limit. Under `auto` it is an upper bound, and the computation stops sooner once more steps would
   * change little.
   */
  readonly iterations: number;
  readonly auto: boolean;
  /** The c of a Julia set as `[re, im]`, where text keeps all digits; the sample is then z_0. */
  readonly julia?: readonly (number | string)[];
  /** A sample escapes when this norm of z is above `radius`. */
  readonly norm: number;
  readonly radius: number;
  /** Whether to track the derivative, which doubles the cost of the direct loop. */
  readonly slopes: boolean;
  /** Present for a picture in the default colouring, and absent where the counts have to be exact. Needs `slopes`. */
  readonly picture?: Picture;
  /**
   * Whether to use the methods that skip work: blocks, jumps and interior detection. Tests and benchmarks turn it off.
   */
  readonly shortcuts: boolean;
}

export function hasStandardTest({ norm, radius }: Pick<Rule, 'norm' | 'radius'>): boolean {
  return norm === 2 && radius === 2;
}

/** Whether it is the Mandelbrot set itself under the standard test. */
export function isStandard(rule: Rule): boolean {
  return hasStandardTest(rule) && !rule.julia && isQuadratic(rule);
}

export function isWithin({ norm, radius }: Pick<Rule, 'norm' | 'radius'>, x: number, y: number): boolean {
  if (norm === 2) return x * x + y * y <= radius * radius;
  return (norm === 1 ? Math.abs(x) + Math.abs(y) : Math.max(Math.abs(x), Math.abs(y))) <= radius;
}
