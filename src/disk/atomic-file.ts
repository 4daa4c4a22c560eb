import { randomBytes } from 'node:crypto';
import { existsSync, rmSync } from 'node:fs';
import { link, open, readdir, rename, rm } from 'node:fs/promises';
import { basename, dirname, extname, join } from 'node:path';
import { InputError } from '../input/input-error.js';
import { causeOf } from './files.js';

const unfinished = new Set<string>();
let isWatching = false;

function removeUnfinished(): void {
  for (const path of unfinished) rmSync(path, { force: true });
}

function watchForExit(): void {
  isWatching = true;
  process.once('exit', removeUnfinished);
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
    process.once(signal, () => {
      removeUnfinished();
      // With the listener gone the signal ends the process at once, even in the middle of encoding.
      // Windows cannot send SIGHUP.
      process.kill(process.pid, process.platform === 'win32' ? 'SIGTERM' : signal);
    });
  }
}

/**
 * Removes the temporary files that killed runs have left in a folder. If a live run loses its file this way, it writes
 * the file again.
 */
export async function removeLeftovers(folder: string): Promise<void> {
  const names = (await readdir(folder)).filter((name) => /^\..*\.[0-9a-f]{8}\.partial\./.test(name));
  await Promise.allSettled(names.map((name) => rm(join(folder, name))));
}

export interface Writing {
  /** Whether to wait for the disk, which matters when an old file is being replaced. */
  readonly isDurable?: boolean;
  /** Whether an existing file of that name is kept, and the new one discarded. */
  readonly keepsExisting?: boolean;
}

/**
 * Gives a file its name unless that is taken. A hard link does so atomically, even between machines. A file system
 * without links gets a check and a rename.
 */
function nameUnlessTaken(temporary: string, path: string): Promise<void> {
  return link(temporary, path).catch(() => (existsSync(path) ? undefined : rename(temporary, path)));
}

/** Has `write` fill a file under a temporary name, and gives it its own name only when it is whole. */
export async function writeAtomically(
  path: string,
  write: (temporary: string) => Promise<void>,
  { isDurable = true, keepsExisting = false }: Writing = {},
): Promise<void> {
  if (!isWatching) watchForExit();
  const temporary = join(
    dirname(path),
    `.${basename(path).slice(0, 60)}.${randomBytes(4).toString('hex')}.partial${extname(path)}`,
  );
  unfinished.add(temporary);
  try {
    for (let isNamed = false; !isNamed; ) {
      const file = await open(temporary, 'wx');
      try {
        await write(temporary);
        if (isDurable) await file.sync();
      } finally {
        await file.close();
      }
      isNamed = await (keepsExisting ? nameUnlessTaken : rename)(temporary, path).then(
        () => true,
        // If the temporary file is gone, another run has removed it as a leftover, so write it again.
        (error) => (error.code === 'ENOENT' && !existsSync(temporary) ? false : Promise.reject(error)),
      );
    }
  } catch (error) {
    throw error instanceof InputError ? error : new Error(`cannot write ${path}: ${causeOf(error)}`);
  } finally {
    await rm(temporary, { force: true }).catch(() => {});
    unfinished.delete(temporary);
  }
}
