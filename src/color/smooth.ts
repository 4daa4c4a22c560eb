// mapping=cyclic and histogram: colours by smooth count, with a line of dark ink on each filament.

import type { Field } from '../fractal/field.js';
import { rankOf } from './histogram.js';
import { facingOf, farness, lightChannel, lightingOf, smoothstep } from './lighting.js';
import * as look from './look.js';
import type { Recipe } from './painter.js';
import { phaseOf } from './phase.js';

/** Takes the place of the phase under `mapping=histogram`. */
export interface Ranking {
  readonly quantiles: Float64Array;
  readonly gamma: number;
}

function shade(colour: number, distance: number, facing: number): number {
  const clear = (distance * distance) / (distance * distance + look.INK_WIDTH);
  const thicket =
    look.INK_FLOOR + look.THICKET_LIGHT * smoothstep(look.THICKET_FROM, look.THICKET_TO, Math.log2(distance));
  const { light, glow, depth } = lightingOf(distance, facing);
  let shaded = 0;
  for (let shift = 0; shift < 24; shift += 8)
    shaded |=
      (lightChannel((colour >> shift) & 255, (thicket + (1 - thicket) * clear) * light, glow, depth) + 0.5) << shift;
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
    const facing = recipe.relief ? facingOf(x, y, distance, smooth) : 0;
    out[sample] = recipe.shaded ? shade(colour, distance, facing) : colour;
  }
}
