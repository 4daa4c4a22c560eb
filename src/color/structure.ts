// mapping=structure, the default. Away from the set it looks as in smooth.ts. A thicket takes its colour from the
// resolving count, and is shaded with a second palette of shadow colours (see tones.ts) in place of black.

import { facingOf, farness, lightingOf, smoothstep } from './lighting.js';
import * as look from './look.js';
import type { Painter } from './painter.js';
import { driftOf, fadeOf, waveOf } from './phase.js';
import { colourBy, type Tinter } from './tint.js';

/** The wavelength of each ripple, in iterations, and its amplitude, in cycles of the palette. */
const RIPPLES = [
  [look.SHORT_LENGTH, look.SHORT_HEIGHT],
  [look.LONG_LENGTH, look.LONG_HEIGHT],
  ...Array.from({ length: look.SWELLS }, (_, at) => [look.SWELL_LENGTH * look.SWELL_RATIO ** at, look.SWELL_HEIGHT]),
];

/**
 * Like `phaseOf`, but with ever longer ripples, so that any range of counts has one that suits it. In a thicket,
 * zooming in by one level changes the count by about `pace`. A ripple that is short compared with that fades out, so
 * that colours stay steady during a zoom.
 */
export function structurePhaseOf(resolving: number, distance: number, pace: number): number {
  const rise = Math.max(0, resolving - look.LEAST_SMOOTH);
  const calm = distance + look.THICKET_CALM / (pace + 2);
  let phase = driftOf(rise);
  for (const [at, [length, height]] of RIPPLES.entries()) {
    const onset = at < 2 ? 1 : Math.min(1, rise / (look.SWELL_ONSET * length) - 1 / 4);
    if (onset <= 0) break;
    // The frequency is rounded to a multiple of 2^-32 to match structure.h, which counts periods in 32-bit integers.
    phase += waveOf((rise * Math.round(2 ** 32 / length)) / 2 ** 32) * height * fadeOf(length, calm) * onset;
  }
  return phase;
}

export const structureTint: Tinter = ({ counts, fractions, slopesX, slopesY, paces }, sample, recipe) => {
  const { sampleWidth, shaded, relief, hasFineInk } = recipe;
  const resolving = counts[sample] + fractions[sample];
  const x = slopesX[sample] * sampleWidth;
  const y = slopesY[sample] * sampleWidth;
  const distance = Math.sqrt(x * x + y * y + 1e-30);
  const far = farness(distance);
  const clearance = hasFineInk ? distance : Math.max(0, distance - look.THICKET_DISTANCE);
  // The pace tells a lone filament, where it is low, from a thicket.
  const pace = paces[sample] + Math.min(look.MOST_CROWDING, look.CROWDING * resolving);
  const thick = smoothstep(look.THICK_FROM, look.THICK_TO, Math.log2(pace + 1));
  const { light, glow, depth } = lightingOf(distance, relief ? facingOf(x, y, distance, resolving) : 0);
  return {
    phase: structurePhaseOf(resolving, distance, paces[sample]),
    halo: shaded ? look.HALO * (1 - far) : 0,
    far,
    clear: (clearance * clearance) / (clearance * clearance + (hasFineInk ? look.FINE_INK_WIDTH : look.INK_WIDTH)),
    thick,
    clean: hasFineInk ? 1 - look.SOOT * (1 - thick) * smoothstep(look.SOOT_FROM, look.SOOT_TO, Math.log2(distance)) : 1,
    light,
    glow,
    depth,
  };
};

export const colourStructure: Painter['colourStructure'] = (field, recipe, out) =>
  colourBy(structureTint, field, recipe, out);
