// Where in the palette a smooth count ν lies, in cycles:
//
//   position = offset + density (drift(ν) + ripples(ν))
//
// The drift grows ever more slowly, so that counts from thousands to millions make a few broad bands. Alone it
// would leave a deep view flat, where all counts may lie within 30 of each other. Two ripples sway to and fro
// within a few neighbouring colours at any count. Each fades where it would be finer than the pixels.
import {
  DRIFT_KNEE,
  DRIFT_RATE,
  LEAST_SMOOTH,
  LONG_HEIGHT,
  LONG_LENGTH,
  RIPPLE_FADE,
  SHORT_HEIGHT,
  SHORT_LENGTH,
} from './look.js';

/** `rise` is the count less `LEAST_SMOOTH`. */
export function driftOf(rise: number): number {
  return DRIFT_RATE * Math.log2(1 + (rise * rise) / (DRIFT_KNEE * (rise + 0.5)));
}

/** Approximates sin(2π periods) by two parabolas. */
export function waveOf(periods: number): number {
  const part = periods - Math.round(periods);
  return 16 * part * (0.5 - Math.abs(part));
}

/**
 * The share of its amplitude that a ripple of this length keeps. ν changes by about 1/distance from one pixel to the
 * next, so the ripple is about length × distance pixels long.
 */
export function fadeOf(length: number, distance: number): number {
  return distance / (distance + RIPPLE_FADE / length);
}

/** The position at density 1 and offset 0, for a sample `distance` pixels from the set. */
export function phaseOf(smooth: number, distance: number): number {
  const rise = Math.max(0, smooth - LEAST_SMOOTH);
  const ripple = (length: number) => waveOf(rise / length) * fadeOf(length, distance);
  return driftOf(rise) + SHORT_HEIGHT * ripple(SHORT_LENGTH) + LONG_HEIGHT * ripple(LONG_LENGTH);
}
