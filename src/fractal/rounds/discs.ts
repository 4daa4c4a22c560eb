// Between rounds, undecided samples are probed for being inside, and each proven disc is filled at once. The samples
// around it are then tried with the same period, so one find floods its whole bulb, right up to the outline.

import { takeBytes } from '../../memory/workspace.js';
import { hasFolds } from '../../plane/formula.js';
import { PROBE } from '../constants.js';
import type { Kernel } from '../kernel.js';
import { hasStandardTest, type Rule } from '../rule.js';
import type { Census } from './census.js';
import { Flood, spread } from './flood.js';
import type { Sheet } from './sheet.js';

/** A sample that is inside would have cost later rounds too. */
const ROUNDS_SAVED = 3;
/** What a probe costs besides its steps. */
const PROBE_COST = 1000;
const MOST_MISSES = 2;
/** A lap of a cycle in doubles has no jumps, and cannot be paused. */
const LONGEST_DIRECT_PERIOD = 2 ** 20;

/** The probes' state, which lasts from round to round. */
export interface Search {
  /** What the next round would cost for one sample, in steps. */
  sampleCost: number;
  horizon: number;
  /** The steps that may still go into probes which find nothing, and the most that finds can raise that to. */
  credit: number;
  mostCredit: number;
  /** The searches since the last that found a disc. Each halves the next stake. */
  misses: number;
  /** The first `length` are the samples to look for periods at; `looked` of them have been. */
  readonly patches: Int32Array;
  length: number;
  looked: number;
  /** Its first entry counts the others, which are samples beside a proven disc. */
  readonly frontier: Int32Array;
  /** For each sample, the period with which it last joined the frontier. */
  readonly periods: Int32Array;
}

export interface Prober {
  /** How many probes to run at once: with a known period, and without. */
  readonly batch: number;
  readonly scouts: number;
  run(probes: Float64Array, horizon: number): number;
}

/** For a sheet without a reference. With a fold, the orbit of 0 need not fall into a cycle that attracts. */
export function directProberOf(rule: Rule, sheet: Sheet, kernel: Kernel): Prober | undefined {
  if (!hasStandardTest(rule) || rule.julia || hasFolds(rule)) return undefined;
  const run: Prober['run'] = (probes, horizon) =>
    kernel.probeDirect(sheet, probes, Math.min(horizon, LONGEST_DIRECT_PERIOD));
  return { batch: 128, scouts: 32, run };
}

export function startSearch(samples: number): Search {
  const { buffer, byteOffset } = takeBytes(12 * (samples + 1));
  const all = new Int32Array(buffer, byteOffset, 3 * (samples + 1)).fill(0, 0, samples + 2);
  const [periods, frontier, patches] = [0, 1, 2].map((part) =>
    all.subarray(part * (samples + 1), (part + 1) * (samples + 1)),
  );
  return {
    sampleCost: 0,
    horizon: 0,
    credit: 0,
    mostCredit: 0,
    misses: 0,
    patches,
    length: 0,
    looked: 0,
    frontier,
    periods,
  };
}

/** `stake` is the steps to risk. A debt from the last search is paid first. */
export function renewSearch(search: Search, census: Census, roundCost: number, stake: number, horizon: number): void {
  const credit = Math.min(0, search.credit) + stake / 2 ** Math.min(MOST_MISSES, search.misses);
  if (stake > 0) search.misses++;
  const sampleCost = roundCost / census.undecided;
  Object.assign(search, { sampleCost, horizon, credit, mostCredit: 2 * stake, length: census.patches, looked: 0 });
}

/** Probes for as long as it pays. Returns false if it was asked to pause. */
export function searchDiscs(search: Search, sheet: Sheet, prober: Prober, shouldPause: () => boolean): boolean {
  if (search.credit <= 0) return true;
  const flood = new Flood(sheet, search.frontier, search.periods, prober.batch);
  while (search.credit > 0) {
    flood.chooseBeside();
    while (flood.scouts < prober.scouts && flood.count === flood.scouts && search.looked < search.length)
      flood.chooseScout(search.patches[spread(++search.looked, search.length)]);
    if (flood.count === 0) break;
    const spent = prober.run(flood.probes.subarray(0, flood.count * PROBE), search.horizon) + PROBE_COST * flood.count;
    const saved = ROUNDS_SAVED * search.sampleCost * flood.fill();
    if (saved > 0) search.misses = 0;
    search.credit = Math.min(search.mostCredit, search.credit + saved - spent);
    if (shouldPause()) return false;
  }
  return true;
}
