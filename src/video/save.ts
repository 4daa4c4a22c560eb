// Makes a video in its work folder, and gives it its name only when it is whole.
import { existsSync } from 'node:fs';
import { mkdir, readdir, rename, writeFile } from 'node:fs/promises';
import { basename, dirname, extname, join } from 'node:path';
import { writableTarget } from '../disk/files.js';
import type { Part } from '../disk/part.js';
import { besideOtherParts, inWorkFolder, leftoversBeside, workFolderOf } from '../disk/work-folder.js';
import { InputError, refusal } from '../input/input-error.js';
import { oneOf } from '../input/parameter.js';
import { requireEncoder } from './ffmpeg.js';
import type { Filming } from './frames.js';
import { CODECS, joinSegments, type Reel, segmentName, writeSegments } from './reels.js';

export const videoFormat = oneOf(['mp4', 'webm', 'y4m', 'png']);
export type VideoFormat = NonNullable<ReturnType<typeof videoFormat.parse>>;

export interface Saving extends Pick<Reel, 'ffmpeg' | 'onResume'> {
  readonly output: string;
  /** The format, for an output whose extension does not give it. */
  readonly format?: VideoFormat;
  readonly force?: boolean;
  /** Makes only this part of the video, and leaves it in the work folder. */
  readonly part?: Part;
  warn(message: string): void;
}

const NUMBER = /%(\d?\d)?d/;

/**
 * The paths of numbered frames, counted from 1. A pattern such as `frames/%04d.png` is used as it is, `zoom.png` gives
 * `zoom-00001.png`, and any other name is taken as a folder.
 */
function framePathsOf(output: string) {
  const isFile = extname(output).toLowerCase() === '.png';
  const [folder, name] = isFile ? [dirname(output), basename(output)] : [output, '%05d.png'];
  const pattern = NUMBER.test(name) ? name : name.replace(/\.png$/i, '-%05d$&');
  const { 0: number, 1: digits = 0, index } = NUMBER.exec(pattern) as RegExpExecArray;
  const [before, after] = [pattern.slice(0, index), pattern.slice(index + number.length)];
  const nameOf = (frame: number) => `${before}${`${frame + 1}`.padStart(Number(digits), '0')}${after}`;
  return {
    pathOf: (frame: number) => join(folder, nameOf(frame)),
    async existing(): Promise<number[]> {
      const names = await readdir(folder).catch(() => []);
      const frames = names.map((each) => Number(each.slice(before.length, -after.length)) - 1);
      return frames.filter((frame, at) => frame >= 0 && nameOf(frame) === names[at]).sort((a, b) => a - b);
    },
  };
}

async function reelBeside(path: string, format: VideoFormat, filming: Filming, saving: Saving): Promise<Reel> {
  const folder = workFolderOf(path, `${format} ${filming.video.key}`);
  for (const note of await leftoversBeside(folder)) saving.warn(note);
  return { ...filming, folder, format, ffmpeg: saving.ffmpeg, onResume: saving.onResume };
}

async function savePngs(filming: Filming, saving: Saving): Promise<void> {
  const [{ frames }, { force, part }] = [filming.video, saving];
  const { pathOf, existing } = framePathsOf(saving.output);
  const reel = await reelBeside(pathOf(0), 'png', filming, saving);
  // This file marks that all frames are drawn and are being moved to the output. Once it exists, frames that are found
  // at the output are this video's own, and no reason to refuse.
  const mark = join(reel.folder, 'whole');
  const requireRoom = async () => {
    for (const frame of await existing()) {
      if (frame < frames) await writableTarget(pathOf(frame), force);
      if (frame === frames)
        throw new InputError(
          'output',
          `${pathOf(frame)} exists, and would be taken for a part of this video; move it away`,
        );
    }
  };
  if (!existsSync(mark)) await requireRoom();
  await mkdir(dirname(pathOf(0)), { recursive: true });
  if (part) return besideOtherParts(reel.folder, pathOf(0), async () => existsSync(mark) || writeSegments(reel, part));
  await inWorkFolder(reel.folder, pathOf(0), async () => {
    if (!existsSync(mark)) {
      await writeSegments(reel);
      await requireRoom();
      await writeFile(mark, '');
    }
    for (let frame = 0; frame < frames; frame++) {
      const made = join(reel.folder, segmentName(reel, frame));
      if (existsSync(made)) await rename(made, await writableTarget(pathOf(frame), force));
    }
  });
}

export async function saveVideo(filming: Filming, saving: Saving): Promise<void> {
  const { output, force, ffmpeg, part } = saving;
  const { video } = filming;
  const format = saving.format ?? videoFormat.parse(extname(output).slice(1));
  if (!format) throw refusal("the output's extension", videoFormat.accepts, extname(output));
  if (format === 'png') return savePngs(filming, saving);
  const odd = (['width', 'height'] as const).find((side) => video[side] % 2 === 1);
  if (odd && format !== 'y4m') throw new InputError(odd, `${odd} must be even for ${format}, not ${video[odd]}`);
  const target = await writableTarget(output, force);
  if (format !== 'y4m') await requireEncoder(ffmpeg, CODECS[format].encoder);
  const reel = await reelBeside(target, format, filming, saving);
  if (part) return besideOtherParts(reel.folder, target, () => writeSegments(reel, part));
  await inWorkFolder(reel.folder, target, async () => {
    await writeSegments(reel);
    const whole = await joinSegments(reel, format);
    // Hours may have passed, in which somebody else has taken the name.
    await rename(whole, await writableTarget(output, force));
  });
}
