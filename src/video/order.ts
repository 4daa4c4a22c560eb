// From the parameters that a user gave to a video that can be made. Everything is checked here, before any work.

import { InputError } from '../input/input-error.js';
import { type Given, optional, readParameters, realNumber, withDefault } from '../input/parameter.js';
import { sizeOf } from '../input/view.js';
import { usualSeconds } from '../plane/descent.js';
import { fixedToNumber } from '../plane/fixed.js';
import { outlineOf } from '../plane/formula.js';
import { centreOf, type Grid, zoomOf } from '../plane/grid.js';
import { FILM, wholeSetZoom } from '../plane/view.js';
import { apply, IDENTITY, inverseOf, reachOf } from '../plane/warp.js';
import type { Job, JobReader } from '../render/job.js';
import { answerKey } from '../render/key.js';
import { type Keyframe, Storyboard } from './storyboard.js';

export function videoParameters(maxZoom: number) {
  return {
    fromZoom: optional(
      realNumber(-16, maxZoom),
      'The zoom of the first frame, around the target. Without it, the whole set.',
    ),
    duration: optional(realNumber(0.001, 1e6), 'Seconds in all.'),
    speed: optional(realNumber(0.001, 1e6), 'Levels a second, on average, in place of a duration.'),
    fps: withDefault(realNumber(1, 240), '30', 'Frames a second.'),
  };
}

export interface Video {
  /** Equal for equal videos. */
  readonly key: string;
  readonly storyboard: Storyboard;
  readonly width: number;
  readonly height: number;
  readonly frames: number;
  readonly fps: number;
  jobFor(keyframe: Keyframe): Job;
}

/**
 * The most samples of a frame, which is 8K at `samples=2`. Three keyframes are in memory at a time, each with about
 * twice as many.
 */
const MOST_SAMPLES = 2 ** 27;
const LEAST_LEVELS = 0.001;
/** Over 90 hours at 30 frames a second. */
const MOST_FRAMES = 10_000_000;

/** The offset in pixels of a view's centre from the middle of the first frame, which shows the whole set. */
function offsetInWholeSet(view: Grid, levels: number, middle: { re: string; im: string }): [number, number] {
  const { re, im, bits } = centreOf(view);
  const pixel = (step: bigint) => fixedToNumber(step, bits - Math.floor(levels)) * 2 ** (levels % 1);
  const away = [fixedToNumber(re, bits) - Number(middle.re), fixedToNumber(im, bits) - Number(middle.im)] as const;
  const [x, y] = apply(inverseOf(view.warp?.matrix ?? IDENTITY), ...away);
  return [x / pixel(view.stepRe), -y / pixel(view.stepIm)];
}

export function readVideo(parameters: Given, jobs: JobReader): Video {
  const { fromZoom, duration, speed, fps } = readParameters(videoParameters(jobs.limits.maxZoom), parameters);
  const given: Given = { ...parameters, ...evenSize(parameters, jobs), samples: parameters.samples ?? '2' };
  const lastFrame = jobs.image('ppm', given, FILM);
  const { grid: view, samples, rule } = lastFrame;
  const { width, height } = view;
  if (width * height * samples ** 2 > MOST_SAMPLES * (samples === 4 ? 4 : 1))
    throw new InputError(
      'width',
      `${width} x ${height} at samples=${samples} is too large for a video; 7680 x 4320 fits at samples=2`,
    );
  const outline = outlineOf(rule);
  // A stretched view starts so far out that the whole set fits along its longer axis too.
  const whole = wholeSetZoom(width, height, outline) - Math.log2(reachOf(view.warp?.matrix ?? IDENTITY));
  const [last, first] = [zoomOf(view), fromZoom ?? whole];
  const levels = last - first;
  if (levels < LEAST_LEVELS) {
    const start = fromZoom === undefined ? 'the whole set' : '--from-zoom';
    throw new InputError(
      'zoom',
      `the video has to end deeper than it starts, and ${start} is at zoom ${first.toFixed(2)}: give a location, or --re, --im and a --zoom above that`,
    );
  }
  if (duration && speed) throw new InputError('speed', 'speed cannot go with duration: give one of them');
  const frames = Math.max(2, Math.round(fps * (duration ?? (speed ? levels / speed : usualSeconds(levels)))));
  if (frames > MOST_FRAMES)
    throw new InputError(
      speed ? 'speed' : 'duration',
      `that is ${frames.toLocaleString('en')} frames, and a video may have ${MOST_FRAMES.toLocaleString('en')}: make it shorter, or lower fps`,
    );
  const offset =
    fromZoom === undefined
      ? offsetInWholeSet(view, levels, rule.julia ? { re: '0', im: '0' } : outline)
      : ([0, 0] as const);
  const density = samples === 4 ? 2 : samples;
  return {
    key: answerKey({ lastFrame, levels, offset, frames, fps }),
    storyboard: new Storyboard({ view, levels, offset, frames, seconds: frames / fps, density }),
    width,
    height,
    frames,
    fps,
    jobFor: ({ grid, still }) => ({ ...jobs.magnified(given, grid, density), ranked: still }),
  };
}

/**
 * The video's size. A side that was not given follows from the other, or from the shape of a `bbox`, and is made even
 * for the encoders.
 */
function evenSize(parameters: Given, jobs: JobReader): Given {
  const view = readParameters(jobs.tables.view, parameters);
  const size = view.bbox ? jobs.image('ppm', parameters, FILM).grid : sizeOf(view, FILM);
  const even = (side: number) => side + (side % 2);
  return { width: view.width ?? even(size.width), height: view.height ?? even(size.height) };
}
