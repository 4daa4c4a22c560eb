// Default pictures, drawn on this thread, and how far two of them differ.
import { paint } from '../../dist/color/paint.js';
import { JobReader } from '../../dist/render/job.js';
import { compute, kernel, patchOf } from './compute.js';

export const reader = new JobReader({ maxZoom: 1000, maxIterations: 2 ** 31 - 1 });

/** The job of a tile, from a text such as `3/2/3?power=3`. */
export function jobOf(tile) {
  const [path, query] = tile.split('?');
  const [z, x, y] = path.split('/');
  const style = reader.tileStyle(Object.fromEntries(new URLSearchParams(query)));
  return reader.tile({ z: Number(z), x: BigInt(x), y: BigInt(y) }, 1, 'png', style);
}

export function patchAt(tile, column, row, side) {
  const job = jobOf(tile);
  return { ...job, grid: patchOf(job.grid, column, row, side) };
}

export function draw({ grid, rule, output }, loops = kernel, options = {}) {
  const field = compute(loops, grid, rule, options);
  return { ...field, pixels: paint(field, output, kernel) };
}

const PATCH = 8;

/**
 * Compares the part of `a` from a column and a row on with the upper left part of `b`.
 * - `unlike` is the share of the pixels whose colours differ visibly, and `black` of those that are black in one alone.
 * - `patch` is the largest difference between the mean colours of a square of 8 x 8 pixels, as the sum over the three
 *   channels. Noise evens out in it, and a lost minibrot or halo does not.
 */
export function differenceOf(a, b, left = 0, top = 0) {
  const [width, height] = [Math.min(a.width - left, b.width), Math.min(a.height - top, b.height)];
  const across = Math.ceil(width / PATCH);
  const sums = new Float64Array(3 * across * Math.ceil(height / PATCH));
  let [unlike, black, patch] = [0, 0, 0];
  for (let row = 0; row < height; row++) {
    for (let column = 0; column < width; column++) {
      const [inA, inB] = [(top + row) * a.width + left + column, row * b.width + column];
      let distance = 0;
      for (let channel = 0; channel < 3; channel++) {
        const difference = a.pixels[3 * inA + channel] - b.pixels[3 * inB + channel];
        sums[3 * (Math.floor(row / PATCH) * across + Math.floor(column / PATCH)) + channel] += difference / PATCH ** 2;
        distance += Math.abs(difference);
      }
      if (distance > 48) unlike++;
      if ((a.counts[inA] === 0) !== (b.counts[inB] === 0)) black++;
    }
  }
  for (let at = 0; at < sums.length; at += 3)
    patch = Math.max(patch, Math.abs(sums[at]) + Math.abs(sums[at + 1]) + Math.abs(sums[at + 2]));
  return { unlike: unlike / (width * height), black: black / (width * height), patch };
}
