import { readFileSync } from 'node:fs';
import { formatPosition } from '../src/input/link.js';
import { type Decimal, decimalToFixed, parseDecimal } from '../src/plane/decimal.js';
import { type Choice, isQuadratic } from '../src/plane/formula.js';
import { bitsAt } from '../src/plane/grid.js';
import { LAST_DIRECT_ZOOM } from '../src/plane/limits.js';
import { type TileAddress, tileAt, tileGrid, tilePath } from '../src/plane/tile.js';

/** A square of 2 x 2 tiles; test/data/README.md describes the files. */
export interface Place extends Choice {
  readonly name: string;
  readonly zoom: number;
  readonly iterations: number;
  readonly re: string;
  readonly im: string;
  readonly x: string;
  readonly y: string;
  readonly samples: readonly (readonly [column: number, row: number, count: number])[];
}

const read = (name: string): Place[] =>
  JSON.parse(readFileSync(new URL(`../test/data/${name}`, import.meta.url), 'utf8'));

export const PLACES = read('places.json');
export const HARD_PLACES = read('hard-places.json');
export const FORMULA_PLACES = read('formula-places.json');
export const SHALLOW_PLACES = PLACES.filter(({ zoom }) => zoom <= LAST_DIRECT_ZOOM);
export const DEEP_PLACES = PLACES.filter(({ zoom }) => zoom > LAST_DIRECT_ZOOM);

/** From a list of `name`, `re`, `im`, a whole `zoom` and `iterations`. */
const placesIn = (file?: string): Place[] => (file ? JSON.parse(readFileSync(file, 'utf8')).map(placeAround) : []);

export const OTHER_PLACES = placesIn(process.env.PLACES);
/** Those that no tuning has looked at. */
export const UNSEEN_PLACES = placesIn(process.env.UNSEEN_PLACES);

/** The four tiles that meet nearest to a point. */
export function placeAround(point: Pick<Place, 'name' | 'zoom' | 'iterations' | 're' | 'im'>): Place {
  const bits = bitsAt(point.zoom);
  const [re, im] = [point.re, point.im].map((text) => decimalToFixed(parseDecimal(text) as Decimal, bits));
  const { x, y } = tileAt(re, im, bits, point.zoom + 1);
  return { ...point, x: `${(x - 1n) >> 1n}`, y: `${(y - 1n) >> 1n}`, samples: [] };
}

/** Where a place's four tiles meet. */
export function centreOfPlace(place: Place): { re: string; im: string } {
  const { left, top, bits } = tileGrid(tilesOf(place)[3]);
  return formatPosition({ re: left, im: top, bits }, place.zoom);
}

export function placeNamed(name: string): Place {
  const place = [...PLACES, ...HARD_PLACES, ...FORMULA_PLACES].find((candidate) => candidate.name === name);
  if (!place) throw new Error(`there is no place named ${name}`);
  return place;
}

/** In reading order. */
export function tilesOf({ zoom, x, y }: Place): TileAddress[] {
  return [0n, 1n].flatMap((down) => [0n, 1n].map((right) => ({ z: zoom, x: BigInt(x) + right, y: BigInt(y) + down })));
}

export function tileUrl(address: TileAddress, rest = '.png'): string {
  return `/tiles/${tilePath(address)}${rest}`;
}

export function urlsOf(place: Place, iterations: number | 'auto', format = 'png'): string[] {
  const formula = isQuadratic(place) ? '' : `&formula=${place.formula}&power=${place.power}`;
  return tilesOf(place).map((address) => tileUrl(address, `.${format}?iterations=${iterations}${formula}`));
}
