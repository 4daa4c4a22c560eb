// Lays one picture over another, at any scale and offset, with a box filter. Each pixel gets the mean of the area that
// it covers, so details keep their brightness as they move. At a whole ratio this equals the averaging that the
// parameter `samples` does.

/** Three bytes a pixel. */
export interface Raster {
  readonly pixels: Uint8Array;
  readonly width: number;
  readonly height: number;
}

/** The filter along one axis. For each pixel of the result it has the first source pixel, and `taps` weights. */
export interface Spread {
  readonly firsts: Int32Array;
  readonly weights: Float32Array;
  readonly taps: number;
}

export interface Mapping {
  readonly columns: Spread;
  readonly rows: Spread;
  readonly opacity: number;
}

/**
 * The filter for `length` pixels that begin at `start` in the source and are each `step` source pixels long. They have
 * to lie within the source.
 */
export function spreadOf(start: number, step: number, length: number, sourceLength: number): Spread {
  const taps = Math.min(sourceLength, Math.ceil(step) + 1);
  const [firsts, weights] = [new Int32Array(length), new Float32Array(length * taps)];
  for (let at = 0; at < length; at++) {
    const from = start + at * step;
    firsts[at] = Math.max(0, Math.min(sourceLength - taps, Math.floor(from)));
    for (let tap = 0; tap < taps; tap++) {
      const pixel = firsts[at] + tap;
      weights[at * taps + tap] = Math.max(0, Math.min(pixel + 1, from + step) - Math.max(pixel, from)) / step;
    }
  }
  return { firsts, weights, taps };
}

export function resample(source: Raster, { columns, rows, opacity }: Mapping, out: Raster): void {
  const line = new Float32Array(3 * source.width);
  for (let row = 0; row < out.height; row++) {
    line.fill(0);
    for (let tap = 0; tap < rows.taps; tap++) {
      const [from, weight] = [(rows.firsts[row] + tap) * line.length, rows.weights[row * rows.taps + tap]];
      for (let at = 0; at < line.length; at++) line[at] += weight * source.pixels[from + at];
    }
    for (let at = 0, to = 3 * row * out.width; at < 3 * out.width; at++, to++) {
      const column = (at / 3) | 0;
      let mean = 0;
      for (let tap = 0; tap < columns.taps; tap++)
        mean += columns.weights[column * columns.taps + tap] * line[3 * (columns.firsts[column] + tap) + (at % 3)];
      out.pixels[to] = out.pixels[to] + (mean - out.pixels[to]) * opacity + 0.5;
    }
  }
}
