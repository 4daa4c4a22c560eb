// A folder of seeded tiles: z/x/y files, a tiles.json that also records how they were drawn, and a page that shows
// them.

import { existsSync } from 'node:fs';
import { mkdir, readdir, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { removeLeftovers, writeAtomically } from '../disk/atomic-file.js';
import { InputError } from '../input/input-error.js';
import { endingOf } from '../plane/tile.js';
import { type Coverage, tileJson, WORLD_BOUNDS } from '../render/tile-set.js';
import { coverageOf } from './coverage.js';
import type { Seeding } from './tiles.js';

const FOLDER_FORMAT = 2;

const PAGE = new URL('../client/seeded.html', import.meta.url);
/** Marks the index.html that we wrote. One without it is the user's, and is never overwritten. */
const PAGE_MARK = '<meta name="generator" content="Mandeltile">';

interface Manifest extends Coverage {
  readonly tiles: readonly string[];
  readonly mandeltile: {
    readonly format: number;
    readonly style: Readonly<Record<string, string>>;
    readonly runs?: readonly Coverage[];
  };
}

async function readManifest(folder: string): Promise<Manifest | undefined> {
  const names = await readdir(folder);
  if (!names.includes('tiles.json')) {
    if (!names.some((name) => /^\d+$/.test(name))) return undefined;
    throw new InputError(
      undefined,
      `${folder} holds tiles but no tiles.json to say how they were drawn; use another folder`,
    );
  }
  const manifest = await readFile(join(folder, 'tiles.json'), 'utf8')
    .then((text) => JSON.parse(text.trim()))
    .catch(() => undefined);
  if (
    [1, FOLDER_FORMAT].includes(manifest?.mandeltile?.format) &&
    manifest.mandeltile.style &&
    Array.isArray(manifest.tiles)
  )
    return manifest;
  throw new InputError(
    undefined,
    `the tiles.json in ${folder} is damaged, or is not from this version of Mandeltile; use another folder`,
  );
}

/** The render version of the tiles that a folder holds, if it holds any. */
export async function versionOfFolder(folder: string): Promise<string | undefined> {
  return existsSync(folder) ? (await readManifest(folder))?.mandeltile.style.v : undefined;
}

function requireStyle(folder: string, { format, style: held }: Manifest['mandeltile'], style: Seeding['style']): void {
  // Format 1 did not record `max-iterations`, so any may be the one that its tiles were drawn with. The run that
  // comes next records its own.
  const names = Object.keys({ ...held, ...style }).filter((name) => format > 1 || name !== 'max-iterations');
  const other = names.find((name) => held[name] !== style[name]);
  if (!other) return;
  const name = other === 'v' ? 'render version' : other;
  throw new InputError(
    other,
    `${folder} holds tiles of another style: its ${name} is ${held[other] ?? 'the default'}, not ${style[other] ?? 'the default'}; use another folder`,
  );
}

function manifestWith({ style, run }: Seeding, url?: string, old?: Manifest): string {
  const ending = endingOf(style);
  const template = url ? `${url}/{z}/{x}/{y}${ending}` : (old?.tiles[0] ?? `{z}/{x}/{y}${ending}`);
  // A folder that lists no runs has only its TileJSON to say what it holds.
  const earlier =
    old?.mandeltile.runs ??
    (old ? [{ minzoom: old.minzoom, maxzoom: old.maxzoom, bounds: old.bounds ?? WORLD_BOUNDS }] : []);
  const runs = [...earlier.filter((other) => !isDeepStrictEqual(other, run)), run];
  const mandeltile = { ...old?.mandeltile, format: FOLDER_FORMAT, style, runs };
  return `${JSON.stringify({ ...old, ...tileJson(template, coverageOf(runs), Number(style.scale)), mandeltile }, null, 2)}\n`;
}

/** Adds a run to the folder's tiles.json, or refuses if that has another style. `url` is where it will be served. */
export async function recordRun(folder: string, seeding: Seeding, url?: string): Promise<void> {
  const write = (old?: Manifest) =>
    writeAtomically(join(folder, 'tiles.json'), (temporary) => writeFile(temporary, manifestWith(seeding, url, old)), {
      keepsExisting: !old,
    });
  // Of runs that start on a new folder at once, the first to write sets the style, and all then read what it wrote.
  if (!(await readManifest(folder))) await write();
  const held = (await readManifest(folder)) as Manifest;
  requireStyle(folder, held.mandeltile, seeding.style);
  await write(held);
}

/** Makes the folder ready for the tiles of a run. */
export async function claimFolder(folder: string, seeding: Seeding, url?: string): Promise<void> {
  await mkdir(folder, { recursive: true });
  await recordRun(folder, seeding, url);
  if (!seeding.part) await removeLeftovers(folder);
  const page = join(folder, 'index.html');
  if (!existsSync(page) || (await readFile(page, 'utf8')).includes(PAGE_MARK))
    await writeAtomically(page, async (temporary) => writeFile(temporary, await readFile(PAGE)));
}
