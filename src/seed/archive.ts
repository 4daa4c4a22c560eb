// One PMTiles file. Its tiles are drawn into a work folder as into any other, and packed when all are there.
import { createHash } from 'node:crypto';
import { statSync } from 'node:fs';
import { readFile, rename, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { type Entry, tileIdToZxy, zxyToTileId } from 'pmtiles';
import { writeAtomically } from '../disk/atomic-file.js';
import { writableTarget } from '../disk/files.js';
import { besideOtherParts, inWorkFolder, leftoversBeside, workFolderOf } from '../disk/work-folder.js';
import { InputError } from '../input/input-error.js';
import { tilePath } from '../plane/tile.js';
import { countTiles, type TileRange, tilesIn } from '../plane/tile-range.js';
import { centerOf, TILE_SET_WORDS } from '../render/tile-set.js';
import { type Contents, frontOf, LAST_ARCHIVED_ZOOM } from './pmtiles.js';
import { drawTiles, fileOf, type Seeding } from './tiles.js';

const ARCHIVE_FORMAT = 1;
/** The most tiles of an archive. Packing keeps about 200 bytes in memory for each: a digest and an entry. */
const MOST_TILES = 6_000_000n;

/** Whether the output is a PMTiles archive. An existing folder whose name ends in `.pmtiles` stays a folder. */
export const isArchive = (output: string): boolean =>
  /\.pmtiles$/i.test(output) && !statSync(output, { throwIfNoEntry: false })?.isDirectory();

export function requireArchivable(ranges: readonly TileRange[]): void {
  if (ranges.some(({ first }) => first.z > LAST_ARCHIVED_ZOOM))
    throw new InputError('zoom', `a PMTiles archive ends at zoom ${LAST_ARCHIVED_ZOOM}; seed a folder to go deeper`);
  if (countTiles(ranges) > MOST_TILES)
    throw new InputError(
      'zoom',
      `an archive may have ${MOST_TILES.toLocaleString('en')} tiles; seed a folder, or give --bbox for fewer`,
    );
}

type Index = Pick<Contents, 'entries' | 'distinctTiles' | 'tileBytes'>;

async function indexOf(ranges: readonly TileRange[], read: (tileId: number) => Promise<Buffer>): Promise<Index> {
  const ids = Float64Array.from(tilesIn(ranges), ({ z, x, y }) => zxyToTileId(z, Number(x), Number(y))).sort();
  const [entries, offsets] = [[] as Entry[], new Map<string, number>()];
  let tileBytes = 0;
  for (const tileId of ids) {
    const tile = await read(tileId);
    const digest = createHash('sha256').update(tile).digest('binary');
    const [offset, last] = [offsets.get(digest) ?? tileBytes, entries.at(-1)];
    if (offset === tileBytes) {
      offsets.set(digest, offset);
      tileBytes += tile.length;
    }
    if (last?.offset === offset && last.tileId + last.runLength === tileId) last.runLength++;
    else entries.push({ tileId, offset, length: tile.length, runLength: 1 });
  }
  return { entries, distinctTiles: offsets.size, tileBytes };
}

/** Yields the archive's bytes. It reads each tile twice, to index it and to copy it, and holds one at a time. */
async function* bytesOf(folder: string, seeding: Seeding): AsyncGenerator<Buffer> {
  const { ranges, run, style } = seeding;
  const read = (tileId: number) => {
    const [z, x, y] = tileIdToZxy(tileId);
    return readFile(fileOf(folder, seeding, { z, x: BigInt(x), y: BigInt(y) }));
  };
  const index = await indexOf(ranges, read);
  const metadata = { ...TILE_SET_WORDS, type: 'baselayer', mandeltile: { format: ARCHIVE_FORMAT, style } };
  yield frontOf({ ...index, ...run, center: centerOf(run), format: style.format, metadata });
  let written = 0;
  for (const { tileId, offset, length } of index.entries) {
    if (offset < written) continue;
    yield await read(tileId);
    written += length;
  }
}

export async function seedArchive(
  output: string,
  seeding: Seeding,
  { force, warn }: { force?: boolean; warn(message: string): void },
): Promise<void> {
  const target = await writableTarget(output, force);
  const corners = seeding.ranges.flatMap(({ first, last }) => [first, last].map(tilePath));
  const folder = workFolderOf(target, JSON.stringify([seeding.style, corners]));
  for (const note of await leftoversBeside(folder)) warn(note);
  if (seeding.part) return besideOtherParts(folder, target, () => drawTiles(folder, seeding));
  await inWorkFolder(folder, target, async () => {
    await drawTiles(folder, seeding);
    const whole = join(folder, 'whole.pmtiles');
    await writeAtomically(whole, (temporary) => writeFile(temporary, bytesOf(folder, seeding)));
    await rename(whole, await writableTarget(output, force));
  });
}
