// Between rounds, undecided samples are probed for being inside, and each proven disc is filled at once.
import { INSIDE } from '../constants.js';
import type { Sheet } from '../sheet.js';
import type { InteriorProbe } from './probe.js';

/** A probe's step costs as much as this many of a vectorised kernel. */
const PROBE_STEP_COST = 80;
/** The share of the coming round's cost that may go into probes that find nothing. */
const STAKE = 0.02;
/** A round that is cheaper than this for each sample leaves nothing to save. */
const LEAST_SAMPLE_COST = 48;
/** The probes' state, so that they can pause. */
export interface Search {
  /** What the next round would cost for one sample, in steps. */
  readonly sampleCost: number;
  readonly horizon: number;
  credit: number;
  tried: number;
}

export function startSearch(pending: number, sampleCost: number, horizon: number): Search {
  return { sampleCost, horizon, credit: sampleCost < LEAST_SAMPLE_COST ? 0 : STAKE * pending * sampleCost, tried: 0 };
}

/** Probes for as long as it pays. Returns false if it was asked to pause. */
export function searchDiscs(
  search: Search,
  sheet: Sheet,
  pending: Int32Array,
  probe: InteriorProbe,
  shouldPause: () => boolean,
): boolean {
  const mostCredit = 4 * STAKE * pending.length * search.sampleCost;
  let nextPause = probe.work;
  while (search.credit > 0 && search.tried < pending.length) {
    // Multiples of the golden ratio spread the probes evenly, so that large discs are found first.
    const sample = pending[Math.floor(((++search.tried * 0.6180339887498949) % 1) * pending.length)];
    if (sheet.counts[sample] !== 0) continue;
    const column = sample % sheet.width;
    const row = Math.floor(sample / sheet.width);
    const before = probe.work;
    const disc = probe.find(sheet.columns[column], sheet.rows[row], search.horizon);
    // A sample that is inside would have cost later rounds too.
    const saved = disc ? 3 * search.sampleCost * fillDisc(sheet, column, row, disc.radius) : 0;
    search.credit = Math.min(mostCredit, search.credit + saved - (probe.work - before + 1) * PROBE_STEP_COST);
    if (probe.work < nextPause) continue;
    if (shouldPause()) return false;
    nextPause = probe.work + 10_000;
  }
  return true;
}

/** Returns the number of samples that it decided. */
function fillDisc(
  { columns, rows, width, height, counts }: Sheet,
  column: number,
  row: number,
  radius: number,
): number {
  const stepRe = width > 1 ? (columns[width - 1] - columns[0]) / (width - 1) : 1;
  const stepIm = height > 1 ? (rows[0] - rows[height - 1]) / (height - 1) : 1;
  const reach = Math.min(height, Math.floor(radius / stepIm));
  let filled = 0;
  for (let y = Math.max(0, row - reach); y <= Math.min(height - 1, row + reach); y++) {
    const half = Math.min(width, Math.floor(Math.sqrt(Math.max(0, radius ** 2 - ((y - row) * stepIm) ** 2)) / stepRe));
    const last = y * width + Math.min(width - 1, column + half);
    for (let sample = y * width + Math.max(0, column - half); sample <= last; sample++) {
      if (counts[sample] !== 0) continue;
      counts[sample] = INSIDE;
      filled++;
    }
  }
  return filled;
}
