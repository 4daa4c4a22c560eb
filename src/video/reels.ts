// Writes a video into its work folder in segments. Each gets its final name only when it is complete, so a run that was
// killed can be resumed, and runs that share the folder do not spoil each other's work.
import { randomUUID } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { readdir, rename, rm, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { planarBytes } from '../color/frame.js';
import { flush, isWholePicture } from '../disk/files.js';
import { dealt, type Part, WHOLE } from '../disk/part.js';
import { free } from '../memory/free.js';
import { encode } from '../render/encode.js';
import { countFrames, runFfmpeg } from './ffmpeg.js';
import { type Filming, framesOf } from './frames.js';

/** A video, with the format and the work folder in which it is being written. */
export interface Reel extends Filming {
  readonly folder: string;
  readonly format: 'mp4' | 'webm' | 'y4m' | 'png';
  readonly ffmpeg: string;
  /** Called with the first missing frame, if an earlier run has done some of the work. */
  onResume?(frame: number): void;
}

export const CODECS = {
  mp4: { encoder: 'libx264', args: '-preset fast -crf 20 -profile:v high', whole: '-movflags +faststart' },
  webm: { encoder: 'libvpx-vp9', args: '-b:v 0 -crf 30 -cpu-used 4 -row-mt 1', whole: '' },
} as const;

/** The pixels are sRGB. Untagged, or with the transfer curve of television, players would show them paler. */
const COLOURS =
  '-vf scale=out_color_matrix=bt709:out_range=tv:flags=bicubic+accurate_rnd+full_chroma_int,format=yuv420p,setparams=color_primaries=bt709:color_trc=iec61966-2-1 ' +
  '-colorspace bt709 -color_primaries bt709 -color_trc iec61966-2-1 -color_range tv';
/** The length of a segment, and so the most that is lost when a run is killed. */
const SEGMENT_SECONDS = 2;

const words = (text: string) => text.split(' ').filter(Boolean);

/** A frame rate as a fraction, such as 30000/1001 for 29.97. */
function rateOf(fps: number): [number, number] {
  const isNtsc = !Number.isInteger(fps) && Math.abs(fps * 1.001 - Math.round(fps)) < 0.005;
  return isNtsc ? [1000 * Math.round(fps), 1001] : Number.isInteger(fps) ? [fps, 1] : [Math.round(1000 * fps), 1000];
}

const Y4M_FRAME = Buffer.from('FRAME\n');

function y4mHeader({ video: { width, height, fps } }: Filming): Buffer {
  return Buffer.from(`YUV4MPEG2 W${width} H${height} F${rateOf(fps).join(':')} Ip A1:1 C420jpeg XCOLORRANGE=LIMITED\n`);
}

/** Yields the next `count` frames, each after `mark` if that is given. A frame is freed when the next is asked for. */
async function* take(frames: AsyncIterator<Uint8Array>, count: number, mark?: Buffer): AsyncGenerator<Uint8Array> {
  for (let left = count; left > 0; left--) {
    const pixels: Uint8Array = (await frames.next()).value;
    if (mark) yield mark;
    yield pixels;
    free(pixels);
  }
}

/** `write` has to be done with the bytes when it resolves. */
export async function streamY4m(filming: Filming, write: (bytes: Uint8Array) => Promise<void>): Promise<void> {
  const { frames } = filming.video;
  await write(y4mHeader(filming));
  for await (const pixels of framesOf(filming, [0, frames], true)) {
    await write(Y4M_FRAME);
    await write(pixels);
    free(pixels);
  }
}

const lengthOf = ({ format, video }: Reel): number => (format === 'png' ? 1 : Math.round(SEGMENT_SECONDS * video.fps));
const segmentsOf = (reel: Reel): number => Math.ceil(reel.video.frames / lengthOf(reel));
const startOf = (reel: Reel, segment: number): number => Math.min(reel.video.frames, segment * lengthOf(reel));
export const segmentName = ({ format }: Reel, segment: number): string => `${segment}.${format}`;

/** Has `write` fill a file of the folder under a unique temporary name, and then renames it to `name`. */
async function writeWhole(folder: string, name: string, write: (draft: string) => Promise<unknown>): Promise<void> {
  const draft = `draft-${randomUUID()}-${name}`;
  try {
    await write(draft);
    // PNGs are too many to flush one by one, and a truncated one is detected by its missing end.
    if (!name.endsWith('.png')) await flush(join(folder, draft));
    await rename(join(folder, draft), join(folder, name));
  } finally {
    await rm(join(folder, draft), { force: true });
  }
}

function sourceOf(reel: Reel, frames: readonly [number, number]): AsyncGenerator<Uint8Array> {
  if (reel.format !== 'png') return framesOf(reel, frames, reel.format === 'y4m');
  const job = { grid: reel.video.storyboard.zoom.view, format: 'png', isTile: false } as const;
  return framesOf(reel, frames, false, (pixels) => encode(pixels, job).finally(() => free(pixels)));
}

async function writeSegment(reel: Reel, draft: string, source: AsyncIterator<Uint8Array>, count: number) {
  const { folder, format, video, ffmpeg } = reel;
  if (format === 'png') return writeFile(join(folder, draft), (await source.next()).value);
  if (format === 'y4m') return writeFile(join(folder, draft), take(source, count, Y4M_FRAME));
  const { encoder, args } = CODECS[format];
  const input = `-f rawvideo -pixel_format rgb24 -video_size ${video.width}x${video.height} -framerate ${rateOf(video.fps).join('/')} -i pipe:0`;
  const command = words(`${input} ${COLOURS} -c:v ${encoder} ${args} -y ${draft}`);
  return runFfmpeg(ffmpeg, command, { folder, input: take(source, count) });
}

/** Whether a file has all its frames. A power cut, a full disk or a broken copy can leave it short. */
async function hasFrames({ folder, format, video, ffmpeg }: Reel, name: string, frames: number): Promise<boolean> {
  const path = join(folder, name);
  if (format === 'png') return isWholePicture(path);
  if (format === 'y4m') return (await stat(path)).size === frames * (Y4M_FRAME.length + planarBytes(video));
  return (await countFrames(ffmpeg, folder, name)) === frames;
}

async function missingOf(reel: Reel, segments: readonly number[]): Promise<number[]> {
  const names = new Set(await readdir(reel.folder));
  const missing: number[] = [];
  for (const segment of segments) {
    const [name, frames] = [segmentName(reel, segment), startOf(reel, segment + 1) - startOf(reel, segment)];
    if (!names.has(name) || !(await hasFrames(reel, name, frames))) missing.push(segment);
  }
  return missing;
}

/** Writes the segments of a part that are not there yet. */
export async function writeSegments(reel: Reel, part: Part = WHOLE): Promise<void> {
  const own = dealt(segmentsOf(reel), part);
  const missing = await missingOf(reel, own);
  if (missing.length > 0 && missing.length < own.length) reel.onResume?.(startOf(reel, missing[0]));
  for (let [first, last] = [0, 0]; first < missing.length; first = ++last) {
    while (missing[last + 1] === missing[last] + 1) last++;
    const source = sourceOf(reel, [startOf(reel, missing[first]), startOf(reel, missing[last] + 1)]);
    try {
      for (const segment of missing.slice(first, last + 1))
        await writeWhole(reel.folder, segmentName(reel, segment), (draft) =>
          writeSegment(reel, draft, source, startOf(reel, segment + 1) - startOf(reel, segment)),
        );
    } finally {
      await source.return(undefined);
    }
  }
}

/** Joins the segments without encoding them again, and gives the path of the result. */
export async function joinSegments(reel: Reel, format: 'mp4' | 'webm' | 'y4m'): Promise<string> {
  const { folder, ffmpeg, video } = reel;
  const names = Array.from({ length: segmentsOf(reel) }, (_, segment) => segmentName(reel, segment));
  async function* y4m(): AsyncGenerator<Buffer> {
    yield y4mHeader(reel);
    for (const name of names) yield* createReadStream(join(folder, name), { highWaterMark: 2 ** 20 });
  }
  await writeWhole(folder, `whole.${format}`, async (draft) => {
    if (format === 'y4m') return writeFile(join(folder, draft), y4m());
    const [frames, seconds] = rateOf(video.fps);
    const list = names.map((name) => `file ${name}\nduration ${(lengthOf(reel) * seconds) / frames}\n`);
    await writeWhole(folder, 'segments.txt', (own) => writeFile(join(folder, own), list));
    await runFfmpeg(ffmpeg, words(`-f concat -i segments.txt -c copy ${CODECS[format].whole} -y ${draft}`), { folder });
    if (!(await hasFrames(reel, draft, video.frames)))
      throw new Error(`ffmpeg did not join all ${video.frames} frames`);
  });
  return join(folder, `whole.${format}`);
}
