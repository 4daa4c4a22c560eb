// The front door to references, whichever kernel they are for.
import { type Grid, hullOf } from '../plane/grid.js';
import { longestAutoOrbit, type Reference } from './deep/reference.js';
import type { OrbitKernel } from './deep/segments.js';
import {
  completeGeneralReference,
  type GeneralReference,
  isGeneralComplete,
  longestGeneralOrbit,
  servesGeneral,
  startGeneralReference,
} from './general/reference.js';
import type { Rule } from './rule.js';
import { isGeneral } from './sheet.js';
import {
  completeViewReference,
  isViewComplete,
  servesView,
  startViewReference,
  type ViewReference,
} from './view-reference.js';

export type AnyReference = ViewReference | GeneralReference;

export function referenceFor(grid: Grid, rule: Rule, mostBytes?: number): AnyReference {
  return isGeneral(grid, rule)
    ? startGeneralReference(grid, rule, mostBytes)
    : startViewReference(hullOf(grid), mostBytes);
}

export function serves(reference: AnyReference, grid: Grid, rule: Rule): boolean {
  if ('orbit' in reference) return isGeneral(grid, rule) && servesGeneral(reference, grid, rule);
  return !isGeneral(grid, rule) && servesView(reference, hullOf(grid));
}

/** Then so is all that it serves. */
export function isProvenInside(reference: AnyReference): boolean {
  return !('orbit' in reference) && reference.insideLog2 !== undefined;
}

/** The length that an orbit which does not end needs for a grid. */
export function lengthFor(grid: Grid, rule: Rule): number {
  const longest = isGeneral(grid, rule) ? longestGeneralOrbit(grid.bits) : longestAutoOrbit(grid.bits);
  return rule.auto ? Math.min(rule.iterations, longest) : rule.iterations;
}

/** How far the samples go. On an orbit that has ended, they can go on for ever. */
export function limitWith(reference: AnyReference, grid: Grid, rule: Rule): number {
  const length = lengthFor(grid, rule);
  return reference.end !== 'open' && reference.length <= length ? rule.iterations : length;
}

export function isComplete(reference: AnyReference, length: number): boolean {
  return 'orbit' in reference ? isGeneralComplete(reference, length) : isViewComplete(reference, length);
}

/** Works towards `isComplete`, until it is asked to pause. */
export function completeReference(
  reference: AnyReference,
  length: number,
  kernel: OrbitKernel,
  shouldPause: () => boolean,
): void {
  if ('orbit' in reference) completeGeneralReference(reference, length, shouldPause);
  else completeViewReference(reference, length, kernel, shouldPause);
}

/** Nobody knows where an orbit will end, but it does once its derivative has used up its bits. */
export function shareOfBits(reference: Reference | GeneralReference): number {
  return 'orbit' in reference
    ? 1 - reference.orbit.slope.exponent / reference.pitchLog2
    : reference.slopeExponent / reference.bits;
}
