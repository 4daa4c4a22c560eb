// What writing a result to the user's disk needs.
import { open, realpath, stat } from 'node:fs/promises';
import { getSystemErrorMap } from 'node:util';
import { InputError } from '../input/input-error.js';
import { isPng } from '../input/picture-text.js';

/** What went wrong in plain words, without a system error's code and call. */
export function causeOf(error: unknown): string {
  const { errno, message } = error as NodeJS.ErrnoException;
  return (errno !== undefined && getSystemErrorMap().get(errno)?.[1]) || message;
}

/**
 * The path to write an output to. Throws if a file is there, unless `force` is set. A symbolic link is resolved,
 * because renaming over it would replace the link and not its target.
 */
export async function writableTarget(path: string, force = false): Promise<string> {
  const existing = await stat(path).catch(() => undefined);
  if (!existing) return path;
  if (!existing.isFile())
    throw new InputError('output', `${path} is not a regular file; -o - writes to standard output`);
  if (!force) throw new InputError('output', `${path} exists; add --force to replace it`);
  return realpath(path);
}

/**
 * Whether a PNG, JPEG or WebP exists and is complete. A power cut, a full disk or a broken copy can leave one short.
 */
export async function isWholePicture(path: string): Promise<boolean> {
  const file = await open(path).catch(() => undefined);
  if (!file) return false;
  try {
    const { size } = await file.stat();
    const readAt = async (start: number) => (await file.read(Buffer.alloc(8), 0, 8, Math.max(0, start))).buffer;
    const head = await readAt(0);
    if (head.includes('RIFF')) return head.readUInt32LE(4) + 8 === size;
    return (await readAt(size - 8)).toString('latin1').endsWith(isPng(head) ? 'IEND\xaeB`\x82' : '\xff\xd9');
  } finally {
    await file.close();
  }
}

/** Waits until a file is on the disk. */
export async function flush(path: string): Promise<void> {
  const file = await open(path, 'r+');
  await file.sync().finally(() => file.close());
}
