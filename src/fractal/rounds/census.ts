// Counts the samples of a sheet by their state after a round. The automatic limit and the probes go by these counts.
import { BLOCK_SIDE, INSIDE, LATTICE, LATTICE_STEEPEST, SAMPLE, SAMPLE_STEEPEST } from '../constants.js';
import type { RecordList } from './records.js';
import { isInThicket } from './resolving.js';
import type { Sheet } from './sheet.js';

/**
 * A sample that escaped after the round's last iteration counts as undecided here, so that no decision depends on how
 * far its jumps happened to overshoot.
 */
export interface Census {
  readonly undecided: number;
  /** The samples that have escaped, or were stopped in a thicket. */
  readonly escaped: number;
  /** The samples that have not escaped but lie beside one that has: the length of the outline of the black area. */
  readonly outline: number;
  /** The undecided samples that have undecided ones on all four sides. */
  readonly patches: number;
  /**
   * The undecided samples that are in a thicket. Only for a picture that has no probes, or does not stop them at once.
   */
  readonly chaotic?: number;
  /**
   * For the same pictures: the mean log2 of the largest derivative that each other undecided sample has had. It is
   * undefined while most of them are still in the blocks of the quadratic method.
   */
  readonly meanSlopeLog2?: number;
}

/** Also writes into `listed` the samples that it counts as `patches`. */
export function takeCensus({ counts, width, height }: Sheet, until: number, listed: Int32Array): Census {
  const hasEscaped = (sample: number) => counts[sample] > 0 && counts[sample] <= until;
  const isUndecided = (sample: number) => !hasEscaped(sample) && counts[sample] !== INSIDE;
  const census = { undecided: 0, escaped: 0, outline: 0, patches: 0 };
  for (let sample = 0; sample < counts.length; sample++) {
    if (hasEscaped(sample)) {
      census.escaped++;
      continue;
    }
    // Beyond the edge, a sample is its own neighbour.
    const column = sample % width;
    const [left, right] = [sample - (column > 0 ? 1 : 0), sample + (column < width - 1 ? 1 : 0)];
    const [up, down] = [sample - (sample >= width ? width : 0), sample + (sample < (height - 1) * width ? width : 0)];
    if (hasEscaped(left) || hasEscaped(right) || hasEscaped(up) || hasEscaped(down)) census.outline++;
    if (!isUndecided(sample)) continue;
    census.undecided++;
    if (isUndecided(left) && isUndecided(right) && isUndecided(up) && isUndecided(down))
      listed[census.patches++] = sample;
  }
  return census;
}

/** Takes every sample that has no count for one of a patch. */
export function withAllListed(census: Census, { counts }: Sheet, listed: Int32Array): Census {
  let patches = 0;
  for (let sample = 0; sample < counts.length; sample++) if (counts[sample] === 0) listed[patches++] = sample;
  return { ...census, patches };
}

/** Adds `chaotic` and `meanSlopeLog2` to a census, from the records of the undecided samples and lattices. */
export function withRecords(census: Census, samples: RecordList, lattices?: RecordList): Census {
  let [chaotic, sum] = [0, 0];
  for (let at = 0; at < samples.length; at += SAMPLE)
    if (isInThicket(samples.records, at)) chaotic++;
    else sum += samples.records[at + SAMPLE_STEEPEST];
  let calm = samples.length / SAMPLE - chaotic;
  for (let at = 0; lattices && at < lattices.length; at += LATTICE) {
    const area = lattices.records[at + BLOCK_SIDE] ** 2;
    calm += area;
    sum += area * lattices.records[at + LATTICE_STEEPEST];
  }
  // A patch of chaotic samples is no reason to go on: if they are to escape, some of them are doing so already.
  const patches = Math.min(census.patches, census.undecided - chaotic);
  return { ...census, patches, chaotic, meanSlopeLog2: 2 * calm > census.undecided - chaotic ? sum / calm : undefined };
}
