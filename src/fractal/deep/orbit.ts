// An orbit Z_0 = 0, Z_1, ... as a table. Only its waypoints are stored. The points of the segment between two
// waypoints are replayed in plain doubles, and a segment ends before that replay drifts. A row holds:
//
//   X, Y, FINE     the waypoint. FINE < 0: it is tiny, and is (X + iY) 2^FINE.
//                  FINE > 0: it is on the brink of escape, and |4 - |Z|²| = 2^-FINE.
//   NEXT, SEGMENT  the row of the next waypoint, and the steps to it
//
// and the longest jump from there (see jumps.ts):
//
//   A, B           each as re, im, exponent
//   REACH, DRIVE_REACH, NEAREST   log2 of the least |Z/A|, |Z/B| and |Z| among the points that it skips
//   STEPS, END     its length, and the row of the waypoint at which it ends
//   SHORTER        the row that holds the next shorter jump from the same waypoint, or 0

import {
  LONGEST_SEGMENT,
  ROW,
  ROW_FINE,
  ROW_NEAREST,
  ROW_NEXT,
  ROW_REACH,
  ROW_SEGMENT,
  ROW_X,
  ROW_Y,
  ZERO_EXPONENT,
} from '../constants.js';
import { roughLog2 } from '../powers.js';

export interface Orbit {
  table: Float64Array;
  /** The rows in use. */
  rows: number;
  /** The row of the last waypoint. */
  last: number;
  /** The row of the first waypoint with |Z| > 2, or 0. */
  crossing: number;
  /** C, rounded. */
  readonly cx: number;
  readonly cy: number;
}

const NUMBER_BYTES = Float64Array.BYTES_PER_ELEMENT;
/** A table of more bytes than this grows in place. A copy would double its memory until all threads had let go of it. */
const MOST_COPIED_BYTES = 2 ** 20;

export function startOrbit(cx: number, cy: number): Orbit {
  const table = new Float64Array(new SharedArrayBuffer(ROW * NUMBER_BYTES));
  table[ROW_FINE] = ZERO_EXPONENT;
  return { table, rows: 1, last: 0, crossing: 0, cx, cy };
}

/** Around c = 0 all points are 0 and δ is z, so walking on this orbit is plain iteration. Its jump is never valid. */
export const ORBIT_OF_ZERO: Orbit = { table: new Float64Array(2 * ROW), rows: 2, last: 1, crossing: 0, cx: 0, cy: 0 };
ORBIT_OF_ZERO.table.fill(ZERO_EXPONENT, ROW_REACH, ROW_NEAREST + 1);
ORBIT_OF_ZERO.table[ROW_NEXT] = 1;
ORBIT_OF_ZERO.table[ROW_SEGMENT] = LONGEST_SEGMENT - 1;

/** A table with room for `length` numbers, in memory that other threads can read; undefined if that takes over `mostBytes`. */
export function roomyTable(table: Float64Array, length: number, mostBytes: number): Float64Array | undefined {
  if (length <= table.length) return table;
  const most = Math.floor(mostBytes / NUMBER_BYTES);
  if (length > most) return undefined;
  const bytes = NUMBER_BYTES * Math.min(Math.ceil(1.25 * length), most);
  const held = table.buffer as SharedArrayBuffer;
  const buffer = held.growable
    ? held
    : new SharedArrayBuffer(bytes, bytes > MOST_COPIED_BYTES ? { maxByteLength: mostBytes } : undefined);
  if (buffer.byteLength < bytes) buffer.grow(bytes);
  const roomy = new Float64Array(buffer, 0, bytes / NUMBER_BYTES);
  if (buffer !== held) roomy.set(table);
  return roomy;
}

/** Makes room for `rows` in all. Returns false if that takes over `mostBytes`. */
export function reserve(orbit: Orbit, rows: number, mostBytes: number): boolean {
  const table = roomyTable(orbit.table, rows * ROW, mostBytes);
  orbit.table = table ?? orbit.table;
  return table !== undefined;
}

/** log2 of a waypoint's magnitude, roughly. */
export function sizeLog2At(table: Float64Array, at: number): number {
  const [x, y] = [table[at + ROW_X], table[at + ROW_Y]];
  return roughLog2(x * x + y * y) / 2 + Math.min(0, table[at + ROW_FINE]);
}
