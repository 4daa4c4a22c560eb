import { existsSync } from 'node:fs';
import { open } from 'node:fs/promises';
import type { Command } from 'commander';
import { palette, paletteOf } from '../color/palettes.js';
import { causeOf } from '../disk/files.js';
import { InputError, quote } from '../input/input-error.js';
import { isLink } from '../input/link.js';
import { type Entry, fitLocation, type Location, notesOnUnknown } from '../input/location.js';
import { type Given, readParameters } from '../input/parameter.js';
import type { ByteSource } from '../input/picture-text.js';
import { readLocation, readLocationFile } from '../input/read-location.js';
import { LARGEST_TEXT_FILE } from '../input/text-file.js';
import { type Limits, LOCAL_LIMITS } from '../plane/limits.js';
import { type Medium, PICTURE } from '../plane/view.js';
import type { JobReader } from '../render/job.js';
import { say } from './messages.js';

export function addLocation(command: Command, description: string): void {
  command
    .argument('[location]', `a location file, a saved PNG or a link, ${description}; flags override it`)
    .option('--entry <name or number>', 'Which of the entries in a file that has several.');
}

/** The parameters that draw a command's argument, if it has one, with the flags that were `given` laid over them. */
export async function parametersOf(
  argument: string | undefined,
  { entry }: Given,
  given: Given,
  medium: Medium,
  jobs: JobReader,
): Promise<Given> {
  if (argument === undefined) return given;
  const location = await openLocation(argument, entry?.toString(), jobs.limits);
  for (const note of [...location.notes, ...notesOnUnknown(location, Object.keys(jobs.tables.image))]) say(note);
  const { width, height } = readParameters(jobs.tables.view, given);
  // A terminal or a video has its own default size, and ignores the size that the location was saved with.
  const size = medium !== PICTURE && !width && !height ? medium : { width, height };
  return { ...fitLocation(location, size, medium, jobs.limits.maxZoom), ...given };
}

/** Opens a file or a link. A link is never fetched, since its view is in the URL itself. */
async function openLocation(argument: string, entry: string | undefined, limits: Limits): Promise<Location> {
  const open = (entries: readonly Entry[]) => choose(entries, entry).open();
  const isOwnLink = (argument.includes('=') || /^https?:/i.test(argument)) && isLink(argument) && !existsSync(argument);
  return isOwnLink ? open(readLocation(argument, limits)) : withEntries(argument, limits, open);
}

/** Replaces a `--palette` that names a file by that file's colours. A built-in palette wins over a file of its name. */
export async function readPaletteFlag(command: Command): Promise<void> {
  const { palette: path, entry } = command.opts<{ palette?: string; entry?: string }>();
  if (path === undefined || palette.parse(path.trim()) || !(/[./\\]/.test(path) || existsSync(path))) return;
  const read = (entries: readonly Entry[]) => {
    const { colours, open } = choose(entries, entries.length > 1 ? entry : undefined);
    const own = colours ? paletteOf(colours()) : open().parameters.palette;
    if (own) return own;
    throw new InputError('palette', 'this file has no colours of its own');
  };
  command.setOptionValue('palette', await withEntries(path, LOCAL_LIMITS, read));
}

/** Reads a file's entries and hands them to `use`. Any error is given the file's name. */
async function withEntries<Result>(
  path: string,
  limits: Limits,
  use: (entries: readonly Entry[]) => Result,
): Promise<Result> {
  try {
    const file = await open(path);
    try {
      const stats = await file.stat();
      // A pipe has no size and cannot be read twice.
      const piped = stats.isFile()
        ? undefined
        : Buffer.concat(await file.createReadStream({ end: LARGEST_TEXT_FILE, autoClose: false }).toArray());
      const source: ByteSource = {
        size: piped?.length ?? stats.size,
        async read(start, length) {
          if (piped) return piped.subarray(start, start + length);
          const { buffer, bytesRead } = await file.read(Buffer.alloc(length), 0, length, start);
          return buffer.subarray(0, bytesRead);
        },
      };
      return use(await readLocationFile(source, limits));
    } finally {
      await file.close();
    }
  } catch (error) {
    throw new InputError(undefined, `${path}: ${causeOf(error)}`);
  }
}

function choose(entries: readonly Entry[], wanted: string | undefined): Entry {
  if (wanted === undefined && entries.length === 1) return entries[0];
  const chosen =
    entries.find(({ name }) => name.toLowerCase() === wanted?.toLowerCase()) ?? entries[Number(wanted) - 1];
  if (chosen) return chosen;
  if (entries.length > 1)
    for (const [at, each] of entries.entries())
      say([`${at + 1}. ${each.name}`, each.problem].filter(Boolean).join(': '));
  const cause =
    wanted === undefined ? `this file holds ${entries.length} entries` : `there is no entry ${quote(wanted)}`;
  throw new InputError(
    'entry',
    entries.length > 1 ? `${cause}: choose one of the above with --entry` : `${cause}: leave out --entry`,
  );
}
