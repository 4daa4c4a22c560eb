import { isRenderVersion, RENDER_VERSION } from '../color/style.js';
import { writeQuery } from '../input/link.js';
import type { Given } from '../input/parameter.js';
import { TILE_SIZE } from '../plane/tile.js';
import type { JobReader } from '../render/job.js';

/** Map clients count tiles in 32-bit integers, and TileJSON stops here too. */
const LAST_COUNTABLE_ZOOM = 30;
/** Clients take the grid for Web Mercator, which ends at this latitude. */
export const LAST_LATITUDE = 85.0511287798066;

export interface TileSet {
  /** The style and the render version, for the tile URLs. */
  readonly query: string;
  readonly maxZoom: number;
}

/** The render version, and the style parameters that differ from its defaults, each in its one spelling. */
export function styleChanges(given: Given, jobs: JobReader): Record<string, string> {
  const { v: named, ...style } = jobs.tileStyle(given);
  const v = isRenderVersion(named) ? named : RENDER_VERSION;
  const plain = new Map(Object.entries(jobs.tileStyle({ v })));
  const changed = Object.entries(style).filter(([name, value]) => value !== plain.get(name));
  return { ...Object.fromEntries(changed.map(([name, value]) => [name, String(value)])), v };
}

export function tileSetOf(given: Given, jobs: JobReader): TileSet {
  return { query: writeQuery(styleChanges(given, jobs)), maxZoom: Math.min(jobs.limits.maxZoom, LAST_COUNTABLE_ZOOM) };
}

export function tileJson(template: string, minzoom: number, maxzoom: number, scale: number): Record<string, unknown> {
  return {
    tilejson: '3.0.0',
    name: 'Mandeltile',
    description: 'The Mandelbrot set. Tile 0/0/0 covers -4 to 4 on both axes.',
    scheme: 'xyz',
    tiles: [template],
    tileSize: TILE_SIZE * scale,
    minzoom,
    maxzoom,
    bounds: [-180, -LAST_LATITUDE, 180, LAST_LATITUDE],
    center: [-31.5, 0, Math.max(minzoom, Math.min(maxzoom, 3))],
  };
}
