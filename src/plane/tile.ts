import { bitsAt, type Grid, pixelLog2 } from './grid.js';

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

/** The grid of the aligned square of 16 x 16 tiles (8 x 8 at `@2x`) that holds a tile. All its tiles get the same. */
export function districtOf(tile: Grid): Grid {
  const side = 16 * TILE_SIZE;
  const span = tile.stepRe * BigInt(side);
  return { ...tile, left: tile.left & -span, top: -(-tile.top & -span), width: side, height: side };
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

/** What follows a tile's y in its name. */
export function endingOf({ scale, format }: Readonly<Record<string, string>>): string {
  return `${scale === '2' ? '@2x' : ''}.${format}`;
}
