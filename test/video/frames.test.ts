import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { placeNamed } from '../../bench/places.js';
import { render } from '../../dist/index.js';
import { LOCAL_LIMITS } from '../../dist/plane/limits.js';
import { JobReader } from '../../dist/render/job.js';
import { framesOf } from '../../dist/video/frames.js';
import { readVideo } from '../../dist/video/order.js';
import { pixelsIn, useServer } from '../support/server.js';
import { difference } from '../support/video.js';

const server = useServer();
const SIZE = { width: 160, height: 90 };
const SPIRAL = { re: '-0.7756838', im: '0.1364674', zoom: 11, ...SIZE };
const still = async (view) => (await pixelsIn(await render({ samples: 2, ...view }))).data;
const jobs = new JobReader(LOCAL_LIMITS);

async function allFrames(given) {
  const caller = { client: 'test', signal: new AbortController().signal };
  const frames = [];
  const video = readVideo(given, server.renderer.jobs);
  for await (const frame of framesOf({ video, renderer: server.renderer, caller }, [0, video.frames], false))
    frames.push(Buffer.from(frame));
  return frames;
}

describe('frames', () => {
  test.each([
    [{}],
    [{ samples: 1 }],
    [{ samples: 3, mapping: 'histogram', iterations: 500 }],
    [{ samples: 4, palette: 'rainbow' }],
    [{ julia: '-0.8,0.156', re: 0.3, im: 0.1, zoom: 5 }],
    [{ re: undefined, im: undefined, zoom: undefined, bbox: '-0.78,0.13,-0.77,0.14' }],
  ])('end on the very picture that render draws, in the style %j', { tags: 'long' }, async (style) => {
    const view = { ...SPIRAL, ...style };
    const frames = await allFrames({ ...view, duration: 2 });
    expect(difference(frames.at(-1), await still(view))).toBeLessThan(0.6);
  });

  test('have no pop between keyframes: each differs from the one before about as much as that did', async () => {
    const frames = (await allFrames({ ...SPIRAL, fromZoom: 7, duration: 6 })).slice(50, -50);
    const steps = frames.slice(1).map((frame, at) => difference(frame, frames[at]));
    expect(Math.max(...steps.slice(1).map((step, at) => Math.abs(step / steps[at] - 1)))).toBeLessThan(0.15);
  });

  test('share one reference orbit all the way down', async () => {
    server.renderer.clear();
    const before = server.renderer.references.counts.started;
    const { re, im } = placeNamed('morph-385');
    const frames = await allFrames({ re, im, zoom: 384, width: 48, height: 32, samples: 1, duration: 1 });
    expect(server.renderer.references.counts.started - before).toBe(1);
    const zoom = 384 - (384 + 1.379) * (1 - (11 / 29 - 1 / 8) / (3 / 4));
    expect(difference(frames[11], await still({ re, im, zoom, width: 48, height: 32, samples: 1 }))).toBeLessThan(4);
  });

  test('of a target inside the set show its surroundings on the way', async () => {
    const { re, im } = placeNamed('minibrot-107');
    const frames = await allFrames({
      re: `${re}1`,
      im,
      zoom: 150,
      fromZoom: 100,
      width: 48,
      height: 32,
      duration: 0.2,
    });
    expect(difference(frames[0], await still({ re, im, zoom: 100, width: 48, height: 32 }))).toBeLessThan(2);
    expect(Math.max(...frames.at(-1))).toBe(0);
  });

  test('lie within their keyframes, and need no more of those than are held', () => {
    const given = fc.record({
      re: fc.double({ min: -2, max: 1, noNaN: true }),
      im: fc.double({ min: -1.5, max: 1.5, noNaN: true }),
      zoom: fc.double({ min: 5, max: 30, noNaN: true }),
      width: fc.integer({ min: 1, max: 2000 }),
      height: fc.integer({ min: 1, max: 1100 }),
      duration: fc.double({ min: 0.01, max: 8, noNaN: true }),
    });
    const check = (each) => {
      const { storyboard, frames, width, height } = readVideo(each, jobs);
      for (let frame = 0; frame < frames; frame++) {
        for (const { index, left, top, step } of storyboard.layersOf(frame)) {
          const { grid } = storyboard.keyframe(index);
          expect(
            Math.min(left, top, grid.width - left - step * width, grid.height - top - step * height),
          ).toBeGreaterThan(-1e-6);
          expect([index < storyboard.keyframes, step > 1.3, step < 3]).toEqual([true, true, true]);
        }
      }
    };
    fc.assert(fc.property(given, check), { numRuns: 25 });
  });
});
