// A PNG carries its view in a text chunk: `format=2&` and then the image's own parameters and render version, as a query string.
import { InputError, quote } from '../input-error.js';

export const NOTE_KEYWORD = 'Mandeltile';
const NOTE_FORMAT = '2';
const SIGNATURE = [0x89, 0x50, 0x4e, 0x47, 0x0d, 0x0a, 0x1a, 0x0a];

export function writeViewNote(parameters: Readonly<Record<string, string>>): string {
  return new URLSearchParams({ format: NOTE_FORMAT, ...parameters }).toString();
}

export function isPng(bytes: Uint8Array): boolean {
  return SIGNATURE.every((byte, at) => bytes[at] === byte);
}

/** A file that is read in parts, since a poster may not fit in memory. */
export interface ByteSource {
  readonly size: number;
  read(start: number, length: number): Promise<Uint8Array>;
}

const LONGEST_NOTE = 2 ** 19;

/** The text of a `tEXt` chunk. We write ours last, and most programs put theirs first. */
export async function readPngText(png: ByteSource, keyword: string): Promise<string | undefined> {
  const latin1 = new TextDecoder('latin1');
  for (const start of [Math.max(0, png.size - LONGEST_NOTE), 0]) {
    const bytes = await png.read(start, LONGEST_NOTE);
    const marker = `tEXt${keyword}\0`;
    const at = latin1.decode(bytes).indexOf(marker);
    if (at < 4) continue;
    const end = at + 4 + new DataView(bytes.buffer, bytes.byteOffset).getUint32(at - 4);
    if (end > bytes.length) throw new InputError(undefined, 'the view in this PNG is cut short');
    return latin1.decode(bytes.subarray(at + marker.length, end));
  }
  return undefined;
}

export function readViewNote(note: string): Record<string, string> {
  const { format = '', ...parameters } = Object.fromEntries(new URLSearchParams(note));
  if (format === '1') return { ...parameters, v: '1' };
  if (format === NOTE_FORMAT) return parameters;
  throw new InputError(undefined, `the view in this PNG has format ${quote(format)}, which needs a newer Mandeltile`);
}
