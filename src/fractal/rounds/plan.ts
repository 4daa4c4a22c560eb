// Runs the rounds of a sheet. Each round goes to twice the iteration of the one before. Between two rounds, this probes
// for the inside and decides whether to go on.

import { INSIDE } from '../constants.js';
import type { Kernel } from '../kernel.js';
import type { Rule } from '../rule.js';
import { areSpecks, budgetOf, isQuiet, isStagnant } from './auto-limit.js';
import { type Census, withAllListed, withRecords } from './census.js';
import { renewSearch, type Search, searchDiscs, startSearch } from './discs.js';
import { firstRound, nextRound, type Round, runRound, type Stepper } from './round.js';
import type { Sheet } from './sheet.js';

/** Plain data, so that a paused computation can move to another thread. */
export interface Rounds {
  readonly sheet: Sheet;
  readonly limit: number;
  readonly round: Round;
  readonly search: Search;
  /** The census after the last round that has ended. */
  census: Census;
  /** What comes next. `quiet probes` follow a quiet round (see auto-limit.ts), and may make another round needless. */
  stage: 'round' | 'probes' | 'quiet probes' | 'done' | 'over budget';
  hasProbes: boolean;
  /** The steps of all rounds that have ended. */
  spent: number;
}

const FIRST_ROUND = 256;
/**
 * The share of the coming round's cost that may go into probes that find nothing. It is higher after a quiet round,
 * where the probes may save the whole of the next.
 */
const STAKE = { busy: 0.1, quiet: 0.4 };
/** No probes are tried before a round of fewer steps than this, since they could save too little. */
const LEAST_ROUND_COST = 2 ** 19;
/**
 * Under `auto`, a round is abandoned once the sheet has used this many times its budget. The estimate before a round is
 * not enough, since the one in which blocks open can cost any multiple of the one before.
 */
const OVERRUN = 1.5;

export function startRounds(sheet: Sheet, rule: Rule, limit: number): Rounds {
  // Without shortcuts or `auto`, nothing happens between rounds.
  const round = firstRound(sheet, rule.shortcuts || rule.auto ? Math.min(limit, FIRST_ROUND) : limit);
  const census = { undecided: sheet.counts.length, escaped: 0, outline: 0, patches: 0 };
  return {
    sheet,
    limit,
    round,
    search: startSearch(sheet.counts.length),
    census,
    stage: 'round',
    hasProbes: false,
    spent: 0,
  };
}

/** Returns false if it was asked to pause. */
export function runRounds(
  rounds: Rounds,
  rule: Rule,
  stepper: Stepper,
  kernel: Kernel,
  shouldPause: () => boolean,
): boolean {
  const { sheet, round, search } = rounds;
  rounds.hasProbes = stepper.prober !== undefined;
  while (rounds.stage !== 'done' && rounds.stage !== 'over budget') {
    if (rounds.stage === 'round') {
      const hasOverrun = () => rule.auto && rounds.spent + round.spent > OVERRUN * budgetOf(rule, sheet.counts.length);
      const hasEnded = runRound(round, sheet, stepper, kernel, () => hasOverrun() || shouldPause());
      if (!hasEnded && !hasOverrun()) return false;
      rounds.stage = hasEnded ? plan(rounds, rule, stepper, kernel) : abandon(rounds);
      continue;
    }
    if (stepper.prober && !searchDiscs(search, sheet, stepper.prober, shouldPause)) return false;
    const isDone =
      rounds.stage === 'quiet probes' && areSpecks(rule, sheet.counts.length, censusOf(rounds, rule, stepper, kernel));
    if (!isDone) nextRound(round, Math.min(rounds.limit, 2 * round.until));
    rounds.stage = isDone ? 'done' : 'round';
  }
  return true;
}

/** Turns the sheet into a finished field, in which every sample that has not escaped has the count 0. */
export function endRounds({ sheet, round, stage, census, hasProbes }: Rounds, rule: Rule): void {
  // Probes have found most of the inside by now, so what is left beside a thicket is more of that thicket.
  if (stage === 'over budget' && rule.picture && hasProbes && census.escaped > 0) levelOff(sheet, round.until);
  clearCountsAbove(sheet.counts, round.until);
}

/** Gives every sample that is undecided at `until` the values of one that was stopped in a thicket there. */
function levelOff({ counts, fractions, slopesX, slopesY, paces }: Sheet, until: number): void {
  for (const [sample, count] of counts.entries()) {
    if (count === INSIDE || (count > 0 && count <= until)) continue;
    [counts[sample], paces[sample]] = [until, until / 8];
    fractions[sample] = slopesX[sample] = slopesY[sample] = 0;
  }
}

/** A sample that is inside, or that escaped only by overshooting the limit, has the count 0. */
function clearCountsAbove(counts: Uint32Array, limit: number): void {
  // V8 keeps signed integers in registers. INSIDE is negative when it is read as one.
  const signed = new Int32Array(counts.buffer, counts.byteOffset, counts.length);
  for (let sample = 0; sample < signed.length; sample++)
    if (signed[sample] < 0 || signed[sample] > limit) signed[sample] = 0;
}

function censusOf({ sheet, round, search, hasProbes }: Rounds, rule: Rule, stepper: Stepper, kernel: Kernel): Census {
  const census = kernel.takeCensus(sheet, round.until, search.patches);
  // Probes start from patches. A block one sample wide has none, and with nothing but the inside around it, it would
  // be followed up to the bound.
  if (hasProbes && census.escaped === 0 && census.patches === 0) return withAllListed(census, sheet, search.patches);
  const needsRecords = rule.picture && (!hasProbes || sheet.thicketMargin > 0);
  return needsRecords ? withRecords(census, round.samples, stepper.lattices) : census;
}

/**
 * Gives up a round halfway. Its results cover only some samples and would show as a patch, so the limit goes back to
 * that of the round before.
 */
function abandon(rounds: Rounds): Rounds['stage'] {
  const { round } = rounds;
  rounds.spent += round.spent;
  round.until = Math.floor(round.until / 2);
  return 'over budget';
}

/** Decides what follows a round that has just ended. */
function plan(rounds: Rounds, rule: Rule, stepper: Stepper, kernel: Kernel): Rounds['stage'] {
  const { sheet, round, search, census: before } = rounds;
  const samples = sheet.counts.length;
  rounds.spent += round.spent;
  if (round.until >= rounds.limit) return 'done';
  const isUntouched = !round.hasOpened && 2 * round.spent <= LEAST_ROUND_COST;
  const census = isUntouched ? before : censusOf(rounds, rule, stepper, kernel);
  const wasQuiet = rule.auto && isQuiet(rule, samples, census, before);
  rounds.census = census;
  if (census.undecided === 0 || (wasQuiet && areSpecks(rule, samples, census))) return 'done';
  if (rule.auto && (wasQuiet || census.escaped === 0) && isStagnant(samples, rounds.spent, census, before))
    return 'done';
  const cost = 2 * round.spent * Math.sqrt(census.undecided / before.undecided);
  if (rule.auto && rounds.spent + cost > budgetOf(rule, samples)) return 'over budget';
  const isWorthIt = rule.shortcuts && rounds.hasProbes && cost > LEAST_ROUND_COST;
  renewSearch(search, census, cost, isWorthIt ? cost * STAKE[wasQuiet ? 'quiet' : 'busy'] : 0, round.until / 2);
  return wasQuiet ? 'quiet probes' : 'probes';
}
