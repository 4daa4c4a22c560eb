import { isOnGrid, TILE_SIZE, type TileAddress, tileAt, tileGrid } from '../../src/plane/tile.js';
import { type Camera, type Offset, offsetOf } from '../camera.js';

/** Where the tiles of one level lie on the screen. */
export class TileLayout {
  /** A tile's side in CSS pixels. */
  readonly side: number;
  /** The tile in the middle of the screen, and its upper left corner. */
  private readonly middle: TileAddress;
  private readonly corner: Offset;

  constructor(camera: Camera, z: number) {
    this.side = TILE_SIZE * 2 ** (camera.zoom - z);
    this.middle = tileAt(camera.re, camera.im, camera.bits, z);
    const { left, top, bits } = tileGrid(this.middle);
    this.corner = offsetOf({ re: left, im: top, bits }, camera);
  }

  cornerOf({ x, y }: Pick<TileAddress, 'x' | 'y'>): Offset {
    return {
      x: this.corner.x + Number(x - this.middle.x) * this.side,
      y: this.corner.y + Number(y - this.middle.y) * this.side,
    };
  }

  /** The tiles that cover a rectangle around the middle of the screen, the nearest to the middle first. */
  covering(width: number, height: number): TileAddress[] {
    const steps = (corner: number, length: number) => {
      const first = Math.floor((-length / 2 - corner) / this.side);
      return Array.from({ length: Math.ceil((length / 2 - corner) / this.side) - first }, (_, at) => first + at);
    };
    const away = (corner: number, step: number) => corner / this.side + step + 0.5;
    const { z, x, y } = this.middle;
    return steps(this.corner.y, height)
      .flatMap((down) =>
        steps(this.corner.x, width).map((right) => ({
          right,
          down,
          distance: Math.hypot(away(this.corner.x, right), away(this.corner.y, down)),
        })),
      )
      .sort((a, b) => a.distance - b.distance)
      .map(({ right, down }) => ({ z, x: x + BigInt(right), y: y + BigInt(down) }))
      .filter(isOnGrid);
  }
}
