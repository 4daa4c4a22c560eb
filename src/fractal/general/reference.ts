// The reference of the general method: how far its orbit has to go, and which other views it then serves.
import { fixedLog2, fixedToNumber } from '../../plane/fixed.js';
import { formulaOf } from '../../plane/formula.js';
import { centreOf, finerStep, type Grid, warped } from '../../plane/grid.js';
import { ORIGIN, type Position, subtract } from '../../plane/position.js';
import { apply, IDENTITY, inverseOf } from '../../plane/warp.js';
import { JUMP_TOLERANCE_LOG2, ORBIT_GUARD_BITS, POINT_MARGIN } from '../constants.js';
import type { Kernel } from '../kernel.js';
import type { Reference } from '../method.js';
import type { Rule } from '../rule.js';
import { exactJulia, linearReachLog2, startExact } from './exact.js';
import { NOTHING, normLog2, ONE } from './matrix.js';
import { type Cycle, pointAt } from './orbit.js';
import { appendPoint, type FillingOrbit, fillOrbit, isNearZero, NO_CYCLE, NO_POINT, startFilling } from './points.js';

export interface GeneralReference extends FillingOrbit, Reference {
  /** All that it was computed for besides the place: the formula, the warp and the tolerance. */
  readonly key: string;
  readonly pitchLog2: number;
  /** The orbit ends at the first point where a sample 2 to this power of pitches away could be at 0. */
  readonly nearBits: number;
  end: 'open' | 'ended' | 'full';
}

/** The least `nearBits` of a reference. */
const NEAR_BITS = 13;
/** The same for the orbit of 0 in a Julia set. Samples leave it only at its end, so it can afford to lose more bits. */
const ZERO_NEAR_BITS = 30;
/** A reference that is not for a Julia set serves samples up to 2 to this power of pitches away... */
const FAR_BITS = 22;
/** ...and views this many zoom levels deeper than its own. */
const HEADROOM_BITS = 8;
const PICTURE_TOLERANCE_LOG2 = -10;
/** A sample is caught in the reference's cycle if its δ lies this many bits under `linearReachLog2`. */
const TRAP_BITS = 30;

const toleranceOf = ({ picture }: Rule): number => (picture ? PICTURE_TOLERANCE_LOG2 : JUMP_TOLERANCE_LOG2);

function keyOf({ warp }: Grid, rule: Rule): string {
  return `${rule.formula} ${rule.power} ${rule.julia} ${warp?.matrix} ${toleranceOf(rule)}`;
}

/** log2 of a bound on the distance from a point to any sample of a grid, in pitches of 2^`pitchLog2`. */
function distanceBits(grid: Grid, point: Position, pitchLog2: number): number {
  const { re, im, bits } = subtract(warped(grid, centreOf(grid)), point);
  const [x, y] = [re, im].map((part) => fixedToNumber(part, bits + pitchLog2));
  const sides = fixedToNumber(
    grid.stepRe * BigInt(grid.width) + grid.stepIm * BigInt(grid.height),
    grid.bits + pitchLog2,
  );
  return Math.log2(Math.hypot(...apply(inverseOf(grid.warp?.matrix ?? IDENTITY), x, y)) + sides / 2);
}

export function startReference(grid: Grid, rule: Rule, mostBytes: number): GeneralReference {
  const centre = warped(grid, centreOf(grid));
  const formula = formulaOf(rule);
  const pitchLog2 = Math.floor(fixedLog2(finerStep(grid), grid.bits));
  const move = { matrix: grid.warp?.matrix ?? IDENTITY, exponent: pitchLog2 };
  // Near 0, a step of a Julia set raises the pitch to its power.
  const bits = ORBIT_GUARD_BITS + 32 + Math.max(0, -pitchLog2) * (rule.julia ? formula.power : 1);
  const exact = rule.julia
    ? startExact(formula, exactJulia(rule.julia, bits), centre, move, NOTHING)
    : startExact(formula, subtract(centre, ORIGIN, Math.max(bits, centre.bits)), ORIGIN, NOTHING, move);
  const reference: GeneralReference = {
    ...centre,
    ...startFilling(exact, { isJulia: rule.julia !== undefined, toleranceLog2: toleranceOf(rule), mostBytes }),
    method: 'general',
    shareOfBits: 0,
    key: keyOf(grid, rule),
    pitchLog2,
    nearBits: Math.max(NEAR_BITS, distanceBits(grid, centre, pitchLog2) + 1),
    length: 0,
    end: 'open',
  };
  if (rule.julia && isNearZero(reference, exact, reference.nearBits)) endOrbit(reference, NO_CYCLE);
  return reference;
}

export function serves(reference: GeneralReference, grid: Grid, rule: Rule): boolean {
  const { key, isJulia, pitchLog2, nearBits } = reference;
  const own = Math.floor(fixedLog2(finerStep(grid), grid.bits));
  if (key !== keyOf(grid, rule) || own < pitchLog2 - (isJulia ? 0 : HEADROOM_BITS)) return false;
  return isJulia
    ? distanceBits(grid, reference, pitchLog2) <= nearBits
    : distanceBits(grid, reference, own) <= Math.max(FAR_BITS, nearBits);
}

export function isComplete({ end, length, table, last }: GeneralReference, needed: number): boolean {
  // Samples that have escaped within the limit still need the orbit for their smooth count.
  const isNearCircle = table[pointAt(last) + POINT_MARGIN] <= 0 && length < 2 * needed + 2 ** 16;
  return end !== 'open' || (length >= needed && !isNearCircle);
}

export function extend(reference: GeneralReference, needed: number, kernel: Kernel): void {
  const { exact } = reference;
  const end = fillOrbit(reference, needed, nearBitsOf(reference), kernel);
  if (end === 'full') {
    reference.end = end;
    return;
  }
  reference.length = exact.length;
  reference.shareOfBits = 1 - exact.slope.exponent / reference.pitchLog2;
  if (end > 0) endOrbit(reference, { start: reference.last - end, trapLog2: linearReachLog2(exact) - TRAP_BITS });
  else if (end < 0) endOrbit(reference, NO_CYCLE);
}

function nearBitsOf({ firstLast, nearBits }: GeneralReference): number {
  return firstLast === NO_POINT ? nearBits : ZERO_NEAR_BITS;
}

function endOrbit(reference: GeneralReference, cycle: Cycle): void {
  const { exact, isJulia, firstLast, last } = reference;
  if (!isJulia || firstLast !== NO_POINT) {
    Object.assign(reference, { end: 'ended', cycle });
    return;
  }
  Object.assign(reference, { firstLast: last, zero: last + 1, firstCycle: cycle });
  // The orbit of 0 has no derivative per sample. To set its precision, its first step gives it the least derivative
  // that a rebased sample can have.
  const exponent = cycle === NO_CYCLE ? Math.floor(exact.formula.power * Math.min(0, normLog2(exact.slope))) : 0;
  reference.exact = startExact(exact.formula, exact.c, ORIGIN, NOTHING, { ...ONE, exponent });
  appendPoint(reference, reference.exact);
  reference.length = 0;
}
