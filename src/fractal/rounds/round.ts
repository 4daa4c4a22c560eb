// One round takes all undecided samples of a sheet to the same iteration: first those that earlier rounds left, and
// then those that get their records during this one, as their blocks open.

import { CHUNK, SAMPLE } from '../constants.js';
import type { Kernel } from '../kernel.js';
import type { Prober } from './discs.js';
import { freeOf, type RecordList, takeList } from './records.js';
import type { Chunk, Sheet } from './sheet.js';

/** Plain data, so that a paused round can move to another thread. */
export interface Round {
  /** The iteration at which it ends. */
  until: number;
  /** The steps that it has taken. */
  spent: number;
  /** The samples that have finished this round. Those that have not lie in the same array, from `cursor` to `end`. */
  readonly samples: RecordList;
  cursor: number;
  end: number;
  /** Whether any sample has been given a record yet, in this round or an earlier one. */
  hasOpened: boolean;
}

/** The functions through which the rounds have a method work on one sheet. */
export interface Stepper {
  /**
   * Works for about `fuel` steps on the samples that have no records yet, and gives records to those that now need
   * them, by `addSamples`. Returns false if this round has nothing more for it to do.
   */
  open(round: Round, fuel: number): boolean;
  /** Advances the records of some samples. Returns the steps spent. */
  advance(chunk: Chunk): number;
  /** Present where the method can prove that samples are inside. */
  readonly prober?: Prober;
  /** Where the method's blocks are lattices: those that are still whole after a round. */
  readonly lattices?: RecordList;
}

/** The fuel of one call of a kernel: the steps between two chances to pause, which take some milliseconds. */
export const fuelOf = ({ isNative }: Kernel): number => (isNative ? 2 ** 24 : 2 ** 18);

export function firstRound({ counts }: Sheet, until: number): Round {
  // `addSamples` always has room for a whole chunk.
  const samples = takeList(counts.length + CHUNK, SAMPLE);
  return { until, spent: 0, samples, cursor: 0, end: 0, hasOpened: false };
}

export function nextRound(round: Round, until: number): void {
  Object.assign(round, { until, spent: 0, cursor: 0, end: round.samples.length });
  round.samples.length = 0;
}

/** Adds samples to the round. `write` fills `out` with up to CHUNK records, and returns the length of what it wrote. */
export function addSamples(round: Round, write: (out: Float64Array) => number): void {
  round.hasOpened = true;
  round.cursor = round.samples.length;
  round.end = round.cursor + write(freeOf(round.samples));
}

/** Returns false if it was asked to pause. */
export function runRound(
  round: Round,
  sheet: Sheet,
  stepper: Stepper,
  kernel: Kernel,
  shouldPause: () => boolean,
): boolean {
  const fuel = fuelOf(kernel);
  for (;;) {
    if (round.cursor < round.end) advanceSamples(round, sheet, stepper, kernel, fuel);
    else if (!stepper.open(round, fuel)) return true;
    if (shouldPause()) return false;
  }
}

function advanceSamples(round: Round, sheet: Sheet, stepper: Stepper, kernel: Kernel, fuel: number): void {
  const end = Math.min(round.end, round.cursor + CHUNK * SAMPLE);
  const records = round.samples.records.subarray(round.cursor, end);
  const spent = stepper.advance({ records, until: round.until, fuel });
  round.spent += spent;
  if (spent >= fuel) return;
  round.samples.length += kernel.keepUndecided(sheet, records, { size: SAMPLE, isBlock: false }, freeOf(round.samples));
  round.cursor = end;
}
