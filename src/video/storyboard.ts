// Decides which keyframes a zoom video needs, and how each frame is cut from them.
//
// A keyframe is the still image at its zoom, with a margin and with its samples not yet averaged. A frame is cut from
// one keyframe, or is a dissolve between two that both cover all of it. Shading depends on the size of a pixel, so
// pasting a deeper keyframe into the middle of a shallower one would leave a visible edge.
import type { Cut } from '../color/frame.js';
import { ease, offCentre, shareAt } from '../plane/descent.js';
import { numberToFixed, rescale } from '../plane/fixed.js';
import { bitsAt, centreOf, type Grid, zoomOf } from '../plane/grid.js';

export interface Zoom {
  /** The last frame. */
  readonly view: Grid;
  /** The zoom levels from the first frame to the last. */
  readonly levels: number;
  /** Where the last frame's centre lies in the first frame, in pixels from the middle, right and down. */
  readonly offset: readonly [x: number, y: number];
  readonly frames: number;
  readonly seconds: number;
  /** The number of a keyframe's pixels along each side of a frame's pixel. */
  readonly density: number;
}

export interface Keyframe {
  readonly grid: Grid;
  /** The frame at the keyframe's zoom, without the margin. */
  readonly still: Grid;
}

/** Keyframes lie about this many levels apart. That minimises the pixels drawn per level, margins included. */
const SPACING = 2 / 3;
/** The share of the way between two keyframes over which one dissolves into the next. */
const DISSOLVE = 0.6;
/**
 * The keyframes of one level cost as much as this many frames. A video with fewer frames a level draws each directly.
 */
const FRAMES_A_LEVEL = 3.2;

export class Storyboard {
  readonly keyframes: number;
  private readonly isEveryFrame: boolean;

  constructor(readonly zoom: Zoom) {
    const intervals = Math.ceil(zoom.levels / SPACING);
    this.isEveryFrame = zoom.frames <= Math.max(intervals + 1, FRAMES_A_LEVEL * zoom.levels);
    this.keyframes = this.isEveryFrame ? zoom.frames : intervals + 1;
  }

  keyframe(index: number): Keyframe {
    const { view, density } = this.zoom;
    const done = this.depthOfKeyframe(index);
    const [left, top, right, bottom] = this.edgesOf(index);
    const still = this.gridAt(done, [0, 0, view.width, view.height], 1);
    return { grid: this.gridAt(done, [left, top, right, bottom], density), still };
  }

  /** The one or two keyframes that a frame is cut from, the shallower first. */
  layersOf(frame: number): (Cut & { index: number })[] {
    const { levels, frames, seconds, density } = this.zoom;
    const share = shareAt(frame, frames, seconds);
    const place = this.isEveryFrame ? frame : share * (this.keyframes - 1);
    const before = Math.floor(place);
    const dissolved = ease(Math.max(0, Math.min(1, (place - before - 1 / 2) / DISSOLVE + 1 / 2)));
    const indices = dissolved === 0 ? [before] : dissolved === 1 ? [before + 1] : [before, before + 1];
    return indices.map((index, at) => {
      const [left, top] = this.edgesOf(index);
      const { corner, step } = this.frameIn(index, share * levels);
      const opacity = at === 0 ? 1 : dissolved;
      return {
        index,
        left: density * (corner[0] - left),
        top: density * (corner[1] - top),
        step: density * step,
        opacity,
      };
    });
  }

  private depthOfKeyframe(index: number): number {
    const { levels, frames, seconds } = this.zoom;
    return levels * (this.isEveryFrame ? shareAt(index, frames, seconds) : index / (this.keyframes - 1));
  }

  /** Where the target lies in the frame that is `done` levels down, in pixels from its corner. */
  private targetAt(done: number): number[] {
    const { view, levels, offset } = this.zoom;
    return [view.width, view.height].map((side, axis) => side / 2 + offset[axis] * offCentre(done, levels));
  }

  /** Where the frame that is `done` levels down lies in a keyframe, in the pixels of that keyframe's `still`. */
  private frameIn(index: number, done: number): { corner: number[]; step: number } {
    const own = this.depthOfKeyframe(index);
    const step = 2 ** (own - done);
    const target = this.targetAt(done);
    return { corner: this.targetAt(own).map((part, axis) => part - step * target[axis]), step };
  }

  /**
   * The left, top, right and bottom edges that enclose all frames which use a keyframe, in whole pixels of its `still`.
   */
  private edgesOf(index: number): number[] {
    const { view, levels } = this.zoom;
    if (this.isEveryFrame) return [0, 0, view.width, view.height];
    const reach = ((levels / (this.keyframes - 1)) * (1 + DISSOLVE)) / 2;
    const depths = Array.from({ length: 33 }, (_, at) => this.depthOfKeyframe(index) + reach * (at / 16 - 1));
    const cuts = depths.map((done) => this.frameIn(index, Math.max(0, Math.min(levels, done))));
    const sides = [view.width, view.height];
    // One pixel is added on each side, for the frames between the depths that were sampled.
    return [
      ...sides.map((_, axis) => Math.floor(Math.min(...cuts.map(({ corner }) => corner[axis]))) - 1),
      ...sides.map(
        (side, axis) => Math.ceil(Math.max(...cuts.map(({ corner, step }) => corner[axis] + step * side))) + 1,
      ),
    ];
  }

  private gridAt(done: number, [left, top, right, bottom]: readonly number[], density: number): Grid {
    const { view, levels } = this.zoom;
    const above = levels - done;
    const bits = Math.min(view.bits, bitsAt(zoomOf(view) - above));
    const times = (value: bigint, factor: number) => (value * numberToFixed(factor, 64)) >> 64n;
    const [stepRe, stepIm] = [view.stepRe, view.stepIm].map((step) =>
      rescale(times(step, 2 ** (above % 1)), view.bits - Math.floor(above), bits),
    );
    const centre = centreOf(view);
    const [x, y] = this.targetAt(done);
    return {
      left: rescale(centre.re, view.bits, bits) + times(stepRe, left - x),
      top: rescale(centre.im, view.bits, bits) - times(stepIm, top - y),
      stepRe: stepRe / BigInt(density),
      stepIm: stepIm / BigInt(density),
      bits,
      width: density * (right - left),
      height: density * (bottom - top),
      warp: view.warp,
    };
  }
}
