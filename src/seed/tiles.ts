// Tiles as z/x/y files. Each gets its name when it is whole, so a run can be repeated, or shared with others.
import { mkdir, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { removeLeftovers, writeAtomically } from '../disk/atomic-file.js';
import { isWholePicture } from '../disk/files.js';
import { type Part, scattered, WHOLE } from '../disk/part.js';
import { endingOf, type TileAddress, tilePath } from '../plane/tile.js';
import { type TileRange, tilesIn } from '../plane/tile-range.js';
import type { Coverage } from '../render/tile-set.js';

export interface Seeding {
  /** The format, the scale, the render version, and all else that changes a tile and is not at its default. */
  readonly style: Readonly<Record<string, string>>;
  readonly ranges: readonly TileRange[];
  readonly run: Coverage;
  readonly part?: Part;
  readonly atOnce: number;
  draw(address: TileAddress): Promise<Buffer>;
  /** Called for each tile of this part, with whether it had to be drawn. */
  onTile(isDrawn: boolean): void;
}

export const fileOf = (folder: string, seeding: Seeding, address: TileAddress): string =>
  join(folder, tilePath(address) + endingOf(seeding.style));

export async function drawTiles(folder: string, seeding: Seeding): Promise<void> {
  const { ranges, part, atOnce, draw, onTile } = seeding;
  const addresses = scattered(tilesIn(ranges), part ?? WHOLE);
  let column = { path: '', ready: Promise.resolve() };
  async function prepare(path: string): Promise<void> {
    await mkdir(path, { recursive: true });
    // Parts run side by side, so what one would take for leftovers is mostly the work of the others.
    if (!part) await removeLeftovers(path);
  }
  async function work(): Promise<void> {
    for (const address of addresses) {
      const file = fileOf(folder, seeding, address);
      if (dirname(file) !== column.path) column = { path: dirname(file), ready: prepare(dirname(file)) };
      await column.ready;
      const body = (await isWholePicture(file)) ? undefined : await draw(address);
      if (body) await writeAtomically(file, (temporary) => writeFile(temporary, body), { isDurable: false });
      onTile(body !== undefined);
    }
  }
  await Promise.all(Array.from({ length: atOnce }, work));
}
