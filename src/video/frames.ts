// The frames of a video in order, made on every core while the next keyframe is drawn.
import type { Raster } from '../color/resample.js';
import type { Release, Slot } from '../memory/arena.js';
import { pixelsOf } from '../render/bands.js';
import type { Renderer } from '../render/renderer.js';
import type { Caller } from '../schedule/caller.js';
import type { Video } from './order.js';

export interface Filming {
  readonly video: Video;
  readonly renderer: Renderer;
  readonly caller: Caller;
  /** Called with the share of the whole video that is done. */
  readonly onProgress?: (share: number) => void;
}

/** The keyframes in memory at once: the two that a frame may need, and the next one, which is being drawn. */
const KEYFRAMES_HELD = 3;

interface Drawn {
  readonly raster: Raster;
  readonly slot: Slot;
}

/** The latest keyframes, in slots that all workers can read. */
class Keyframes {
  private readonly held: { index: number; drawn: Promise<Drawn>; release: Release }[] = [];
  private latest: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly filming: Filming,
    private readonly onProgress: (keyframes: number) => void,
  ) {}

  /**
   * Gives a keyframe, and starts to draw it if need be. That releases keyframe `index - KEYFRAMES_HELD`, so no frame
   * may still be waiting for that one.
   */
  get(index: number): Promise<Drawn> {
    const before = this.held[index % KEYFRAMES_HELD];
    if (before?.index === index) return before.drawn;
    before?.release();
    const { video, renderer, caller } = this.filming;
    const job = video.jobFor(video.storyboard.keyframe(index));
    const { width, height } = job.grid;
    const slot = renderer.memory.arenas.keyframes.take(3 * width * height);
    const { draw, window } = renderer.drawing(caller);
    const anchor = video.storyboard.zoom.view;
    const drawing = {
      draw: (order: Parameters<typeof draw>[0]) => draw({ ...order, anchor }),
      window,
      onProgress: (share: number) => this.onProgress(index + share),
    };
    const drawn = this.latest
      .then(() => pixelsOf(job, drawing, slot.bytes))
      .then((pixels) => ({ raster: { pixels, width, height }, slot }))
      .finally(slot.hold());
    this.latest = drawn;
    // Avoids an unhandled rejection. A failure still reaches the frames that await this keyframe.
    drawn.catch(() => {});
    this.held[index % KEYFRAMES_HELD] = { index, drawn, release: slot.hold() };
    return drawn;
  }

  release(): void {
    for (const keyframe of this.held) keyframe?.release();
  }
}

/**
 * Yields the frames from `first` up to but not including `end`. `finish` converts each frame's pixels into the bytes to
 * write, and runs for a few frames at once.
 */
export async function* framesOf(
  filming: Filming,
  [first, end]: readonly [number, number],
  isPlanar: boolean,
  finish: (pixels: Uint8Array) => Promise<Uint8Array> | Uint8Array = (pixels) => pixels,
): AsyncGenerator<Uint8Array> {
  const { video, renderer, caller, onProgress } = filming;
  const { storyboard, width, height, frames } = video;
  let [drawn, written] = [0, first];
  const report = () => onProgress?.((drawn / storyboard.keyframes + written / frames) / 2);
  const keyframes = new Keyframes(filming, (count) => {
    drawn = count;
    report();
  });
  const compose = async (frame: number) => {
    const cuts = storyboard.layersOf(frame);
    const sources = await Promise.all(cuts.map(({ index }) => keyframes.get(index)));
    const order = { layers: cuts.map((cut, at) => ({ ...cut, source: sources[at].raster })), width, height, isPlanar };
    const slots = sources.map(({ slot }) => slot);
    const { result } = await renderer.scheduler.compute(caller, async (turn) => {
      await turn.takeWorker();
      return turn.run({ task: 'frame', order }, slots);
    });
    return finish(result);
  };
  const underWay: Promise<Uint8Array>[] = [];
  const last = Math.max(...storyboard.layersOf(end - 1).map(({ index }) => index));
  try {
    for (let next = first; written < end; written++) {
      const [{ index: oldest }] = storyboard.layersOf(written);
      const newest = Math.min(last, oldest + KEYFRAMES_HELD - 1);
      for (let index = oldest; index <= newest; index++) void keyframes.get(index);
      const isReady = () => next < end && storyboard.layersOf(next).every(({ index }) => index <= newest);
      while (underWay.length <= renderer.pool.size && isReady()) {
        underWay.push(compose(next++));
        underWay.at(-1)?.catch(() => {});
      }
      yield await (underWay.shift() as Promise<Uint8Array>);
      report();
    }
  } finally {
    void Promise.allSettled(underWay).then(() => keyframes.release());
  }
}
