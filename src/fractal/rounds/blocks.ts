// Keeps the blocks of a sheet from round to round. A block advances until it is exhausted, which means that its
// approximation cannot take another step. It then splits into smaller blocks, or, if it is of the smallest size, it
// opens: each of its samples gets a record of its own.
import { BLOCK_EXHAUSTED, BLOCK_SIDE, CHUNK, LEAST_SIDE, RECORD_ITERATION, SPLIT } from '../constants.js';
import type { Kernel } from '../kernel.js';
import { freeOf, popRecords, pushRecords, type RecordList, takeList } from './records.js';
import { addSamples, type Round } from './round.js';
import type { BlockChunk, Sheet } from './sheet.js';

/** What a method does with its blocks. */
export interface BlockLoops {
  /** Returns the steps spent. */
  advance(chunk: BlockChunk): number;
  /** These write the records of the parts, or of the samples, that are undecided. They return the length written. */
  split(blocks: Float64Array, out: Float64Array): number;
  open(blocks: Float64Array, out: Float64Array): number;
}

export interface Blocks {
  /** The numbers in a block's record. */
  readonly size: number;
  /** The last iteration of the round to which the lists belong. */
  until: number;
  /** The blocks that have finished that round, those that have not, and those that are to be opened. */
  readonly waiting: RecordList;
  readonly due: RecordList;
  readonly exhausted: RecordList;
}

const BLOCKS_AT_ONCE = 256;
/**
 * Large blocks give way to an atlas whose steps cost less than this. Their samples may find it less useful than others
 * did, so they do so a few at a time.
 */
const CHEAP_ATLAS = 0.375;
const LARGE_BLOCKS_AT_ONCE = 8;

/**
 * The blocks of a Julia set in doubles are opened after this iteration. A Julia set has no probes, so only single
 * samples can show that they are in a cycle or stagnant.
 */
const LAST_JULIA_ITERATION = 2 ** 12;

/** The side of the block that holds a whole sheet. */
export function sideFor({ width, height }: Sheet): number {
  let side = LEAST_SIDE;
  while (side < Math.max(width, height)) side *= SPLIT;
  return side;
}

export function startBlocks({ width, height }: Sheet, whole: Float64Array): Blocks {
  // Room for as many as if blocks at the edge had all their parts.
  const most = SPLIT * SPLIT * (Math.ceil(width / (LEAST_SIDE * SPLIT)) * Math.ceil(height / (LEAST_SIDE * SPLIT)) + 1);
  const [waiting, due, exhausted] = [0, 1, 2].map(() => takeList(most, whole.length));
  pushRecords(due, whole);
  return { size: whole.length, until: 0, waiting, due, exhausted };
}

/** The `Stepper.open` of both methods: advances some blocks or opens some. Returns false if none is left this round. */
export function workOnBlocks(
  blocks: Blocks,
  atlasCost: number,
  round: Round,
  sheet: Sheet,
  loops: BlockLoops,
  kernel: Kernel,
  fuel: number,
): boolean {
  const { size, waiting, due, exhausted } = blocks;
  const opening = (size * CHUNK) / LEAST_SIDE ** 2;
  while (blocks.until < round.until && waiting.length > 0)
    due.length += kernel.keepUndecided(sheet, popRecords(waiting, CHUNK * size), { size, isBlock: true }, freeOf(due));
  blocks.until = round.until;
  // Where there is an atlas, a full chunk of samples opens at once, so that the other blocks learn whether it pays.
  if (due.length > 0 && (atlasCost === Number.POSITIVE_INFINITY || exhausted.length < opening)) {
    const isLarge = due.records[due.length - size + BLOCK_SIDE] > LEAST_SIDE;
    const count = isLarge && atlasCost < CHEAP_ATLAS ? LARGE_BLOCKS_AT_ONCE : BLOCKS_AT_ONCE;
    const records = popRecords(due, size * count).slice();
    if (sheet.julia && !sheet.perturbed && round.until > LAST_JULIA_ITERATION)
      for (let at = 0; at < records.length; at += size) records[at + BLOCK_EXHAUSTED] = 1;
    round.spent += loops.advance({ records, until: round.until, fuel, atlasCost });
    sortBlocks(blocks, records, loops);
  } else if (exhausted.length > 0) {
    const records = popRecords(exhausted, opening);
    addSamples(round, (out) => loops.open(records, out));
  } else return false;
  return true;
}

function sortBlocks({ size, until, waiting, due, exhausted }: Blocks, records: Float64Array, loops: BlockLoops): void {
  for (let at = 0; at < records.length; ) {
    const fate = fateOf(records, at, until);
    let end = at + size;
    while (end < records.length && fateOf(records, end, until) === fate) end += size;
    const run = records.subarray(at, end);
    if (fate === 'split') due.length += loops.split(run, freeOf(due));
    else pushRecords(fate === 'open' ? exhausted : fate === 'wait' ? waiting : due, run);
    at = end;
  }
}

function fateOf(records: Float64Array, at: number, until: number): 'advance' | 'wait' | 'split' | 'open' {
  if (records[at + BLOCK_EXHAUSTED]) return records[at + BLOCK_SIDE] > LEAST_SIDE ? 'split' : 'open';
  return records[at + RECORD_ITERATION] < until ? 'advance' : 'wait';
}
