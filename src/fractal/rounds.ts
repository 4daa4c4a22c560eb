// A sheet is computed in rounds. Each takes the undecided samples twice as far as the one before. Between
// rounds they are probed for being inside.
import { hasGoneFarEnough } from './auto-limit.js';
import { CHUNK, INSIDE, POINT } from './constants.js';
import type { Orbit } from './deep/orbit.js';
import { type Search, searchDiscs, startSearch } from './interior/discs.js';
import { InteriorProbe } from './interior/probe.js';
import type { Kernel } from './kernel.js';
import { isStandard, type Rule } from './rule.js';
import type { Sheet } from './sheet.js';

/** Plain data, so that a paused computation can move to another thread. */
export interface Rounds {
  readonly sheet: Sheet;
  /** The orbit and the jumps of the perturbed kernel. */
  readonly path?: { readonly orbit: Orbit; readonly jumps: Float64Array };
  readonly limit: number;
  /** The undecided samples; those before `cursor` have had this round. */
  pending: Int32Array;
  cursor: number;
  until: number;
  search?: Search;
  /** Steps, in all and in this round. */
  spent: number;
  spentInRound: number;
}

/** Steps between two chances to pause: some milliseconds of work. */
const FUEL = { portable: 2 ** 18, native: 2 ** 24 };

/** Around c = 0 the orbit is all zeros and δ is z, so on this orbit a probe does plain iteration. */
const ORBIT_OF_ZERO: Orbit = { points: new Float64Array(1025 * POINT), last: 1024, crossing: 0 };

/** Returns false if it was asked to pause. Once it returns true, the sheet's counts are final. */
export function runRounds(rounds: Rounds, rule: Rule, kernel: Kernel, shouldPause: () => boolean): boolean {
  const { sheet, path } = rounds;
  const probe = new InteriorProbe(path?.orbit ?? ORBIT_OF_ZERO, sheet.unit, path?.jumps);
  for (;;) {
    if (rounds.search) {
      if (!searchDiscs(rounds.search, sheet, rounds.pending, probe, shouldPause)) return false;
      if (rounds.search.tried > 0) dropDecided(rounds, 0);
      rounds.search = undefined;
    }
    if (!runRound(rounds, kernel, shouldPause)) return false;
    if (!planRound(rounds, rule)) break;
  }
  clearCountsAbove(sheet.counts, rounds.until);
  return true;
}

/** A sample that is inside, or that escaped only by overshooting the limit, has the count 0. */
function clearCountsAbove(counts: Uint32Array, limit: number): void {
  for (let sample = 0; sample < counts.length; sample++) if (counts[sample] > limit) counts[sample] = 0;
}

function runRound(rounds: Rounds, kernel: Kernel, shouldPause: () => boolean): boolean {
  const { sheet, path, pending, until } = rounds;
  while (rounds.cursor < pending.length) {
    const chunk = {
      samples: pending.subarray(rounds.cursor, rounds.cursor + CHUNK),
      until,
      fuel: FUEL[kernel.name === 'portable' ? 'portable' : 'native'],
    };
    const spent = path
      ? kernel.advancePerturbed(sheet, chunk, path.orbit, path.jumps)
      : kernel.advanceDirect(sheet, chunk);
    rounds.spentInRound += spent;
    if (spent < chunk.fuel) rounds.cursor += CHUNK;
    if (shouldPause()) return false;
  }
  return true;
}

/** Drops the samples that are inside, or escaped by iteration `until`. Returns how many of them escaped. */
function dropDecided(rounds: Rounds, until: number): number {
  const { pending } = rounds;
  const { counts } = rounds.sheet;
  const inside = INSIDE;
  let kept = 0;
  let escaped = 0;
  // Without branches, because which way they would go is as good as random.
  for (let i = 0; i < pending.length; i++) {
    const count = counts[pending[i]] | 0;
    const hasEscaped = ((count - until - 1) & -count) >>> 31;
    pending[kept] = pending[i];
    kept += ((count - inside) >>> 31) - hasEscaped;
    escaped += hasEscaped;
  }
  rounds.pending = pending.subarray(0, kept);
  return escaped;
}

/** Returns whether there is another round. */
function planRound(rounds: Rounds, rule: Rule): boolean {
  const sampleCost = (2 * rounds.spentInRound) / Math.max(1, rounds.pending.length);
  const escaped = dropDecided(rounds, rounds.until);
  const left = rounds.pending.length;
  rounds.spent += rounds.spentInRound;
  if (left === 0 || rounds.until >= rounds.limit) return false;
  if (rule.auto && hasGoneFarEnough(rounds.sheet, rounds.pending, escaped, rounds.spent + left * sampleCost))
    return false;
  if (rule.shortcuts && isStandard(rule)) rounds.search = startSearch(left, sampleCost, rounds.until / 2);
  rounds.until = Math.min(rounds.limit, 2 * rounds.until);
  rounds.cursor = 0;
  rounds.spentInRound = 0;
  return true;
}
