import { isRenderVersion, RENDER_VERSION } from '../color/style.js';
import { writeQuery } from '../input/link.js';
import { type Given, oneOf, withDefault } from '../input/parameter.js';
import { LAST_COUNTABLE_ZOOM } from '../plane/limits.js';
import { TILE_SIZE } from '../plane/tile.js';
import { pictureFormat } from './formats.js';
import type { JobReader } from './job.js';

export const tileParameters = {
  format: withDefault(pictureFormat, 'png', 'The format of the tiles.'),
  scale: withDefault(oneOf(['1', '2']), '1', '2 for tiles of 512 pixels.'),
};

/** Clients take the grid for Web Mercator, which ends at this latitude. */
export const LAST_LATITUDE = 85.0511287798066;

export interface TileSet {
  /** The style and the render version, for the tile URLs. */
  readonly query: string;
  readonly maxZoom: number;
}

/** The render version, and the style parameters that differ from its defaults, each in its canonical spelling. */
export function styleChanges(given: Given, jobs: JobReader): Record<string, string> {
  const { v: named, ...style } = jobs.tileStyle(given);
  const v = isRenderVersion(named) ? named : RENDER_VERSION;
  const plain = new Map(Object.entries(jobs.tileStyle({ v })));
  const changed = Object.entries(style).filter(([name, value]) => value !== plain.get(name));
  return { ...Object.fromEntries(changed.map(([name, value]) => [name, String(value)])), v };
}

/** `passed` names query parameters that mean nothing to this server, and are copied into the tile URLs unchanged. */
export function tileSetOf(given: Given, jobs: JobReader, passed: readonly string[] = []): TileSet {
  const foreign = passed.filter((name) => Object.hasOwn(given, name) && !Object.hasOwn(jobs.tables.style, name));
  const pairs = foreign.flatMap((name) =>
    [given[name]].flat().map((value) => `&${writeQuery({ [name]: `${value}` })}`),
  );
  const query = writeQuery(styleChanges(given, jobs)) + pairs.join('');
  return { query, maxZoom: Math.min(jobs.limits.maxZoom, LAST_COUNTABLE_ZOOM) };
}

/** The zooms and the area that a tile set covers. `bounds` are west, south, east and north, in degrees. */
export interface Coverage {
  readonly minzoom: number;
  readonly maxzoom: number;
  readonly bounds: readonly number[];
}

export const WORLD_BOUNDS = [-180, -LAST_LATITUDE, 180, LAST_LATITUDE];
/** The middle of the Mandelbrot set, as a longitude. */
const SET_LONGITUDE = -31.5;

export const TILE_SET_WORDS = {
  name: 'Mandeltile',
  description: 'The Mandelbrot set. Tile 0/0/0 covers -4 to 4 on both axes.',
};

/** Where a map opens: the longitude, the latitude and the zoom. */
export function centerOf({ minzoom, maxzoom, bounds: [west, south, east, north] }: Coverage): number[] {
  const isWorld = east - west === 360;
  const fittingZoom = isWorld ? 3 : Math.ceil(Math.log2(360 / (east - west))) + 1;
  return [
    isWorld ? SET_LONGITUDE : (west + east) / 2,
    (south + north) / 2,
    Math.max(minzoom, Math.min(maxzoom, fittingZoom)),
  ];
}

export function tileJson(template: string, coverage: Coverage, scale: number): Record<string, unknown> {
  const { minzoom, maxzoom, bounds } = coverage;
  return {
    tilejson: '3.0.0',
    ...TILE_SET_WORDS,
    scheme: 'xyz',
    tiles: [template],
    tileSize: TILE_SIZE * scale,
    minzoom,
    maxzoom,
    bounds,
    center: centerOf(coverage),
  };
}
