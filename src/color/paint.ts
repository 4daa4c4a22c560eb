import type { Field } from '../fractal/field.js';
import { PIECE_SIDE } from '../fractal/piece.js';
import { colourFlat } from './flat.js';
import type { Painter } from './painter.js';
import { type Paint, recipeOf } from './recipe.js';
import { rankedTint } from './smooth.js';
import { isFlat } from './style.js';
import { colourBy } from './tint.js';

const colours = new Int32Array(PIECE_SIDE ** 2);

/** Colours a field, and gives its pixels in three bytes each. */
export function paint(field: Field, order: Paint, painter: Painter): Uint8Array {
  const { style, limit, quantiles } = order;
  if (isFlat(style)) colourFlat(field, style, limit, colours);
  else if (quantiles) colourBy(rankedTint(quantiles, style.gamma), field, recipeOf(order), colours);
  else if (order.structure) painter.colourStructure(field, recipeOf(order), colours);
  else painter.colourSmooth(field, recipeOf(order), colours);
  const side = style.samples;
  if (side > 1) average(field, side);
  return packed(field.counts.length / side ** 2);
}

/** Packs `colours` into three bytes a pixel, writing four pixels at a time as three 32-bit words. */
function packed(pixels: number): Uint8Array {
  const buffer = new ArrayBuffer(12 * Math.ceil(pixels / 4));
  const words = new DataView(buffer);
  for (let pixel = 0, at = 0; pixel < pixels; pixel += 4, at += 12) {
    words.setInt32(at, colours[pixel] | (colours[pixel + 1] << 24), true);
    words.setInt32(at + 4, (colours[pixel + 1] >> 8) | (colours[pixel + 2] << 16), true);
    words.setInt32(at + 8, (colours[pixel + 2] >> 16) | (colours[pixel + 3] << 8), true);
  }
  return new Uint8Array(buffer, 0, 3 * pixels);
}

/** Averages each pixel's `side` x `side` samples, in place in `colours`. */
function average({ width, height }: Field, side: number): void {
  const mean = (sum: number) => sum / (side * side) + 0.5;
  let pixel = 0;
  for (let top = 0; top < height; top += side) {
    for (let left = 0; left < width; left += side) {
      let redAndBlue = 0;
      let green = 0;
      for (let row = top; row < top + side; row++) {
        for (let column = left; column < left + side; column++) {
          redAndBlue += colours[row * width + column] & 0xff00ff;
          green += colours[row * width + column] & 0xff00;
        }
      }
      colours[pixel++] = mean(redAndBlue & 0xffff) | (mean(green >> 8) << 8) | (mean(redAndBlue >>> 16) << 16);
    }
  }
}
