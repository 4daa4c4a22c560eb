// Makes a video in a hidden folder beside its file, and gives it its name only when it is whole. The folder's name
// follows from the video, so the same command finds it again and no other touches it.
import { createHash } from 'node:crypto';
import { mkdir, open, readdir, readFile, rename, rm, stat, writeFile } from 'node:fs/promises';
import { basename, dirname, extname, join } from 'node:path';
import { InputError, refusal } from '../input/input-error.js';
import { oneOf } from '../input/parameter.js';
import { causeOf, writableTarget } from '../render/files.js';
import { requireEncoder } from './ffmpeg.js';
import type { Filming } from './frames.js';
import { CODECS, pngNameOf, type Reel, writeEncoded, writePngs, writeY4m } from './reels.js';

export const videoFormat = oneOf(['mp4', 'webm', 'y4m', 'png']);
export type VideoFormat = NonNullable<ReturnType<typeof videoFormat.parse>>;

export interface Saving {
  readonly output: string;
  /** Where the extension of the output does not give it. */
  readonly format?: VideoFormat;
  readonly force?: boolean;
  readonly ffmpeg: string;
  /** Hears of the frame from which it goes on: 0, unless an earlier run got further. */
  readonly onStart?: (frame: number) => void;
}

const NUMBER = /%(\d?\d)?d/;

/** `frames/%04d.png` as it is, `zoom.png` as `zoom-00001.png`, and any other name as a folder. They count from 1. */
function framePathsOf(output: string): (frame: number) => string {
  const isFile = extname(output).toLowerCase() === '.png';
  const [folder, name] = isFile ? [dirname(output), basename(output)] : [output, '%05d.png'];
  const pattern = NUMBER.test(name) ? name : name.replace(/\.png$/i, '-%05d$&');
  return (frame) =>
    join(
      folder,
      pattern.replace(NUMBER, (_all, digits = 0) => `${frame + 1}`.padStart(Number(digits), '0')),
    );
}

function isRunning(pid: number): boolean {
  try {
    return pid > 0 && pid !== process.pid && process.kill(pid, 0);
  } catch {
    return false;
  }
}

const inUse = new Set<string>();

async function inWorkFolder(beside: string, key: string, work: (folder: string) => Promise<void>): Promise<void> {
  const hash = createHash('sha256').update(key).digest('hex').slice(0, 8);
  const folder = join(dirname(beside), `.${basename(beside).slice(0, 60)}.${hash}.partial`);
  const owner = join(folder, 'owner');
  if (inUse.has(folder) || isRunning(Number(await readFile(owner, 'utf8').catch(() => 0))))
    throw new InputError('output', `another run is making this video; if none is, remove ${owner}`);
  inUse.add(folder);
  try {
    await mkdir(folder).catch((error) => error.code === 'EEXIST' || Promise.reject(error));
    await writeFile(owner, `${process.pid}`);
    await work(folder);
    await rm(folder, { recursive: true });
  } catch (error) {
    const names = await readdir(folder).catch(() => []);
    const isWorthKeeping = names.some((name) => /^(\d|whole)/.test(name));
    const waste = isWorthKeeping ? names.filter((name) => /^(owner|part-)/.test(name)) : [''];
    for (const name of waste) await rm(join(folder, name), { recursive: true, force: true }).catch(() => {});
    if (error instanceof InputError || (error as Error).name === 'AbortError') throw error;
    const kept = isWorthKeeping ? `; the same command goes on from ${folder}` : '';
    throw new Error(`cannot write ${beside}: ${causeOf(error)}${kept}`);
  } finally {
    inUse.delete(folder);
  }
}

async function savePngs(
  reelIn: (folder: string) => Reel,
  { video }: Filming,
  { output, force }: Saving,
): Promise<void> {
  const pathOf = framePathsOf(output);
  const targets = async function* () {
    for (let frame = 0; frame < video.frames; frame++)
      yield [frame, await writableTarget(pathOf(frame), force)] as const;
  };
  for await (const _ of targets());
  if (await stat(pathOf(video.frames)).catch(() => undefined))
    throw new InputError(
      'output',
      `${pathOf(video.frames)} exists, and would be taken for a part of this video; move it away`,
    );
  await mkdir(dirname(pathOf(0)), { recursive: true });
  await inWorkFolder(pathOf(0), video.key, async (folder) => {
    await writePngs(reelIn(folder));
    for await (const [frame, target] of targets()) await rename(join(folder, pngNameOf(frame)), target);
  });
}

export async function saveVideo(filming: Filming, saving: Saving): Promise<void> {
  const { output, force, ffmpeg, onStart = () => {} } = saving;
  const { video } = filming;
  const format = saving.format ?? videoFormat.parse(extname(output).slice(1));
  if (!format) throw refusal("the output's extension", videoFormat.accepts, extname(output));
  const reelIn = (folder: string) => ({ ...filming, folder, onStart });
  if (format === 'png') return savePngs(reelIn, filming, saving);
  const odd = (['width', 'height'] as const).find((side) => video[side] % 2 === 1);
  if (odd && format !== 'y4m') throw new InputError(odd, `${odd} must be even for ${format}, not ${video[odd]}`);
  const target = await writableTarget(output, force);
  if (format !== 'y4m') await requireEncoder(ffmpeg, CODECS[format].encoder);
  await inWorkFolder(target, `${format} ${video.key}`, async (folder) => {
    const whole = join(
      folder,
      await (format === 'y4m' ? writeY4m(reelIn(folder)) : writeEncoded(reelIn(folder), format, ffmpeg)),
    );
    const file = await open(whole, 'r+');
    await file.sync().finally(() => file.close());
    // Hours may have passed, in which somebody else has taken the name.
    await rename(whole, await writableTarget(output, force));
  });
}
