// From a style to the tables and numbers that the colouring loops take.
import type { Values } from '../input/parameter.js';
import { colourTable } from './gradient.js';
import type { Recipe } from './painter.js';
import type { colourParameters } from './style.js';
import { type TUNINGS, tonesOf } from './tones.js';

export interface Paint {
  readonly kind: 'paint';
  readonly style: Values<typeof colourParameters>;
  readonly limit: number;
  /** For `mapping=structure`: the render version whose tones apply. */
  readonly structure?: keyof typeof TUNINGS;
  /** As in `Recipe`. */
  readonly hasFineInk?: boolean;
  /** The pixel density. It is 2 for a tile at `@2x`, whose ink is as wide in the plane as that of the plain tile. */
  readonly scale: number;
  /** For `mapping=histogram`: the quantiles of the whole image's smooth counts. */
  readonly quantiles?: Float64Array;
}

export function recipeOf({
  style,
  scale,
  quantiles,
  structure,
  hasFineInk = false,
}: Omit<Paint, 'kind' | 'limit'>): Recipe {
  const table = colourTable(style.palette, !quantiles);
  return {
    ...(structure ? tonesOf(style.palette, structure) : { table, lights: table, shadows: table }),
    offset: quantiles ? 0 : style.offset - Math.floor(style.offset),
    density: quantiles ? 1 : style.density,
    sampleWidth: 1 / (scale * style.samples),
    shaded: style.shade !== 'none',
    relief: style.shade === 'relief',
    hasFineInk,
  };
}
