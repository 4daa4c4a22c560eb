// `iterations=auto`: after each round, the samples themselves say whether another is worth it.

import type { Rule } from '../rule.js';
import type { Census } from './census.js';

/** No round starts that would take the average sample beyond this many steps. Under one tile in 1,000 of a wander gets so far. */
const BUDGET_STEPS = { numbers: 2 ** 16, pictures: 2 ** 20 };
/** Where there are no probes, a picture spends this many on samples that show no sign of escaping. */
const IDLE_STEPS = 2 ** 13;
/** That sign is a derivative that grows by 2 to this power in a round. */
const LEAST_GROWTH_LOG2 = 0.5;
/** This share of the samples is too few to see: 16 of a tile. */
const FEW = 1 / 4096;
/** More than this share is no longer specks along the boundary. */
const MOST_SPECKS = 1 / 32;
/** Each round moves the outline of the black half as far as the one before. A picture ends at this many samples. */
const LEAST_MOVE = 0.9;
/** A picture goes on while a round frees this share of its chaotic samples. */
const LEAST_THINNING = 1 / 64;
/** A small field has the allowances of one of this size, since few samples say little. */
const LEAST_SAMPLES = 2 ** 12;

export function budgetOf(rule: Rule, samples: number): number {
  const steps = rule.picture ? BUDGET_STEPS.pictures * (rule.picture.patience ?? 1) : BUDGET_STEPS.numbers;
  return steps * Math.max(LEAST_SAMPLES, samples);
}

/** Whether the escapes have begun, and the last round escaped too few to matter. */
export function isQuiet(rule: Rule, samples: number, census: Census, escapedBefore: number): boolean {
  const { escaped, outline, chaotic } = census;
  // Chaotic samples escape all over their area, and not at an outline.
  const visible = chaotic ? Math.min(LEAST_MOVE * outline, LEAST_THINNING * chaotic) : LEAST_MOVE * outline;
  const least = Math.max(FEW * Math.max(LEAST_SAMPLES, samples), rule.picture ? visible : 0);
  return (escaped > 0 || Boolean(chaotic)) && escaped - escapedBefore < least;
}

/** A quiet round may mean that the escapes are over, or that those of a thin channel or a patch have not begun. */
export function areSpecks(rule: Rule, samples: number, { undecided, patches }: Census): boolean {
  const few = FEW * Math.max(LEAST_SAMPLES, samples);
  return rule.picture ? patches < 4 * few : patches < few && undecided < MOST_SPECKS * samples;
}

/** As in a Siegel disc, which no cycle and no proof will ever show to be inside. */
export function isStagnant(samples: number, spent: number, { steepness }: Census, before: Census): boolean {
  if (steepness === undefined || spent < IDLE_STEPS * Math.max(LEAST_SAMPLES, samples)) return false;
  return before.steepness !== undefined && !(steepness - before.steepness > LEAST_GROWTH_LOG2);
}
