// An orbit Z_0 = 0, Z_1, ... as a table, with reference compression: only some points, its waypoints, are stored. The
// points of the segment between two waypoints are replayed, which means computed again in plain doubles, and a segment
// ends before that loses too many bits. A row holds:
//
//   X, Y, FINE     the waypoint. FINE = 0: it is X + iY. FINE < 0: it is tiny, and is (X + iY) 2^FINE.
//                  FINE > 0: it is near the escape circle, and |4 - |Z|²| = 2^-FINE.
//   NEXT, SEGMENT  the row of the next waypoint, and the steps to it
//
// and the longest jump from there (see jumps.ts):
//
//   A, B           each as re, im, exponent
//   REACH, DC_REACH, NEAREST   log2 of the least |Z/A|, |Z/B| and |Z| among the points that it skips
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
} from '../../constants.js';
import { roughLog2 } from '../../powers.js';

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

export function startOrbit(cx: number, cy: number): Orbit {
  const table = new Float64Array(ROW);
  table[ROW_FINE] = ZERO_EXPONENT;
  return { table, rows: 1, last: 0, crossing: 0, cx, cy };
}

/**
 * The orbit of C = 0, which blocks follow where there is no reference. All its points are 0, so δ is z and walking on
 * it is plain iteration. Its jump is never valid.
 */
export const ORBIT_OF_ZERO: Orbit = { table: new Float64Array(2 * ROW), rows: 2, last: 1, crossing: 0, cx: 0, cy: 0 };
ORBIT_OF_ZERO.table.fill(ZERO_EXPONENT, ROW_REACH, ROW_NEAREST + 1);
ORBIT_OF_ZERO.table[ROW_NEXT] = 1;
ORBIT_OF_ZERO.table[ROW_SEGMENT] = LONGEST_SEGMENT - 1;

/** log2 of a waypoint's magnitude, roughly. */
export function sizeLog2At(table: Float64Array, at: number): number {
  const [x, y] = [table[at + ROW_X], table[at + ROW_Y]];
  return roughLog2(x * x + y * y) / 2 + Math.min(0, table[at + ROW_FINE]);
}

/** (x + iy) 2^exponent */
export interface Wide {
  readonly x: number;
  readonly y: number;
  readonly exponent: number;
}

/** Z at the last point. */
export function lastPoint({ table, last }: Pick<Orbit, 'table' | 'last'>): Wide {
  const [x, y, fine] = table.subarray(last * ROW + ROW_X);
  return { x, y, exponent: Math.min(0, fine) };
}
