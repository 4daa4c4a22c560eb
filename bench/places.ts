import { readFileSync } from 'node:fs';
import { LAST_DIRECT_ZOOM } from '../src/plane/limits.js';
import { type TileAddress, tilePath } from '../src/plane/tile.js';

/** A block of 2 x 2 tiles; test/data/README.md describes the files. */
export interface Place {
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
export const SHALLOW_PLACES = PLACES.filter(({ zoom }) => zoom <= LAST_DIRECT_ZOOM);
export const DEEP_PLACES = PLACES.filter(({ zoom }) => zoom > LAST_DIRECT_ZOOM);

export function placeNamed(name: string): Place {
  const place = [...PLACES, ...HARD_PLACES].find((candidate) => candidate.name === name);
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
