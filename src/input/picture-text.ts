// The text that a PNG or a JPEG carries beside its pixels.
import { InputError } from './input-error.js';

/** A file that is read in parts, since a poster may not fit in memory. */
export interface ByteSource {
  readonly size: number;
  read(start: number, length: number): Promise<Uint8Array>;
}

const LONGEST_TEXT = 2 ** 19;
const JPEG = { marker: 0xff, comment: 0xfe, scan: 0xda };
const latin1 = new TextDecoder('latin1');

const startsWith = (bytes: Uint8Array, signature: readonly number[]) =>
  signature.every((byte, at) => bytes[at] === byte);

export const isPng = (bytes: Uint8Array): boolean =>
  startsWith(bytes, [0x89, 0x50, 0x4e, 0x47, 0x0d, 0x0a, 0x1a, 0x0a]);

export const isJpeg = (bytes: Uint8Array): boolean => startsWith(bytes, [0xff, 0xd8, 0xff]);

/**
 * The text of the PNG chunk with this keyword. Both ends of the file are searched: we write ours last, and most
 * programs put theirs first. A program that saves the picture again may compress the text, and change the keyword's
 * case.
 */
export async function readPngText(png: ByteSource, keyword: string): Promise<string | undefined> {
  const kinds = `tEXt${keyword}\\0|(zTXt)${keyword}\\0\\0|iTXt${keyword}\\0(?:\\0|(\\x01))\\0(?:[^\\0]{0,200}\\0){2}`;
  for (const start of [Math.max(0, png.size - LONGEST_TEXT), 0]) {
    const bytes = await png.read(start, LONGEST_TEXT);
    const marker = new RegExp(`(?<=....)(?:${kinds})`, 'is').exec(latin1.decode(bytes));
    if (!marker) continue;
    const end = marker.index + 4 + new DataView(bytes.buffer, bytes.byteOffset).getUint32(marker.index - 4);
    if (end > bytes.length) throw new InputError(undefined, 'the view in this PNG is cut short');
    const text = bytes.slice(marker.index + marker[0].length, end);
    return latin1.decode(marker[1] || marker[2] ? await inflate(text) : text);
  }
  return undefined;
}

async function inflate(bytes: Uint8Array<ArrayBuffer>): Promise<ArrayBuffer> {
  let length = 0;
  const bounded = new TransformStream<Uint8Array, Uint8Array>({
    transform(part, controller) {
      length += part.length;
      if (length > LONGEST_TEXT) controller.error(new RangeError());
      else controller.enqueue(part);
    },
  });
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream('deflate')).pipeThrough(bounded);
  return new Response(stream).arrayBuffer().catch(() => {
    throw new InputError(undefined, 'the view in this PNG is damaged, or too long');
  });
}

/** A JPEG's comment. A long one is cut into segments of 64 KB, which all come before the pixels. */
export async function readJpegComment(jpeg: ByteSource): Promise<string> {
  const bytes = await jpeg.read(0, 2 * LONGEST_TEXT);
  let comment = '';
  for (let at = 2; bytes[at] === JPEG.marker && bytes[at + 1] !== JPEG.scan; ) {
    const end = at + 2 + 256 * bytes[at + 2] + bytes[at + 3];
    if (bytes[at + 1] === JPEG.comment) {
      if (!(end <= bytes.length)) throw new InputError(undefined, 'the view in this JPEG is cut short');
      comment += latin1.decode(bytes.subarray(at + 4, end));
    }
    at = end;
  }
  return comment;
}
