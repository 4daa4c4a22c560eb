// `iterations=auto`: after each round, the samples themselves say whether another is worth it.
import { INSIDE } from './constants.js';
import type { Field } from './field.js';

/** No round starts that would take the average sample beyond this many steps. */
const BUDGET_STEPS = 2 ** 16;
/** This share of the samples is too few to see: 16 of a tile. */
const FEW = 1 / 4096;
/** More than this share is no longer specks along the boundary. */
const MOST_SPECKS = 1 / 32;
/** A small field has the allowances of one of this size, since few samples say little. */
const LEAST_SAMPLES = 2 ** 12;

/** `escaped` is what the last round freed, and `steps` the work with the next round included. */
export function hasGoneFarEnough(field: Field, pending: Int32Array, escaped: number, steps: number): boolean {
  const { counts } = field;
  const samples = Math.max(LEAST_SAMPLES, counts.length);
  if (steps > BUDGET_STEPS * samples) return true;
  if (escaped >= FEW * samples || pending.length >= MOST_SPECKS * counts.length) return false;
  // A quiet round may mean that the escapes are over, or that those of a thin channel or a patch have not begun.
  return countInPatches(field, pending) < FEW * samples && counts.some((count) => count > 0 && count !== INSIDE);
}

/** The undecided samples that have undecided ones on all four sides. */
function countInPatches({ counts, width }: Field, pending: Int32Array): number {
  const isAmongOthers = (at: number) => !(counts[at - 1] || counts[at + 1] || counts[at - width] || counts[at + width]);
  return pending.reduce((count, at) => count + (isAmongOthers(at) ? 1 : 0), 0);
}
