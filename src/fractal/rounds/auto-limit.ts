// The tests behind `iterations=auto`. After each round, plan.ts uses them to decide whether another is worth its cost.

import { formulaOf, isQuadratic } from '../../plane/formula.js';
import type { Rule } from '../rule.js';
import type { Census } from './census.js';

/**
 * No round starts that would take the average sample beyond this many steps. Fewer than one tile in 1,000 gets so far
 * when a user explores at random.
 */
const BUDGET_STEPS = { numbers: 2 ** 16, pictures: 2 ** 20 };
/** Where there are no probes, a picture spends this many steps a sample before it gives up on stagnant samples. */
const IDLE_STEPS = 2 ** 13;
/** Samples are stagnant unless their derivatives grow, on average, by 2 to this power in a round. */
const LEAST_GROWTH_LOG2 = 0.5;
/** This share of the samples is too small to see: it is 16 samples of a tile. */
const FEW = 1 / 4096;
/** If more than this share of the samples is undecided, they are more than specks along the boundary. */
const MOST_SPECKS = 1 / 32;
/**
 * A picture ends once a round moves the outline of its black area by fewer samples than this. Each round moves it about
 * half as far as the one before.
 */
const LEAST_MOVE = 0.9;
/** A picture goes on while at least this share of its chaotic samples escapes in a round. */
const LEAST_THINNING = 1 / 64;
/** A field with fewer samples than this is judged as if it had this many, since few samples say little. */
const LEAST_SAMPLES = 2 ** 12;

/** The bound on the steps that `auto` spends on all samples of a sheet together. */
export function budgetOf(rule: Rule, samples: number): number {
  // A step of any other formula takes about as many times as long as its power says.
  const stepCost = isQuadratic(rule) ? 1 : formulaOf(rule).power;
  const steps = rule.picture ? (BUDGET_STEPS.pictures * (rule.picture.patience ?? 1)) / stepCost : BUDGET_STEPS.numbers;
  return steps * Math.max(LEAST_SAMPLES, samples);
}

/** Whether the last round was quiet: samples have begun to escape, but too few did so in that round to matter. */
export function isQuiet(rule: Rule, samples: number, census: Census, before: Census): boolean {
  const { escaped, outline, chaotic } = census;
  // Chaotic samples escape from all over their area, and not only at an outline.
  const visible = chaotic ? Math.min(LEAST_MOVE * outline, LEAST_THINNING * chaotic) : LEAST_MOVE * outline;
  const few = FEW * Math.max(LEAST_SAMPLES, samples);
  // While the outline grows, holes are opening in a chaotic area. However few they are, each round doubles them.
  if (chaotic && outline - before.outline > 4 * few && escaped - before.escaped >= few) return false;
  const least = Math.max(few, rule.picture ? visible : 0);
  return (escaped > 0 || Boolean(chaotic)) && escaped - before.escaped < least;
}

/**
 * Whether the undecided samples are only scattered specks. A quiet round alone does not show that the escapes are over,
 * since those of a thin channel or of a whole patch may not have begun.
 */
export function areSpecks(rule: Rule, samples: number, { undecided, patches }: Census): boolean {
  const few = FEW * Math.max(LEAST_SAMPLES, samples);
  return rule.picture ? patches < 4 * few : patches < few && undecided < MOST_SPECKS * samples;
}

/**
 * Whether the derivatives of the undecided samples have stopped growing. That happens in a Siegel disc, for instance,
 * where neither cycle detection nor a probe will ever show that they are inside.
 */
export function isStagnant(samples: number, spent: number, { meanSlopeLog2 }: Census, before: Census): boolean {
  if (meanSlopeLog2 === undefined || spent < IDLE_STEPS * Math.max(LEAST_SAMPLES, samples)) return false;
  return before.meanSlopeLog2 !== undefined && !(meanSlopeLog2 - before.meanSlopeLog2 > LEAST_GROWTH_LOG2);
}
