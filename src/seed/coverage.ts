// What a seeded folder's TileJSON may promise: zooms up to 30, and bounds that each of those zooms covers.

import { fixedToNumber } from '../plane/fixed.js';
import { LAST_COUNTABLE_ZOOM } from '../plane/limits.js';
import { WORLD_RADIUS } from '../plane/tile.js';
import type { Box } from '../plane/view.js';
import { type Coverage, WORLD_BOUNDS } from '../render/tile-set.js';

/** A box whose edges are the same doubles is widened by this, so that it has an area. */
const HAIR_DEGREES = 1e-12;

function overlap(a: readonly number[], b: readonly number[]): number[] {
  return a.map((edge, at) => (at < 2 ? Math.max : Math.min)(edge, b[at]));
}

function areaOf([west, south, east, north]: readonly number[]): number {
  return Math.max(0, east - west) * Math.max(0, north - south);
}

/** A box as west, south, east and north, in the degrees of Web Mercator. */
export function boundsOf(box?: Box): readonly number[] {
  if (!box) return WORLD_BOUNDS;
  const share = (edge: bigint) => fixedToNumber(edge, box.bits) / Number(WORLD_RADIUS);
  const latitude = (edge: bigint) => (180 / Math.PI) * Math.atan(Math.sinh(Math.PI * share(edge)));
  const edges = [180 * share(box.left), latitude(box.bottom), 180 * share(box.right), latitude(box.top)];
  const hair = areaOf(edges) > 0 ? 0 : HAIR_DEGREES;
  return overlap(
    edges.map((edge, at) => edge + (at < 2 ? -hair : hair)),
    WORLD_BOUNDS,
  );
}

/**
 * What all runs into a folder cover together: the unbroken range of zooms around the latest run's whose areas overlap,
 * and that overlap.
 */
export function coverageOf(runs: readonly Coverage[]): Coverage {
  const countable = runs.filter(({ minzoom }) => minzoom <= LAST_COUNTABLE_ZOOM);
  const latest = (countable.length > 0 ? countable : runs).at(-1) as Coverage;
  const start = Math.min(latest.minzoom, LAST_COUNTABLE_ZOOM);
  const widestAt = (zoom: number, within: readonly number[]) =>
    countable
      .filter(({ minzoom, maxzoom }) => zoom >= minzoom && zoom <= Math.min(maxzoom, LAST_COUNTABLE_ZOOM))
      .map(({ bounds }) => bounds)
      .filter((bounds) => areaOf(overlap(bounds, within)) > 0)
      .sort((a, b) => areaOf(b) - areaOf(a))[0];
  let bounds = widestAt(start, latest.bounds) ?? latest.bounds;
  const [maxzoom, minzoom] = [1, -1].map((step) => {
    let zoom = start;
    for (let next = widestAt(zoom + step, bounds); next; next = widestAt(zoom + step, bounds))
      [zoom, bounds] = [zoom + step, overlap(bounds, next)];
    return zoom;
  });
  return { minzoom, maxzoom, bounds };
}
