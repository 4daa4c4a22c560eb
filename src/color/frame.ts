// Composes a frame of a video from the keyframes at the zooms around it.
import { free } from '../memory/free.js';
import type { Painter } from './painter.js';
import { type Raster, spreadOf } from './resample.js';

/** Where a frame lies in a keyframe, in the keyframe's pixels. `step` is the width of one pixel of the frame. */
export interface Cut {
  readonly left: number;
  readonly top: number;
  readonly step: number;
  /** The opacity with which this layer is laid over the earlier ones. */
  readonly opacity: number;
}

export interface FrameOrder {
  readonly layers: readonly (Cut & { readonly source: Raster })[];
  readonly width: number;
  readonly height: number;
  /** Whether the result is planes of Y, Cb and Cr. Otherwise it is RGB, three bytes a pixel. */
  readonly isPlanar: boolean;
}

export function composeFrame({ layers, width, height, isPlanar }: FrameOrder, painter: Painter): Uint8Array {
  const out = { pixels: new Uint8Array(3 * width * height), width, height };
  for (const { source, left, top, step, opacity } of layers) {
    const [columns, rows] = [spreadOf(left, step, width, source.width), spreadOf(top, step, height, source.height)];
    painter.resample(source, { columns, rows, opacity }, out);
  }
  return isPlanar ? planesOf(out) : out.pixels;
}

export function planarBytes({ width, height }: Pick<Raster, 'width' | 'height'>): number {
  return width * height + 2 * Math.ceil(width / 2) * Math.ceil(height / 2);
}

/** Converts to limited-range BT.601, as Y4M defines it, with one Cb and one Cr for each 2 x 2 pixels. */
function planesOf({ pixels, width, height }: Raster): Uint8Array {
  const [across, down] = [Math.ceil(width / 2), Math.ceil(height / 2)];
  const planes = new Uint8Array(planarBytes({ width, height }));
  for (let at = 0; at < width * height; at++)
    planes[at] =
      (16_829 * pixels[3 * at] + 33_039 * pixels[3 * at + 1] + 6416 * pixels[3 * at + 2] + 33 * 2 ** 15) >> 16;
  for (let row = 0, to = width * height; row < height; row += 2) {
    const below = row + 1 < height ? 3 * width : 0;
    for (let column = 0; column < width; column += 2, to++) {
      const at = 3 * (row * width + column);
      const right = column + 1 < width ? 3 : 0;
      const sum = (from: number) =>
        pixels[from] + pixels[from + right] + pixels[from + below] + pixels[from + below + right];
      const red = sum(at);
      const green = sum(at + 1);
      const blue = sum(at + 2);
      planes[to] = (-9714 * red - 19_070 * green + 28_784 * blue + 257 * 2 ** 17) >> 18;
      planes[to + across * down] = (28_784 * red - 24_103 * green - 4681 * blue + 257 * 2 ** 17) >> 18;
    }
  }
  free(pixels);
  return planes;
}
