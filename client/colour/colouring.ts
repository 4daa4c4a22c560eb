// The server's colouring in the page. Its libraries are large, so this is a file of its own, fetched when Style opens.
import { clampChroma } from 'culori/fn';
import { channelsOf, closedGradient } from '../../src/color/gradient.js';
import { hexOf } from '../../src/color/palettes.js';
import { recipeOf } from '../../src/color/recipe.js';
import { smoothTint } from '../../src/color/smooth.js';
import { structureTint } from '../../src/color/structure.js';
import { type Style, structureOf } from '../../src/color/style.js';
import { colourOf } from '../../src/color/tint.js';
import type { Field } from '../../src/fractal/field.js';
import { hasFolds } from '../../src/plane/formula.js';

const OPAQUE = 0xff << 24;

/** Gives a function that colours the field in a style, which may differ from `first` in palette, density and offset. */
export function recolourer(field: Field, first: Style, scale: number): (style: Style) => ImageData {
  const structure = first.mapping === 'structure' ? structureOf(first.v) : undefined;
  const recipeFor = (style: Style) =>
    recipeOf({ style: { ...style, samples: 1 }, scale, structure, hasFineInk: hasFolds(style) });
  const [tintOf, shading] = [structure ? structureTint : smoothTint, recipeFor(first)];
  const tints = Array.from(field.counts, (count, sample) => (count ? tintOf(field, sample, shading) : undefined));
  const image = new ImageData(field.width, field.height);
  const colours = new Int32Array(image.data.buffer);
  return (style) => {
    const recipe = recipeFor(style);
    for (let sample = 0; sample < tints.length; sample++) {
      const tint = tints[sample];
      colours[sample] = OPAQUE | (tint ? colourOf(tint, recipe) : 0);
    }
    return image;
  };
}

/** Of a palette's cycle, as `rrggbb`. */
export function coloursAt(palette: string, places: readonly number[]): string[] {
  return places.map(closedGradient(palette)).map(hexOf);
}

/** Dark colours are rich from teal through blue to crimson, and mud between orange and green. In degrees of Oklch. */
const DARK_HUES = { least: 170, span: 210 };
/** Hues from here on get lighter by way of red, and those before by way of green. */
const VIOLET = 285;

/**
 * A cycle as the built-in ones are made: from dark up to a pale tint, drifting towards yellow, and down again to a
 * hue from far around the circle. Its chroma is greatest halfway.
 */
export function harmoniousPalette(): string {
  const between = (least: number, most: number) => least + (most - least) * Math.random();
  const [first, chroma] = [between(0, DARK_HUES.span), between(0.11, 0.19)];
  const [rising, falling] = [first, (first + between(0.35, 0.65) * DARK_HUES.span) % DARK_HUES.span].map((turn) => {
    const hue = DARK_HUES.least + turn;
    const drift = hue < VIOLET ? -between(30, 75) : between(45, 85);
    return (light: number) => {
      const [l, c] = [0.3 + 0.66 * light, chroma * (0.25 + 0.75 * Math.sin(Math.PI * (0.15 + 0.85 * light)))];
      return hexOf(channelsOf(clampChroma({ mode: 'oklch', l, c, h: hue + drift * light }, 'oklch')));
    };
  });
  return [...[0, 0.33, 0.68, 1].map(rising), ...[0.78, 0.5, 0.22].map(falling)].join();
}
