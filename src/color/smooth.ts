// Colours by smooth count, shaded by the distance from the set. Distances are in pixels, which are free of scale,
// so one recipe suits every depth: a line of ink on each filament, a glow beside it, and deeper tones further out.
import type { Field } from '../fractal/field.js';

import { rankOf } from './histogram.js';
import * as look from './look.js';
import { phaseOf } from './phase.js';

/** A style as the colouring loop takes it. */
export interface Recipe {
  /** The palette, as 0xbbggrr. */
  readonly table: Int32Array;
  /** In cycles, from 0 to 1. */
  readonly offset: number;
  readonly density: number;
  /** In pixels. */
  readonly sampleWidth: number;
  readonly shaded: boolean;
  readonly relief: boolean;
}

/** The colouring loop. It exists in TypeScript and, under the same name, in C. */
export interface Painter {
  colourSmooth(field: Field, recipe: Recipe, out: Int32Array): void;
}

/** Takes the place of the phase under `mapping=histogram`. */
export interface Ranking {
  readonly quantiles: Float64Array;
  readonly gamma: number;
}

function smoothstep(from: number, to: number, value: number): number {
  const t = Math.min(1, Math.max(0, (value - from) / (to - from)));
  return t * t * (3 - 2 * t);
}

/** From 0 beside a filament to 1 far from any. */
function farness(distance: number): number {
  return smoothstep(look.FAR_FROM, look.FAR_TO, Math.log2(distance));
}

/** `facing` runs from -1, for a slope that is turned away from the light, to 1. */
function shade(colour: number, distance: number, facing: number): number {
  const far = farness(distance);
  const clear = (distance * distance) / (distance * distance + look.INK_WIDTH);
  const resolved = distance / (distance + look.GLOW_FADE);
  const lit = Math.max(0, facing) * resolved;
  const shadowed = Math.max(0, -facing) * resolved;
  const thicket =
    look.INK_FLOOR + look.THICKET_LIGHT * smoothstep(look.THICKET_FROM, look.THICKET_TO, Math.log2(distance));
  const light = (thicket + (1 - thicket) * clear) * (1 - look.RELIEF_SHADOW * shadowed);
  const glow = look.GLOW * (1 - far) * (1 - far) * resolved + look.RELIEF_GLOW * lit;
  const depth = look.DEPTH * far + look.RELIEF_DEPTH * shadowed;
  let shaded = 0;
  for (let shift = 0; shift < 24; shift += 8) {
    const channel = ((colour >> shift) & 255) / 255;
    const deepened = channel - depth * channel * (1 - channel);
    shaded |= (255 * light * (deepened + glow * (1 - deepened)) + 0.5) << shift;
  }
  return shaded;
}

/** Writes a colour for each sample, as 0xbbggrr. */
export function colourSmooth(
  { counts, fractions, slopesX, slopesY }: Field,
  recipe: Recipe,
  out: Int32Array,
  ranking?: Ranking,
): void {
  for (let sample = 0; sample < counts.length; sample++) {
    out[sample] = 0;
    if (counts[sample] === 0) continue;
    const smooth = counts[sample] + fractions[sample];
    const x = slopesX[sample] * recipe.sampleWidth;
    const y = slopesY[sample] * recipe.sampleWidth;
    const distance = Math.sqrt(x * x + y * y + 1e-30);
    const halo = recipe.shaded ? look.HALO * (1 - farness(distance)) : 0;
    const entry = ranking
      ? rankOf(ranking.quantiles, smooth) ** ranking.gamma * (look.TABLE_SIZE - 1)
      : (recipe.offset + halo + recipe.density * phaseOf(smooth, distance)) * look.TABLE_SIZE;
    const colour = recipe.table[entry & (look.TABLE_SIZE - 1)];
    // The light comes from the upper left. Relief flattens out towards the plain colour of the lowest counts.
    const facing = recipe.relief
      ? (((y - x) * Math.SQRT1_2) / distance) * smoothstep(0, 2, smooth - look.LEAST_SMOOTH)
      : 0;
    out[sample] = recipe.shaded ? shade(colour, distance, facing) : colour;
  }
}
