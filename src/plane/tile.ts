import { BITS_PER_DIGIT } from './decimal.js';
import { bitsAt, type Grid, pixelLog2 } from './grid.js';
import { NotFoundError, quote, refusal } from './input-error.js';
import { wholeNumber } from './parameter.js';

export const TILE_SIZE = 256;
/** Tile 0/0/0 reaches this far from 0 in each direction. */
export const WORLD_RADIUS = 4n;

export interface TileAddress {
  readonly z: number;
  readonly x: bigint;
  readonly y: bigint;
}

/** The pixels of a tile; at `scale` 2 there are twice as many each way. */
export function tileGrid({ z, x, y }: TileAddress, scale: 1 | 2 = 1): Grid {
  const zoom = z + scale - 1;
  const bits = bitsAt(zoom);
  const step = 1n << BigInt(bits + pixelLog2(zoom));
  const size = TILE_SIZE * scale;
  const edge = WORLD_RADIUS << BigInt(bits);
  const span = step * BigInt(size);
  return { left: x * span - edge, top: edge - y * span, stepRe: step, stepIm: step, bits, width: size, height: size };
}

/** The tile that holds a point. Outside the world its indices are outside the grid. */
export function tileAt(re: bigint, im: bigint, bits: number, z: number): TileAddress {
  const edge = WORLD_RADIUS << BigInt(bits);
  const shift = BigInt(bits + pixelLog2(z) + Math.log2(TILE_SIZE));
  return { z, x: (edge + re) >> shift, y: (edge - im) >> shift };
}

export function isOnGrid({ z, x, y }: TileAddress): boolean {
  return x >> BigInt(z) === 0n && y >> BigInt(z) === 0n;
}

export function tilePath({ z, x, y }: TileAddress): string {
  return `${z}/${x}/${y}`;
}

export function parseTileAddress(given: { z: string; x: string; y: string }, maxZoom: number): TileAddress {
  const zooms = wholeNumber(0, maxZoom);
  const z = zooms.parse(given.z);
  if (z === undefined) throw refusal('z', zooms.accepts, given.z);
  const longest = Math.max(20, Math.ceil(maxZoom / BITS_PER_DIGIT) + 1);
  const [x, y] = (['x', 'y'] as const).map((name) => {
    const text = given[name];
    if (text.length > longest || !/^\d+$/.test(text)) throw refusal(name, `a whole number from 0 to 2^${z} - 1`, text);
    return BigInt(text);
  });
  if (isOnGrid({ z, x, y })) return { z, x, y };
  const name = x >> BigInt(z) === 0n ? 'y' : 'x';
  throw new NotFoundError(name, `${name} is ${quote(given[name])}, but at zoom ${z} it runs from 0 to 2^${z} - 1`);
}
