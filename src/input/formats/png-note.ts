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

/**
 * The text of a chunk. We write ours last, and most programs put theirs first. One that saves the picture again may
 * compress it, and change its keyword's case.
 */
export async function readPngText(png: ByteSource, keyword: string): Promise<string | undefined> {
  const latin1 = new TextDecoder('latin1');
  for (const start of [Math.max(0, png.size - LONGEST_NOTE), 0]) {
    const bytes = await png.read(start, LONGEST_NOTE);
    const marker = new RegExp(`(?<=....)(tEXt${keyword}\\0|(zTXt)${keyword}\\0\\0)`, 'is').exec(latin1.decode(bytes));
    if (!marker) continue;
    const end = marker.index + 4 + new DataView(bytes.buffer, bytes.byteOffset).getUint32(marker.index - 4);
    if (end > bytes.length) throw new InputError(undefined, 'the view in this PNG is cut short');
    const text = bytes.slice(marker.index + marker[0].length, end);
    return latin1.decode(marker[2] ? await inflate(text) : text);
  }
  return undefined;
}

async function inflate(bytes: Uint8Array<ArrayBuffer>): Promise<ArrayBuffer> {
  let length = 0;
  const bounded = new TransformStream<Uint8Array, Uint8Array>({
    transform(part, controller) {
      length += part.length;
      if (length > LONGEST_NOTE) controller.error(new RangeError());
      else controller.enqueue(part);
    },
  });
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream('deflate')).pipeThrough(bounded);
  return new Response(stream).arrayBuffer().catch(() => {
    throw new InputError(undefined, 'the view in this PNG is damaged, or too long');
  });
}

export function readViewNote(note: string): Record<string, string> {
  const { format = '', ...parameters } = Object.fromEntries(new URLSearchParams(note));
  if (format === '1') return { ...parameters, v: '1' };
  if (format === NOTE_FORMAT) return parameters;
  throw new InputError(undefined, `the view in this PNG has format ${quote(format)}, which needs a newer Mandeltile`);
}
