// Uses an atlas where it pays. Its credit is the work that it has lately saved. While that is positive the atlas runs, and
// otherwise the direct loop does, which slowly earns the atlas another trial. A sheet whose samples end soon never tries it.
import { LEAST_SIDE, SPLIT } from '../constants.js';
import type { Kernel } from '../kernel.js';
import type { Chunk, Sheet } from '../rounds/sheet.js';
import type { Atlas } from './atlas.js';

/** The work, in steps, that either loop gets at least before the choice between them is made again. */
const TRIAL_STEPS = 2 ** 20;
/** The direct loop adds this share of its work to the credit. So trials of an atlas that does not pay cost that share. */
const TRIAL_SHARE = 1 / 32;
/** Savings count up to this, so that a part of the sheet where the atlas fails cannot spend what another has saved. */
const MOST_CREDIT = 2 ** 22;

/**
 * Blocks up to this side open early, so that their samples can use the atlas (see `BlockChunk`). That is the smallest
 * side before its first trial, the next larger one while it pays, and none while it loses.
 */
export function yieldingSideOf(atlas?: Atlas): number {
  if (!atlas || atlas.credit < 0) return 0;
  return atlas.credit > 0 ? SPLIT * LEAST_SIDE : LEAST_SIDE;
}

/**
 * Advances the samples of a chunk that are in doubles, by the atlas while that pays, and otherwise by `direct`, the
 * method's direct loop. That loop also takes the last steps of each sample that escapes. Returns the work done.
 */
export function advanceInDoubles(
  sheet: Sheet,
  chunk: Chunk,
  atlas: Atlas | undefined,
  kernel: Kernel,
  direct: (chunk: Chunk) => number,
): number {
  if (!atlas) return direct(chunk);
  let spent = 0;
  while (spent < chunk.fuel) {
    const pays = atlas.credit > 0;
    const fuel = Math.min(chunk.fuel - spent, TRIAL_STEPS + (pays ? atlas.credit : -atlas.credit / TRIAL_SHARE));
    const work = pays ? kernel.advanceByAtlas(sheet, { ...chunk, fuel }, atlas) : direct({ ...chunk, fuel });
    spent += work;
    if (work < fuel) return pays ? spent + direct(chunk) : spent;
    atlas.credit = Math.min(MOST_CREDIT, atlas.credit + (pays ? 0 : TRIAL_SHARE * work));
  }
  return spent;
}
