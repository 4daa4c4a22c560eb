// Writes the header, directories and metadata of a PMTiles 3 archive, which come before its tiles:
// https://github.com/protomaps/PMTiles/blob/main/spec/v3/spec.md
import { gzipSync } from 'node:zlib';
import { Compression, type Entry, TileType } from 'pmtiles';
import type { Coverage } from '../render/tile-set.js';

/** Past this a tile's number is too long for a double, and readers in JavaScript refuse it. */
export const LAST_ARCHIVED_ZOOM = 26;

const HEADER_BYTES = 127;
/** A reader's first request has to bring the header and the root directory. */
const FIRST_REQUEST_BYTES = 16_384;
/** A reader fetches a whole leaf for one tile, so no directory has more entries unless the root would overflow. */
const LEAF_ENTRIES = 4096;
const TILE_TYPES: Record<string, TileType> = { png: TileType.Png, jpg: TileType.Jpeg, webp: TileType.Webp };

export interface Contents extends Coverage {
  /** Sorted by tile ID. The tiles' bytes follow in the order in which the entries first use them. */
  readonly entries: readonly Entry[];
  readonly distinctTiles: number;
  readonly tileBytes: number;
  readonly format: string;
  /** The longitude, the latitude and the zoom. */
  readonly center: readonly number[];
  readonly metadata: object;
}

/** gzip with its header's operating system set to "unknown", so that every system writes the same archive. */
const gzip = (bytes: Buffer | string): Buffer => gzipSync(bytes).fill(255, 9, 10);

function directoryOf(entries: readonly Entry[]): Buffer {
  const follows = (at: number) => at > 0 && entries[at].offset === entries[at - 1].offset + entries[at - 1].length;
  const numbers = [entries.length].concat(
    entries.map(({ tileId }, at) => tileId - (entries[at - 1]?.tileId ?? 0)),
    entries.map(({ runLength }) => runLength),
    entries.map(({ length }) => length),
    entries.map(({ offset }, at) => (follows(at) ? 0 : offset + 1)),
  );
  const varints: number[] = [];
  for (let rest of numbers) {
    for (; rest >= 128; rest = Math.floor(rest / 128)) varints.push(128 + (rest % 128));
    varints.push(rest);
  }
  return gzip(Buffer.from(varints));
}

/** The root directory, followed by its leaf directories. */
function directoriesOf(entries: readonly Entry[], leafEntries = LEAF_ENTRIES): Buffer[] {
  const fits = (root: Buffer) => HEADER_BYTES + root.length < FIRST_REQUEST_BYTES;
  const alone = entries.length <= LEAF_ENTRIES && directoryOf(entries);
  if (alone && fits(alone)) return [alone];
  const [leaves, pointers]: [Buffer[], Entry[]] = [[], []];
  for (let [first, offset] = [0, 0]; first < entries.length; first += leafEntries) {
    const leaf = directoryOf(entries.slice(first, first + leafEntries));
    leaves.push(leaf);
    pointers.push({ tileId: entries[first].tileId, offset, length: leaf.length, runLength: 0 });
    offset += leaf.length;
  }
  const root = directoryOf(pointers);
  return fits(root) ? [root, ...leaves] : directoriesOf(entries, 2 * leafEntries);
}

export function frontOf(contents: Contents): Buffer {
  const { entries, distinctTiles, tileBytes, format, minzoom, maxzoom, bounds, center, metadata } = contents;
  const [root, ...leaves] = directoriesOf(entries);
  const sections = [root, gzip(JSON.stringify(metadata)), Buffer.concat(leaves)];
  const sizes = [...sections.map(({ length }) => length), tileBytes];
  const startOf = (section: number) => sizes.slice(0, section).reduce((sum, size) => sum + size, HEADER_BYTES);
  const tiles = entries.reduce((sum, { runLength }) => sum + runLength, 0);
  const longs = [...sizes.flatMap((size, at) => [startOf(at), size]), tiles, entries.length, distinctTiles];
  const isClustered = 1;

  const header = Buffer.alloc(HEADER_BYTES);
  let at = header.write('PMTiles\x03');
  for (const value of longs) at = header.writeBigUInt64LE(BigInt(value), at);
  for (const value of [isClustered, Compression.Gzip, Compression.None, TILE_TYPES[format], minzoom, maxzoom])
    at = header.writeUInt8(value, at);
  // The bounds are rounded outwards, so that the smallest box still has an area.
  for (const [edge, degrees] of bounds.entries())
    at = header.writeInt32LE((edge < 2 ? Math.floor : Math.ceil)(1e7 * degrees), at);
  at = header.writeUInt8(center[2], at);
  for (const degrees of center.slice(0, 2)) at = header.writeInt32LE(Math.round(1e7 * degrees), at);
  return Buffer.concat([header, ...sections]);
}
