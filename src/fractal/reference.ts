// The operations on a reference orbit that are the same for both methods.
import type { Grid } from '../plane/grid.js';
import { METHODS, methodFor } from './choose-method.js';
import type { Kernel } from './kernel.js';
import { longestAutoOrbit, type Reference } from './method.js';
import { untilPaused } from './pausing.js';
import type { Rule } from './rule.js';

export function referenceFor(grid: Grid, rule: Rule, mostBytes = 2 ** 28): Reference {
  return methodFor(grid, rule).startReference(grid, rule, mostBytes);
}

export function serves(reference: Reference, grid: Grid, rule: Rule): boolean {
  const method = methodFor(grid, rule);
  return method === METHODS[reference.method] && method.serves(reference, grid, rule);
}

/** Whether the reference's point is proven inside the set. Every grid that it serves is then inside too. */
export function isProvenInside({ insideLog2 }: Reference): boolean {
  return insideLog2 !== undefined;
}

/** The length to which a grid needs its reference orbit computed, unless the orbit ends sooner. */
export function lengthFor(grid: Grid, rule: Rule): number {
  return rule.auto ? Math.min(rule.iterations, longestAutoOrbit(methodFor(grid, rule), grid.bits)) : rule.iterations;
}

/**
 * The iteration limit of a grid's samples. If the orbit has ended they are rebased there, so its length is no limit.
 */
export function limitWith(reference: Reference, grid: Grid, rule: Rule): number {
  const length = lengthFor(grid, rule);
  return reference.end !== 'open' && reference.length <= length ? rule.iterations : length;
}

export function isComplete(reference: Reference, length: number): boolean {
  return METHODS[reference.method].isComplete(reference, length);
}

/** Extends the reference until it is complete for `length` steps, or until it is asked to pause. */
export function completeReference(
  reference: Reference,
  length: number,
  kernel: Kernel,
  shouldPause: () => boolean,
): void {
  const method = METHODS[reference.method];
  const work = () => (method.isComplete(reference, length) ? true : void method.extend(reference, length, kernel));
  untilPaused(work, shouldPause);
}
