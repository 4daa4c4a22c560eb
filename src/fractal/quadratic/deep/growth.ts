// The orbit of one point in high precision, with its jumps. It grows by about a millisecond of work at a time.

import { roomyTable } from '../../../memory/workspace.js';
import { fixedToNumber, rescale } from '../../../plane/fixed.js';
import type { Position } from '../../../plane/position.js';
import { LEAST_ORBIT_BITS, ROW, ROW_NEXT } from '../../constants.js';
import { addSegment, type OpenJump } from './jumps.js';
import { sizeLog2At, startOrbit } from './orbit.js';
import type { Extension, ExtensionEnd, OrbitKernel, Tail } from './segments.js';

export interface GrowingOrbit extends Tail {
  /** Why the orbit goes no further, or `open` if it can. It is `full` when its table has no more room. */
  end: ExtensionEnd | 'full';
  shareOfBits: number;
  /** The jumps that may yet be joined. The orbit is ready for samples to use when this is empty. */
  readonly unjoined: OpenJump[];
  readonly mostBytes: number;
}

/** The bits that the replay of a segment may lose. From `fromRows` rows on it may lose more, to save memory. */
const DRIFT_LOG2 = { least: 10, most: 17, fromRows: 2 ** 18 };
const SEGMENTS_PER_CALL = 256;

/** Starts the orbit of a point, with at least the point's own precision. */
export function startGrowth(point: Position, mostBytes = 2 ** 28): GrowingOrbit {
  const bits = Math.max(LEAST_ORBIT_BITS, 64 * Math.ceil(point.bits / 64));
  const [re, im] = [point.re, point.im].map((part) => rescale(part, point.bits, bits));
  const { table, rows, last, crossing, cx, cy } = startOrbit(fixedToNumber(re, bits), fixedToNumber(im, bits));
  return {
    table,
    rows,
    last,
    crossing,
    cx,
    cy,
    re,
    im,
    bits,
    x: 0n,
    y: 0n,
    length: 0,
    slopeX: 0,
    slopeY: 0,
    slopeExponent: 0,
    count: 0,
    shareOfBits: 0,
    end: 'open',
    unjoined: [],
    mostBytes,
  };
}

/** The number of steps that take the native kernel about a millisecond. */
export function stepsPerMillisecond(bits: number): number {
  const words = bits / 64;
  return Math.ceil(3e6 / (Math.min(words * words, 150 * words) + 150));
}

/** Extends an orbit towards a length, for about a millisecond. Returns whether it has reached that, or has ended. */
export function growOrbit(
  orbit: GrowingOrbit,
  goal: Pick<Extension, 'until' | 'nearLog2'> & Partial<Pick<Extension, 'driftLog2'>>,
  kernel: OrbitKernel,
): boolean {
  const isDone = () => orbit.length >= goal.until || orbit.end !== 'open';
  if (isDone()) return true;
  const { unjoined, rows, last, length } = orbit;
  const segments = Math.min(SEGMENTS_PER_CALL, goal.until - length);
  const table = roomyTable(orbit.table, ROW * (rows + 2 * segments + unjoined.length), orbit.mostBytes);
  if (table === 'full') orbit.end = table;
  if (typeof table === 'string') return isDone();
  orbit.table = table;
  const driftLog2 = goal.driftLog2 ?? (rows < DRIFT_LOG2.fromRows ? DRIFT_LOG2.least : DRIFT_LOG2.most);
  const until = Math.min(goal.until, length + Math.max(32, stepsPerMillisecond(orbit.bits)));
  orbit.end = kernel.extendOrbit(orbit, { until, nearLog2: goal.nearLog2, driftLog2, segments });
  for (let row = last; row !== orbit.last; row = orbit.table[row * ROW + ROW_NEXT]) addSegment(orbit, unjoined, row);
  orbit.shareOfBits = orbit.slopeExponent / orbit.bits;
  return isDone();
}

/** log2 |Z / D| at the last point: how far Newton's method puts the nucleus of that period. */
export function newtonStepLog2({ table, last, slopeX, slopeY, slopeExponent }: GrowingOrbit): number {
  return sizeLog2At(table, last * ROW) - Math.log2(Math.hypot(slopeX, slopeY)) - slopeExponent;
}

/** Empties a full table but for its last point, for a caller that needs only to know where the orbit leads. */
export function forgetAllButLast(orbit: GrowingOrbit): void {
  orbit.table.copyWithin(0, orbit.last * ROW, (orbit.last + 1) * ROW);
  Object.assign(orbit, { rows: 1, last: 0, crossing: 0, end: 'open' });
  orbit.unjoined.length = 0;
}
