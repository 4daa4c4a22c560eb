// Uses an atlas where it pays. Its credit is the work that it has lately saved. While that is positive the atlas runs, and
// otherwise the direct loop does, which slowly earns the atlas another trial. A sheet whose samples end soon never tries it.
import type { Kernel } from '../kernel.js';
import type { Chunk, Sheet } from '../rounds/sheet.js';
import type { Atlas } from './atlas.js';

/** The work, in steps, that either loop gets at least before the choice between them is made again. */
const TRIAL_STEPS = 2 ** 20;
/** The direct loop adds this share of its work to the credit. So trials of an atlas that does not pay cost that share. */
const TRIAL_SHARE = 1 / 32;
/** Savings count up to this, so that a part of the sheet where the atlas fails cannot spend what another has saved. */
const MOST_CREDIT = 2 ** 24;
/** The cost of a step is measured over about this much of the latest work. */
const MEASURED_STEPS = 2 ** 24;

/** What a sample's step has lately cost with the atlas, in direct steps. Blocks that cost more give way to it. */
export function costOf(atlas?: Atlas): number {
  return atlas && atlas.credit >= 0 ? atlas.work / atlas.advanced : Number.POSITIVE_INFINITY;
}

function noteWork(atlas: Atlas, work: number, advanced: number): void {
  const kept = MEASURED_STEPS / (MEASURED_STEPS + work);
  atlas.work = kept * atlas.work + work;
  atlas.advanced = kept * atlas.advanced + advanced;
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
    const { credit } = atlas;
    const fuel = Math.min(chunk.fuel - spent, TRIAL_STEPS + (credit > 0 ? credit : -credit / TRIAL_SHARE));
    if (credit <= 0) {
      const work = direct({ ...chunk, fuel });
      if (work < fuel) return spent + work;
      spent += work;
      atlas.credit += TRIAL_SHARE * work;
      continue;
    }
    const jumping = kernel.advanceByAtlas(sheet, { ...chunk, fuel }, atlas);
    const work = jumping + (jumping < fuel ? direct(chunk) : 0);
    noteWork(atlas, work, work + atlas.credit - credit);
    atlas.credit = Math.min(MOST_CREDIT, atlas.credit);
    spent += work;
    if (jumping < fuel) break;
  }
  return spent;
}
