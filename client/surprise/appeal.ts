// How much there is to see in a small field, and where in it to look closer.
import { structurePhaseOf } from '../../src/color/structure.js';
import type { Field } from '../../src/fractal/field.js';

/** The distance from the set, in samples, beyond which a sample counts as open area. */
const OPEN_SAMPLES = 0.3;
/** Shares of the samples, and of the shore. */
const LONG_SHORE = 0.1;
const BEST_SHARE = 0.4;
const MOST_SMEAR = 0.55;
/** In samples: how far around a spot its smear is measured. */
const REACH = 5;

const distanceAt = ({ slopesX, slopesY }: Field, sample: number) => Math.hypot(slopesX[sample], slopesY[sample]);
const isOpen = (field: Field, sample: number) => field.counts[sample] > 0 && distanceAt(field, sample) > OPEN_SAMPLES;
const isOrnament = (field: Field, sample: number) => field.counts[sample] > 0 && !isOpen(field, sample);
/** 1 at `best`, and about a third at `width` from it. */
const near = (value: number, best: number, width: number) => Math.exp(-(((value - best) / width) ** 2));

/** The samples of ornament that have open area beside them. */
function shoreOf(field: Field): number[] {
  const steps = [-1, 1, -field.width, field.width];
  return [...field.counts.keys()].filter(
    (sample) => isOrnament(field, sample) && steps.some((step) => isOpen(field, sample + step)),
  );
}

/** From 0, where the slopes of some samples point every way, to 1, where they are parallel. */
function smearOf({ slopesX, slopesY }: Field, samples: readonly number[]): number {
  const twice = samples.map((sample) => 2 * Math.atan2(slopesY[sample], slopesX[sample]));
  const sumOf = (part: (angle: number) => number) => twice.reduce((sum, angle) => sum + part(angle), 0);
  // A few samples show nothing.
  return (1 + Math.hypot(sumOf(Math.cos), sumOf(Math.sin))) / (1 + samples.length);
}

/** How much of the palette's cycle most of the samples span. */
function paletteShareOf(field: Field): number {
  const { counts, fractions, paces } = field;
  const phases = [...counts.keys()]
    .filter((sample) => counts[sample] > 0)
    .map((sample) => structurePhaseOf(counts[sample] + fractions[sample], distanceAt(field, sample), paces[sample]))
    .sort((a, b) => a - b);
  return phases[Math.floor(0.9 * phases.length)] - phases[Math.floor(0.1 * phases.length)] || 0;
}

/**
 * How appealing a view is, from 0 to 1. It is high where ornament and open area are mixed, have a long border between
 * them, run in all directions and have several colours. A thicket alone is noise, open area alone is empty, and a fold
 * smears everything one way.
 */
export function appealOf(field: Field): number {
  const { counts } = field;
  const shareOf = (holds: (sample: number) => boolean) => [...counts.keys()].filter(holds).length / counts.length;
  const [black, open] = [shareOf((sample) => counts[sample] === 0), shareOf((sample) => isOpen(field, sample))];
  const shore = shoreOf(field);
  const mixture = near(black, 0, 0.2) * near(open, 0.55, 0.4) * Math.min(1, shore.length / counts.length / LONG_SHORE);
  return mixture * near(smearOf(field, shore), 0, 0.6) * Math.min(1, 0.6 + paletteShareOf(field));
}

export const isSmeared = (field: Field): boolean => smearOf(field, shoreOf(field)) > MOST_SMEAR;

/** A sample of the shore, by chance. Spirals are where counts are high; with folds, it is one of the least smeared. */
export function spotIn(field: Field, hasFolds: boolean): { column: number; row: number } | undefined {
  const { counts, width } = field;
  const placeOf = (sample: number) => ({ column: sample % width, row: Math.floor(sample / width) });
  const shore = shoreOf(field);
  const isBeside = (a: number, b: number) =>
    Math.abs((a % width) - (b % width)) <= REACH && Math.abs(a - b) <= REACH * (width + 1);
  const flawAt = (sample: number) =>
    hasFolds
      ? smearOf(
          field,
          shore.filter((other) => isBeside(sample, other)),
        )
      : -counts[sample];
  const ranked = shore.map((sample) => [sample, flawAt(sample)]).sort((a, b) => a[1] - b[1]);
  const [sample] = ranked[Math.floor(ranked.length * BEST_SHARE * Math.random() ** 2)] ?? [];
  return sample === undefined ? undefined : placeOf(sample);
}
