// One round takes all that is undecided in a sheet to the same iteration: first the samples that earlier rounds left,
// and then the blocks, which split and at last open into more samples. The general kernel has no blocks.

import { addWholeBlock, mostBlocks } from './blocks/split.js';
import {
  BLOCK,
  BLOCK_SIDE,
  BLOCK_SPENT,
  CHUNK,
  HIGHEST_COUNT,
  JUMP_TOLERANCE_LOG2,
  LEAST_SIDE,
  RECORD_ITERATION,
  ROW_DRIVE_REACH,
  ROW_END,
  ROW_STEPS,
  SAMPLE,
} from './constants.js';
import type { Orbit } from './deep/orbit.js';
import { openSamples } from './general/open.js';
import type { Track } from './general/table.js';
import type { Kernel } from './kernel.js';
import { freeOf, popRecords, pushRecords, type RecordList, takeList } from './records.js';
import type { Chunk, Sheet } from './sheet.js';

/** Plain data, so that a paused round can move to another thread. */
export interface Round {
  until: number;
  /** The steps that it has taken. */
  spent: number;
  /** These have had this round. The samples from `cursor` to `end` of the same records have not. */
  readonly samples: RecordList;
  cursor: number;
  end: number;
  /** Whether any block has been opened yet, in any round. */
  hasOpened: boolean;
  /** Blocks that have had this round, that have not, and that are to be opened. */
  waiting: RecordList;
  due: RecordList;
  readonly spentBlocks: RecordList;
}

/** Steps between two chances to pause: some milliseconds of work. */
const FUEL = { portable: 2 ** 18, native: 2 ** 24 };
const CHEAP_PERIODS = 32;
const BLOCKS_AT_ONCE = 256;

export function firstRound(sheet: Sheet, until: number): Round {
  const [waiting, due, spentBlocks] = [0, 1, 2].map(() => takeList(mostBlocks(sheet), BLOCK));
  const samples = takeList(mostBlocks(sheet) * LEAST_SIDE ** 2, SAMPLE);
  if (!sheet.general) addWholeBlock(sheet, due);
  return {
    until,
    spent: 0,
    samples,
    cursor: 0,
    end: sheet.general ? openSamples(sheet, samples) : 0,
    hasOpened: sheet.general,
    waiting,
    due,
    spentBlocks,
  };
}

export function nextRound(round: Round, sheet: Sheet, until: number, kernel: Kernel): void {
  const { samples, waiting, due } = round;
  while (waiting.length > 0)
    due.length += kernel.keepUndecided(sheet, popRecords(waiting, CHUNK * BLOCK), BLOCK, freeOf(due));
  Object.assign(round, { until, spent: 0, cursor: 0, end: samples.length });
  samples.length = 0;
}

/** Returns false if it was asked to pause. */
export function runRound(
  round: Round,
  sheet: Sheet,
  reference: Orbit | Track,
  kernel: Kernel,
  shouldPause: () => boolean,
): boolean {
  const fuel = FUEL[kernel.name === 'portable' ? 'portable' : 'native'];
  const orbit = reference as Orbit;
  for (;;) {
    if (round.cursor < round.end) advanceSamples(round, sheet, reference, kernel, fuel);
    else if (round.due.length > 0) advanceSomeBlocks(round, sheet, orbit, kernel, fuel);
    else if (round.spentBlocks.length > 0) {
      const blocks = popRecords(round.spentBlocks, (BLOCK * CHUNK) / LEAST_SIDE ** 2);
      round.hasOpened = true;
      round.cursor = round.samples.length;
      round.end = round.cursor + kernel.openBlocks(sheet, blocks, orbit, freeOf(round.samples));
    } else return true;
    if (shouldPause()) return false;
  }
}

/**
 * Where one jump takes any sample round the whole orbit, stopping for a round would cost more than many periods do. So
 * samples run ahead of the rounds, to this iteration.
 */
function cheapStretchOf({ columns, rows, moves, unit, shortcuts }: Sheet, { table, last }: Orbit): number {
  const sides =
    Math.max(2, Math.abs(moves[0]) + Math.abs(moves[1]), Math.abs(moves[2]) + Math.abs(moves[3])) *
    (columns.length + rows.length);
  const distanceLog2 = Math.log2(Math.abs(columns[0]) + Math.abs(rows[0]) + sides);
  const isValid = table[ROW_END] === last && 2 * distanceLog2 + unit - JUMP_TOLERANCE_LOG2 < table[ROW_DRIVE_REACH];
  return shortcuts && isValid ? Math.min(HIGHEST_COUNT, CHEAP_PERIODS * table[ROW_STEPS]) : 0;
}

function advanceChunk(sheet: Sheet, chunk: Chunk, reference: Orbit | Track, kernel: Kernel): number {
  if (sheet.general)
    return (
      (sheet.perturbed ? kernel.advanceTracked(sheet, chunk, reference as Track) : 0) +
      kernel.advancePlain(sheet, chunk)
    );
  return (
    (sheet.perturbed ? kernel.advancePerturbed(sheet, chunk, reference as Orbit) : 0) +
    kernel.advanceDirect(sheet, chunk)
  );
}

function advanceSamples(round: Round, sheet: Sheet, reference: Orbit | Track, kernel: Kernel, fuel: number): void {
  const end = Math.min(round.end, round.cursor + CHUNK * SAMPLE);
  const until = Math.max(round.until, sheet.general ? 0 : cheapStretchOf(sheet, reference as Orbit));
  const chunk = { records: round.samples.records.subarray(round.cursor, end), until, fuel };
  const spent = advanceChunk(sheet, chunk, reference, kernel);
  round.spent += spent;
  if (spent >= fuel) return;
  round.samples.length += kernel.keepUndecided(sheet, chunk.records, SAMPLE, freeOf(round.samples));
  round.cursor = end;
}

function advanceSomeBlocks(round: Round, sheet: Sheet, orbit: Orbit, kernel: Kernel, fuel: number): void {
  const { due, waiting, spentBlocks, until } = round;
  const records = popRecords(due, BLOCK * BLOCKS_AT_ONCE).slice();
  round.spent += kernel.advanceBlocks(sheet, { records, until, fuel }, orbit);
  for (let at = 0; at < records.length; ) {
    const fate = fateOf(records, at, until);
    let end = at + BLOCK;
    while (end < records.length && fateOf(records, end, until) === fate) end += BLOCK;
    const run = records.subarray(at, end);
    if (fate === 'split') due.length += kernel.splitBlocks(sheet, run, freeOf(due));
    else pushRecords(fate === 'open' ? spentBlocks : fate === 'wait' ? waiting : due, run);
    at = end;
  }
}

function fateOf(records: Float64Array, at: number, until: number): 'advance' | 'wait' | 'split' | 'open' {
  if (records[at + BLOCK_SPENT]) return records[at + BLOCK_SIDE] > LEAST_SIDE ? 'split' : 'open';
  return records[at + RECORD_ITERATION] < until ? 'advance' : 'wait';
}
