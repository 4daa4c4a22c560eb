import { tileGrid } from '../../dist/plane/tile.js';
import { compute, ruleOf } from './compute.js';
import { somePixels } from './random.js';

/** Tiles on the boundary at each of the zooms, reached by stepping from a start to a seeded pixel close to the set. */
export function descend(kernel, start, zooms, seed) {
  const tiles = [];
  let tile = start;
  for (const zoom of zooms) {
    while (tile.z < zoom) {
      const levels = Math.min(4, zoom - tile.z);
      const grid = tileGrid(tile);
      const coarse = { ...grid, stepRe: 16n * grid.stepRe, stepIm: 16n * grid.stepIm, width: 16, height: 16 };
      const field = compute(kernel, coarse, ruleOf({ iterations: 100_000 }));
      const distanceAt = (at) => (field.counts[at] ? Math.hypot(field.slopesX[at], field.slopesY[at]) : 9);
      const close = [...field.counts.keys()].sort(
        (a, b) => Math.max(0.1, distanceAt(a)) - Math.max(0.1, distanceAt(b)) || field.counts[a] - field.counts[b],
      );
      const at = close[somePixels(1, seed + tile.z, 3)[0][0]];
      const [x, y] = [
        [tile.x, at % 16],
        [tile.y, at >> 4],
      ].map(([index, cell]) => (16n * index + BigInt(cell)) >> BigInt(4 - levels));
      tile = { z: tile.z + levels, x, y };
    }
    tiles.push(tile);
  }
  return tiles;
}
