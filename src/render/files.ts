// What writing a result to the user's disk needs.
import { realpath, stat } from 'node:fs/promises';
import { getSystemErrorMap } from 'node:util';
import { InputError } from '../input/input-error.js';

/** What went wrong in plain words, without a system error's code and call. */
export function causeOf(error: unknown): string {
  const { errno, message } = error as NodeJS.ErrnoException;
  return (errno !== undefined && getSystemErrorMap().get(errno)?.[1]) || message;
}

/** Renaming over a link would replace the link, so the file that it points to is written. */
export async function writableTarget(path: string, force = false): Promise<string> {
  const existing = await stat(path).catch(() => undefined);
  if (!existing) return path;
  if (!existing.isFile())
    throw new InputError('output', `${path} is not a regular file; -o - writes to standard output`);
  if (!force) throw new InputError('output', `${path} exists; add --force to replace it`);
  return realpath(path);
}
