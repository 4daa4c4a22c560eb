// Colouring has two stages. The first gives each sample a tint: the numbers that follow from the field and the shading
// alone. The second, in this file, applies the palette, density and offset to a tint. So the explorer can keep the
// tints of a view, and repeat only the second stage while the user changes colours.
import type { Field } from '../fractal/field.js';
import { lightChannel } from './lighting.js';
import { TABLE_SIZE, THIN_INK, WHOLE_LIGHT } from './look.js';
import type { Recipe } from './painter.js';

export interface Tint {
  /** The place in the palette, in cycles, is offset + halo + density × phase. */
  readonly phase: number;
  readonly halo: number;
  /** From 0 beside a filament to 1 far from any. */
  readonly far: number;
  /** The share of the sample that is free of ink. */
  readonly clear: number;
  /** The kind of ink, from 0 for that of a lone filament to 1 for that of a thicket. */
  readonly thick: number;
  /** A factor on the ink's colour. It is 1 except where fine ink darkens (see `SOOT` in look.ts). */
  readonly clean: number;
  /** The lighting, as `lightChannel` takes it. */
  readonly light: number;
  readonly glow: number;
  readonly depth: number;
}

/** Gives the tint of a sample that has escaped. */
export type Tinter = (field: Field, sample: number, recipe: Recipe) => Tint;

/** Interpolates between two colours, with `share` rounded down to 256ths. */
function mixed(from: number, to: number, share: number): number {
  const part = Math.trunc(256 * share);
  const redAndBlue = (from & 0xff00ff) * (256 - part) + (to & 0xff00ff) * part;
  const green = (from & 0xff00) * (256 - part) + (to & 0xff00) * part;
  return ((redAndBlue >>> 8) & 0xff00ff) | ((green >>> 8) & 0xff00);
}

/** The colour of a tint, as 0xbbggrr. */
export function colourOf({ phase, halo, far, clear, thick, clean, light, glow, depth }: Tint, recipe: Recipe): number {
  const entry = ((recipe.offset + halo + recipe.density * phase) * TABLE_SIZE) & (TABLE_SIZE - 1);
  if (!recipe.shaded) return recipe.table[entry];
  const colour = mixed(recipe.lights[entry], recipe.table[entry], far);
  const shadow = recipe.shadows[entry];
  const lit = clear + (1 - clear) * thick * ((shadow >> 24) / WHOLE_LIGHT);
  // A lone filament gets darker ink than a thicket.
  const ink = clean * (1 - lit) * (1 - THIN_INK * (1 - thick));
  let shaded = 0;
  for (let shift = 0; shift < 24; shift += 8) {
    const open = lightChannel((colour >> shift) & 255, lit * light, glow * clear, depth);
    shaded |= (open + ink * ((shadow >> shift) & 255) + 0.5) << shift;
  }
  return shaded;
}

/** Writes a colour for each sample. The inside is black. */
export function colourBy(tintOf: Tinter, field: Field, recipe: Recipe, out: Int32Array): void {
  for (let sample = 0; sample < field.counts.length; sample++)
    out[sample] = field.counts[sample] && colourOf(tintOf(field, sample, recipe), recipe);
}
