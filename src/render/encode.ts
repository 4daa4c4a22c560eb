import { appendFile, stat, truncate } from 'node:fs/promises';
import { crc32 } from 'node:zlib';
import sharp, { type Sharp } from 'sharp';
import { NOTE_KEYWORD } from '../input/formats/png-note.js';
import type { Job } from './job.js';

// Our own workers already use every core. libvips' threads and cache would only fragment memory.
sharp.concurrency(1);
sharp.cache(false);

/** The largest JPEG that gets optimised Huffman tables, which need a second copy of the whole image in memory. */
const MOST_OPTIMISED_PIXELS = 2 ** 24;

function encoder(
  pixels: Uint8Array,
  { grid: { width, height }, format, isTile }: Pick<Job, 'grid' | 'format' | 'isTile'>,
): Sharp {
  const image = sharp(pixels, { raw: { width, height, channels: 3 }, limitInputPixels: false });
  if (format === 'webp') return image.webp({ quality: 90, effort: isTile ? 0 : 3, smartSubsample: !isTile });
  if (format === 'jpg')
    return image.jpeg({
      quality: 90,
      chromaSubsampling: '4:4:4',
      optimiseCoding: width * height <= MOST_OPTIMISED_PIXELS,
    });
  // On a busy tile, level 3 takes 70% longer than level 1 to save 12%. Filtering doubles the time and saves nothing.
  return image.png({ compressionLevel: isTile ? 1 : 3 });
}

function chunk(type: string, data = ''): Buffer {
  const body = Buffer.from(type + data, 'latin1');
  const framed = Buffer.alloc(body.length + 8);
  framed.writeUInt32BE(data.length);
  body.copy(framed, 4);
  framed.writeUInt32BE(crc32(body), body.length + 4);
  return framed;
}

const PNG_END = chunk('IEND');

/** A text chunk with the note, followed by the end chunk. These bytes replace a PNG's own end chunk. */
function endingWith(note: string): Buffer {
  return Buffer.concat([chunk('tEXt', `${NOTE_KEYWORD}\0${note}`), PNG_END]);
}

export async function encode(
  pixels: Uint8Array,
  job: Pick<Job, 'grid' | 'format' | 'isTile' | 'note'>,
): Promise<Buffer> {
  const encoded = await encoder(pixels, job).toBuffer();
  return job.note ? Buffer.concat([encoded.subarray(0, -PNG_END.length), endingWith(job.note)]) : encoded;
}

/** Unlike `encode`, never holds the result in memory. */
export async function encodeToFile(pixels: Uint8Array, job: Job, path: string): Promise<void> {
  await encoder(pixels, job).toFile(path);
  if (!job.note) return;
  await truncate(path, (await stat(path)).size - PNG_END.length);
  await appendFile(path, endingWith(job.note));
}
