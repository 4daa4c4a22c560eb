// Decides how much to probe between two rounds. Undecided samples are probed for being inside (see probe.ts), and each
// disc that is proven inside is filled at once. The samples around it are then tried with the same period, so one
// success floods its whole bulb, right up to the outline. Probing goes on while it saves more steps than it costs.

import { takeBytes } from '../../memory/workspace.js';
import { hasFolds } from '../../plane/formula.js';
import { PROBE } from '../constants.js';
import type { Kernel } from '../kernel.js';
import { hasStandardTest, type Rule } from '../rule.js';
import type { Census } from './census.js';
import { Flood, spread } from './flood.js';
import type { Sheet } from './sheet.js';

/** A sample that is proven inside is taken to save this many times its cost in the next round. */
const ROUNDS_SAVED = 3;
/** What a probe costs besides its iterations, in steps. */
const PROBE_COST = 1000;
const MOST_MISSES = 2;
/** The longest period that is sought in doubles. A lap of a cycle has no jumps there, and cannot be paused. */
const LONGEST_DIRECT_PERIOD = 2 ** 20;

/** The probes' state, which lasts from round to round. */
export interface Search {
  /** What the next round would cost for one sample, in steps. */
  sampleCost: number;
  /** The longest period that a scout, a probe without a known period, searches for. */
  horizon: number;
  /** The steps that may still go into probes which find nothing, and the most to which successes can raise that. */
  credit: number;
  mostCredit: number;
  /** The searches since the last one that found a disc. Each halves the next stake, up to MOST_MISSES times. */
  misses: number;
  /** The samples to send scouts to. The first `length` entries are in use, and `tried` of those have been tried. */
  readonly patches: Int32Array;
  length: number;
  tried: number;
  /** The samples that lie beside a proven disc and are yet to be probed. The first entry is their number. */
  readonly frontier: Int32Array;
  /** For each sample, the period with which it last joined the frontier. */
  readonly periods: Int32Array;
}

export interface Prober {
  /** The most probes in a batch, and the most of those that may be scouts. */
  readonly batch: number;
  readonly scouts: number;
  run(probes: Float64Array, horizon: number): number;
}

/**
 * The prober of a sheet without a reference, if its rule allows one. A probe follows the orbit of 0, which with a fold
 * need not fall into an attracting cycle even where there is one.
 */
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
    tried: 0,
    frontier,
    periods,
  };
}

/**
 * Prepares the search that follows a round. `stake` is the steps that it may spend without success, less what the last
 * search overspent. `roundCost` is the expected cost of the next round.
 */
export function renewSearch(search: Search, census: Census, roundCost: number, stake: number, horizon: number): void {
  const credit = Math.min(0, search.credit) + stake / 2 ** Math.min(MOST_MISSES, search.misses);
  if (stake > 0) search.misses++;
  const sampleCost = roundCost / census.undecided;
  Object.assign(search, { sampleCost, horizon, credit, mostCredit: 2 * stake, length: census.patches, tried: 0 });
}

/** Probes for as long as it pays. Returns false if it was asked to pause. */
export function searchDiscs(search: Search, sheet: Sheet, prober: Prober, shouldPause: () => boolean): boolean {
  if (search.credit <= 0) return true;
  const flood = new Flood(sheet, search.frontier, search.periods, prober.batch);
  while (search.credit > 0) {
    flood.chooseBeside();
    while (flood.scouts < prober.scouts && flood.count === flood.scouts && search.tried < search.length)
      flood.chooseScout(search.patches[spread(++search.tried, search.length)]);
    if (flood.count === 0) break;
    const spent = prober.run(flood.probes.subarray(0, flood.count * PROBE), search.horizon) + PROBE_COST * flood.count;
    const saved = ROUNDS_SAVED * search.sampleCost * flood.fill();
    if (saved > 0) search.misses = 0;
    search.credit = Math.min(search.mostCredit, search.credit + saved - spent);
    if (shouldPause()) return false;
  }
  return true;
}
