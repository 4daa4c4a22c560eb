// The reference of a view of z² + c: how far its orbit has to go, and which other views it then serves.

import { fixedLog2, magnitude, rescale } from '../../plane/fixed.js';
import { centreOf, finerStep, type Grid } from '../../plane/grid.js';
import type { Position } from '../../plane/position.js';
import { ROW, ROW_FINE } from '../constants.js';
import { type GrowingOrbit, growOrbit, newtonStepLog2, startGrowth, stepsPerMillisecond } from './deep/growth.js';
import { closeJumps } from './deep/jumps.js';
import { probeOwnPoint } from './deep/probe.js';
import type { OrbitKernel } from './deep/segments.js';

export interface QuadraticReference extends GrowingOrbit {
  readonly method: 'quadratic';
  /** The orbit ends at the first step at which Newton's method puts a nucleus within 2 to this power of its point. */
  readonly nearLog2: number;
  /** The length at which its point is next probed for being inside. */
  nextProbe: number;
  insideLog2?: number;
}

/**
 * An orbit ends at the first nucleus within 2 to this power of pitches. Rebasing there loses that many bits at most.
 * Near a minibrot this is the end of the first period, so the orbit needs only one period.
 */
const NEAR_BITS = 13;
/** A reference serves samples up to 2 to this power of pitches away, which costs that many of their 53 bits. */
const FAR_BITS = 26;
/** Jumps are shorter far from a reference, so one that took under this many milliseconds serves only nearby grids... */
const CHEAP_MS = 20;
/** ...unless it has this many bits. Such an orbit passes so near to 0 that its jumps stay long even from afar. */
const ROOMY_BITS = 768;
/** A grid has more bits than it needs, so a reference serves this many zoom levels deeper than it was made for. */
const HEADROOM_BITS = 24;

function pitchLog2Of(grid: Grid): number {
  return fixedLog2(finerStep(grid), grid.bits);
}

export function startReference(grid: Grid, mostBytes?: number): QuadraticReference {
  const nearLog2 = Math.max(pitchLog2Of(grid) + NEAR_BITS, farthestLog2(grid, centreOf(grid)));
  const own = { method: 'quadratic', nearLog2, nextProbe: 1024, insideLog2: undefined } as const;
  return Object.assign(startGrowth(centreOf(grid), mostBytes), own);
}

/** log2 of a bound on the distance from a point to any sample of a grid. */
function farthestLog2(grid: Grid, point: Position): number {
  const centre = centreOf(grid);
  const away = (part: 're' | 'im') => magnitude(rescale(point[part], point.bits, grid.bits) - centre[part]);
  const halves = (grid.stepRe * BigInt(grid.width) + grid.stepIm * BigInt(grid.height)) / 2n;
  return fixedLog2(away('re') + away('im') + halves, grid.bits);
}

export function serves(reference: QuadraticReference, grid: Grid): boolean {
  if (reference.bits < grid.bits - HEADROOM_BITS || reference.bits > 2 * grid.bits) return false;
  const distanceLog2 = farthestLog2(grid, reference);
  if (reference.insideLog2 !== undefined) return distanceLog2 <= reference.insideLog2;
  const isCheap = reference.bits < ROOMY_BITS && reference.length < CHEAP_MS * stepsPerMillisecond(reference.bits);
  const reachLog2 = Math.max(
    pitchLog2Of(grid) + (isCheap ? NEAR_BITS + 2 : FAR_BITS),
    farthestLog2(grid, centreOf(grid)) + 4,
  );
  const nucleusLog2 = reference.end === 'near' ? newtonStepLog2(reference) : Number.NEGATIVE_INFINITY;
  return Math.max(distanceLog2, nucleusLog2) <= reachLog2;
}

function isLongEnough({ end, insideLog2, length, table, last }: QuadraticReference, needed: number): boolean {
  // Near the escape circle, samples that have escaped within the limit still need the orbit for their smooth count.
  return end !== 'open' || insideLog2 !== undefined || (length >= needed && table[last * ROW + ROW_FINE] <= 0);
}

export function isComplete(reference: QuadraticReference, length: number): boolean {
  return reference.unjoined.length === 0 && isLongEnough(reference, length);
}

export function extend(reference: QuadraticReference, length: number, kernel: OrbitKernel): void {
  if (!isLongEnough(reference, length)) {
    const until = Math.min(reference.nextProbe, Math.max(length, reference.length + 64));
    growOrbit(reference, { until, nearLog2: reference.nearLog2 }, kernel);
    if (reference.length >= reference.nextProbe) probe(reference);
  }
  if (isLongEnough(reference, length)) closeJumps(reference, reference.unjoined);
}

/** Tries to prove that the reference's own point is inside, which makes the rest of its orbit needless. */
function probe(reference: QuadraticReference): void {
  reference.nextProbe *= 4;
  const unit = Math.ceil(reference.nearLog2);
  const disc = probeOwnPoint(reference, unit);
  if (disc && disc.radius > 1) reference.insideLog2 = unit + Math.min(FAR_BITS, Math.log2(disc.radius));
}
