import type { Field } from '../fractal/field.js';
import { PIECE_SIDE } from '../fractal/piece.js';
import { colourFlat } from './flat.js';
import { colourSmooth } from './smooth.js';
import { isFlat, type Style } from './style.js';

export interface Paint {
  readonly kind: 'paint';
  readonly style: Style;
  readonly limit: number;
  /** 2 for a tile at `@2x`, whose filaments are as wide in the plane as those of the plain tile. */
  readonly scale: number;
  /** Of the whole image, for `mapping=histogram`. */
  readonly quantiles?: Float64Array;
}

const colours = new Int32Array(PIECE_SIDE ** 2);

/** A field's pixels, three bytes each. */
export function paint(field: Field, { style, limit, scale, quantiles }: Paint): Uint8Array {
  if (isFlat(style)) colourFlat(field, style, limit, colours);
  else colourSmooth(field, style, scale * style.samples, quantiles, colours);
  const side = style.samples;
  if (side > 1) average(field, side);
  const pixels = field.counts.length / side ** 2;
  const bytes = Buffer.allocUnsafeSlow(3 * pixels + 1);
  const view = new DataView(bytes.buffer);
  // Each write spills a byte that the next one covers.
  for (let pixel = 0; pixel < pixels; pixel++) view.setInt32(3 * pixel, colours[pixel], true);
  return bytes.subarray(0, 3 * pixels);
}

/** Replaces the colours of the samples by those of the pixels. */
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
