// A work folder is a hidden folder beside the output, in which a video or an archive is built. Its name has a hash of
// what is being made, so the same command finds it again and no other command touches it.
import { createHash } from 'node:crypto';
import { mkdir, readdir, readFile, realpath, rm, stat, writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { InputError } from '../input/input-error.js';
import { causeOf } from './files.js';

const inUse = new Set<string>();

export function workFolderOf(beside: string, key: string): string {
  const hash = createHash('sha256').update(key).digest('hex').slice(0, 8);
  return join(dirname(beside), `.${basename(beside).slice(0, 60)}.${hash}.partial`);
}

/** Warnings about the work folders that runs with the same output name, but other flags, have left. */
export async function leftoversBeside(folder: string): Promise<string[]> {
  const stemOf = (name: string) => name.replace(/[0-9a-f]{8}\.partial$/, '');
  const names = await readdir(dirname(folder)).catch(() => []);
  const others = names.filter((name) => name !== basename(folder) && stemOf(name) === stemOf(basename(folder)));
  const notes: string[] = [];
  for (const other of others.map((name) => join(dirname(folder), name))) {
    let bytes = 0;
    for (const name of await readdir(other, { recursive: true }).catch(() => [])) {
      const stats = await stat(join(other, name)).catch(() => undefined);
      if (stats?.isFile()) bytes += stats.size;
    }
    notes.push(
      `${other} holds ${Math.ceil(bytes / 2 ** 20)} MB of this file with other flags, or from another version; remove it, or run that command again`,
    );
  }
  return notes;
}

function isRunning(pid: number): boolean {
  try {
    return pid > 0 && pid !== process.pid && process.kill(pid, 0);
  } catch {
    return false;
  }
}

/**
 * Records this process as the folder's owner, unless a running one is. It is no strict lock, and only saves a second
 * run from wasting time: if two get past it, neither spoils what the other writes.
 */
async function claim(folder: string): Promise<boolean> {
  const owner = join(folder, 'owner');
  const isFirst = await writeFile(owner, `${process.pid}`, { flag: 'wx' }).then(
    () => true,
    () => false,
  );
  if (isFirst) return true;
  if (isRunning(Number(await readFile(owner, 'utf8').catch(() => 0)))) return false;
  await writeFile(owner, `${process.pid}`);
  return true;
}

function failureOf(error: unknown, output: string, advice = ''): unknown {
  const isPlain = error instanceof InputError || (error as Error).name === 'AbortError';
  return isPlain ? error : new Error(`cannot write ${output}: ${causeOf(error)}${advice}`);
}

/** Creates the folder if need be, and gives its canonical path. */
function open(folder: string, output: string): Promise<string> {
  return mkdir(folder)
    .catch((error) => error.code === 'EEXIST' || Promise.reject(error))
    .then(() => realpath(folder))
    .catch((error) => Promise.reject(failureOf(error, output)));
}

/** Runs the work of one `--part`. Other parts share the folder, so this neither claims nor removes it. */
export async function besideOtherParts(folder: string, output: string, work: () => Promise<unknown>): Promise<void> {
  await open(folder, output);
  await work().catch((error) => Promise.reject(failureOf(error, output)));
}

/** Claims the folder and runs the work. Removes the folder when that is done, or has failed with nothing to keep. */
export async function inWorkFolder(folder: string, output: string, work: () => Promise<void>): Promise<void> {
  const [path, owner] = [await open(folder, output), join(folder, 'owner')];
  const taken = new InputError('output', `another run is making this file; if none is, remove ${owner}`);
  if (inUse.has(path)) throw taken;
  inUse.add(path);
  try {
    if (!(await claim(folder))) throw taken;
    await work();
    // A second run that got past `claim` may still be writing here, and then removes the folder itself.
    await rm(folder, { recursive: true, force: true }).catch(() => {});
  } catch (error) {
    if (error === taken) throw error;
    const isWorthKeeping = (await readdir(folder).catch(() => [])).some((name) => /^(\d|whole)/.test(name));
    await rm(isWorthKeeping ? owner : folder, { recursive: true, force: true }).catch(() => {});
    throw failureOf(error, output, isWorthKeeping ? `; the same command goes on from ${folder}` : '');
  } finally {
    inUse.delete(path);
  }
}
