// An atlas of jumps, for pictures of z^p + c. In a dense spiral the orbits linger for thousands of steps near a cycle
// that hardly repels. All samples of a sheet have nearly the same c, so they wander in one plane and repeat each other's
// steps. The atlas cuts that plane into cells, and iterates each cell once, as a polynomial (cells.ts). Every sample that
// lands in a cell then takes its jump (jumps.ts). credit.ts decides when that pays.
import { takeBytes } from '../../memory/workspace.js';
import { CELL, GROUP, GROUP_CELLS, RINGS } from '../constants.js';
import { cAt, type Sheet } from '../rounds/sheet.js';

/** Plain data, so that a paused computation can move to another thread. */
export interface Atlas {
  /** For each group of cells (see cells.ts), the fields GROUP_LENGTH and GROUP_DEMAND. */
  readonly groups: Float64Array;
  /** The cells. Those of a group that has not been built hold arbitrary numbers. */
  readonly cells: Float64Array;
  /** The centre and the radius of a disc that holds the c of all samples. */
  readonly cx: number;
  readonly cy: number;
  readonly radius: number;
  /** What each step adds to d, as re and im. */
  readonly addend: Float64Array;
  /**
   * d is the derivative for one sample to the right. Times this, it is that for one sample up, which the records of the
   * general method hold too.
   */
  readonly upward: Float64Array;
  /** No jump goes past this iteration, so a sample that is stopped after a jump has a count within the limit. */
  readonly limit: number;
  /** The steps that the atlas has lately saved. credit.ts explains it. */
  credit: number;
  /** Its latest work, and the steps that samples advanced by it. Before any, a step is taken to cost half a direct one. */
  work: number;
  advanced: number;
}

/** In a deep sheet the samples' c differ by their rounding alone, which is under this. */
const LEAST_RADIUS = 2 ** -50;

/** `axes` are the changes of c for which a sample keeps derivatives: to the right and up, as in a `Sheet`. */
export function startAtlas(sheet: Sheet, limit: number, axes: Iterable<number>): Atlas | undefined {
  if (!sheet.hasAtlas) return undefined;
  const [rightX, rightY, upX, upY] = axes;
  const across = rightX * rightX + rightY * rightY;
  const { width, height, julia, scale, pitch, pixelSide } = sheet;
  const { buffer, byteOffset } = takeBytes(8 * 2 * RINGS * (GROUP + GROUP_CELLS * CELL));
  const groups = new Float64Array(buffer, byteOffset, 2 * RINGS * GROUP).fill(0);
  const [first, last, other] = [cAt(sheet, 0, 0), cAt(sheet, width - 1, height - 1), cAt(sheet, width - 1, 0)];
  const [cx, cy] = julia ? [sheet.juliaRe, sheet.juliaIm] : [(first[0] + last[0]) / 2, (first[1] + last[1]) / 2];
  // In choosing a stage, a sample ignores what c adds to its d on the way. That is safe if the disc is many pixels wide,
  // since the cell then ends before that part matters. A Julia set has one c, so any radius will do there.
  const least = Math.max(LEAST_RADIUS, 32 * pixelSide * pitch * scale);
  return {
    groups,
    cells: new Float64Array(buffer, byteOffset + groups.byteLength, 2 * RINGS * GROUP_CELLS * CELL),
    cx,
    cy,
    radius: julia ? 1 : Math.max(least, ...[first, other].map(([x, y]) => Math.hypot(x - cx, y - cy))),
    addend: julia ? Float64Array.of(0, 0) : Float64Array.of(rightX * scale, rightY * scale),
    upward: Float64Array.of((upX * rightX + upY * rightY) / across, (upY * rightX - upX * rightY) / across),
    limit,
    credit: 0,
    work: 1,
    advanced: 2,
  };
}
