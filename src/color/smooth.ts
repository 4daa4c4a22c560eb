// mapping=cyclic and histogram: colours by smooth count, with a line of dark ink on each filament.

import { rankOf } from './histogram.js';
import { facingOf, farness, lightingOf, smoothstep } from './lighting.js';
import * as look from './look.js';
import type { Painter } from './painter.js';
import { phaseOf } from './phase.js';
import { colourBy, type Tinter } from './tint.js';

/** The tint for `mapping=cyclic`. Its ink only dims the colour, so `clear` is 1 and no shadow colour is mixed in. */
export const smoothTint: Tinter = ({ counts, fractions, slopesX, slopesY }, sample, recipe) => {
  const smooth = counts[sample] + fractions[sample];
  const x = slopesX[sample] * recipe.sampleWidth;
  const y = slopesY[sample] * recipe.sampleWidth;
  const distance = Math.sqrt(x * x + y * y + 1e-30);
  const clear = (distance * distance) / (distance * distance + look.INK_WIDTH);
  const thicket =
    look.INK_FLOOR + look.THICKET_LIGHT * smoothstep(look.THICKET_FROM, look.THICKET_TO, Math.log2(distance));
  const { light, glow, depth } = lightingOf(distance, recipe.relief ? facingOf(x, y, distance, smooth) : 0);
  return {
    phase: phaseOf(smooth, distance),
    halo: recipe.shaded ? look.HALO * (1 - farness(distance)) : 0,
    far: 1,
    clear: 1,
    thick: 0,
    clean: 1,
    light: (thicket + (1 - thicket) * clear) * light,
    glow,
    depth,
  };
};

export const colourSmooth: Painter['colourSmooth'] = (field, recipe, out) => colourBy(smoothTint, field, recipe, out);

/** The tint for `mapping=histogram`, where a sample's rank replaces its phase. It needs density 1 and offset 0. */
export function rankedTint(quantiles: Float64Array, gamma: number): Tinter {
  return (field, sample, recipe) => {
    const rank = rankOf(quantiles, field.counts[sample] + field.fractions[sample]) ** gamma;
    return { ...smoothTint(field, sample, recipe), phase: rank * (1 - 1 / look.TABLE_SIZE), halo: 0 };
  };
}
