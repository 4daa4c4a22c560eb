import { existsSync } from 'node:fs';
import { open } from 'node:fs/promises';
import type { ByteSource } from '../input/formats/png-note.js';
import { InputError } from '../input/input-error.js';
import { isLink } from '../input/link.js';
import type { Location } from '../input/location.js';
import { readLocation, readLocationFile } from '../input/read-location.js';
import { LARGEST_TEXT_FILE } from '../input/text-file.js';
import type { Limits } from '../plane/limits.js';
import { causeOf } from './messages.js';

/** The argument of `render`: a file, or a link. Nothing is fetched; a link holds its view. */
export async function openLocation(argument: string, limits: Limits): Promise<Location> {
  if (argument.includes('=') || /^https?:/i.test(argument)) {
    if (isLink(argument) && !existsSync(argument)) return readLocation(argument, limits);
  }
  try {
    const file = await open(argument);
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
      return await readLocationFile(source, limits);
    } finally {
      await file.close();
    }
  } catch (error) {
    throw new InputError(undefined, `${argument}: ${causeOf(error)}`);
  }
}
