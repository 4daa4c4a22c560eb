/** Everything besides its position that decides what is computed for a sample. */
export interface Rule {
  /** The limit. Under `auto` it is the most that the samples can talk the computation into. */
  readonly iterations: number;
  readonly auto: boolean;
  /** The c of a Julia set as `[re, im]`; the sample is then z_0. */
  readonly julia?: readonly number[];
  /** A sample escapes when this norm of z is above `radius`. */
  readonly norm: number;
  readonly radius: number;
  /** Whether to track the derivative, which doubles the cost of the direct kernel. */
  readonly slopes: boolean;
  /** Whether to skip work where that is sound. Tests and benchmarks turn it off. */
  readonly shortcuts: boolean;
}

/** Under `auto`, an orbit is not followed further than this, for the memory that it takes. */
export const LONGEST_AUTO_ORBIT = 2 ** 22;

export function hasStandardTest({ norm, radius }: Pick<Rule, 'norm' | 'radius'>): boolean {
  return norm === 2 && radius === 2;
}

/** Perturbation and the proofs of the interior are for the Mandelbrot set under the standard test. */
export function isStandard(rule: Rule): boolean {
  return hasStandardTest(rule) && !rule.julia;
}

export function isWithin({ norm, radius }: Pick<Rule, 'norm' | 'radius'>, x: number, y: number): boolean {
  if (norm === 2) return x * x + y * y <= radius * radius;
  return (norm === 1 ? Math.abs(x) + Math.abs(y) : Math.max(Math.abs(x), Math.abs(y))) <= radius;
}
