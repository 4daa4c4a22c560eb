import { spawnSync } from 'node:child_process';
import { chmodSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { placeNamed } from '../bench/places.js';
import { InputError, render, video } from '../dist/index.js';
import { LOCAL_LIMITS } from '../dist/plane/limits.js';
import { JobReader } from '../dist/render/job.js';
import { framesOf } from '../dist/video/frames.js';
import { readVideo } from '../dist/video/order.js';
import { COMMAND, launch, pixelsIn, run, useServer } from './support/server.js';
import { scratchFolders } from './support/tools.js';
import { decode, difference, ffmpeg } from './support/video.js';

const scratch = scratchFolders();
const server = useServer();
const SIZE = { width: 160, height: 90 };
const SPIRAL = { re: '-0.7756838', im: '0.1364674', zoom: 11, ...SIZE };
const DEEP = (({ re, im }) => ({ re, im, zoom: 1156, ...SIZE }))(placeNamed('morph-1157'));
const still = async (view) => (await pixelsIn(await render({ samples: 2, ...view }))).data;
const flagsOf = (options) => Object.entries(options).flatMap(([name, value]) => [`--${name}`, `${value}`]);
const jobs = new JobReader(LOCAL_LIMITS);

async function allFrames(given) {
  const caller = { client: 'test', signal: new AbortController().signal };
  const frames = [];
  for await (const frame of framesOf(
    { video: readVideo(given, server.renderer.jobs), renderer: server.renderer, caller },
    0,
    false,
  ))
    frames.push(Buffer.from(frame));
  return frames;
}

describe.skipIf(!ffmpeg)('a file, decoded by ffmpeg,', () => {
  test.each([
    ['a.mp4', SPIRAL, 9],
    ['a.mp4', DEEP, 9],
    ['a.webm', DEEP, 9],
    ['a.y4m', { ...SPIRAL, palette: 'ember', mapping: 'cyclic', shade: 'relief' }, 8],
    ['%03d.png', DEEP, 3],
  ])('has its frames, its length and the stills of its views: %s, case %#', async (name, view, tolerance) => {
    const output = join(scratch(), name);
    expect(await video({ ...view, fromZoom: view.zoom - 5, duration: 4.5, fps: 18, output })).toEqual({
      frames: 81,
      seconds: 4.5,
    });
    const { frames, seconds } = decode(output, name.endsWith('png') ? ['-framerate', '18'] : []);
    expect([frames.length, seconds]).toEqual([81, expect.closeTo(4.5, 1)]);
    for (const [frame, above] of [
      [0, 5],
      [40, 2.5],
      [80, 0],
    ]) {
      const [own, other] = await Promise.all([0, 0.25].map((off) => still({ ...view, zoom: view.zoom - above - off })));
      expect(difference(frames[frame], own)).toBeLessThan(Math.min(tolerance, 0.7 * difference(frames[frame], other)));
    }
  });

  test.each(['mp4', 'webm'])('is tagged as sRGB, and has the colours of the still, as %s', async (format) => {
    const output = join(scratch(), `flat.${format}`);
    const view = { re: 3, im: 3, zoom: 20, ...SIZE, palette: 'e02010,10c040' };
    await video({ ...view, fromZoom: 19, duration: 0.1, output });
    const decoded = decode(output);
    expect(decoded).toMatchObject({
      pix_fmt: 'yuv420p',
      color_space: 'bt709',
      color_transfer: 'iec61966-2-1',
      color_range: 'tv',
    });
    expect(difference(decoded.frames[0], await still(view))).toBeLessThan(1.5);
  });

  test('comes from a link on the command line, starts at the whole set, and may go down a pipe', async () => {
    const cwd = scratch();
    const args = ['video', '#re=-0.7756838&im=0.1364674&zoom=6', '--width', '160', '--speed', '3', '--fps', '12'];
    const { bytes, stderr } = await run([...args, '-o', '-']);
    writeFileSync(join(cwd, 'piped.y4m'), bytes);
    // A name is never taken for one of ffmpeg's options or protocols.
    await run([...args, '-o', './-i $(x) tcp:a.mp4'], { cwd });
    expect([stderr, readdirSync(cwd).sort()]).toEqual(['', ['-i $(x) tcp:a.mp4', 'piped.y4m']]);
    for (const name of readdirSync(cwd)) {
      const { frames } = decode(join(cwd, name));
      // The whole set fits 90 pixels at zoom 0.113.
      expect(frames).toHaveLength(Math.round((12 * (6 - 0.113)) / 3));
      expect(difference(frames[0], await still(SIZE))).toBeLessThan(7);
    }
  });

  test.each(['a.mp4', 'a.y4m', 'a.png'])(
    '%s goes on from where it was killed, to the same frames',
    { tags: 'long' },
    async (name) => {
      const [cwd, other] = [scratch(), scratch()];
      const options = { ...SPIRAL, zoom: 12, samples: 1, duration: 24, fps: 10 };
      const args = ['video', ...flagsOf(options), '-o', name];
      const { child, ended } = launch(args, { cwd });
      const isUnderWay = () =>
        readdirSync(cwd, { recursive: true }).some(
          (file) => /\/1\.\w+$/.test(file) || (/whole/.test(file) && readFileSync(join(cwd, file)).length > 1e5),
        );
      await expect.poll(isUnderWay, { interval: 5 }).toBe(true);
      child.kill('SIGKILL');
      await ended;
      expect(readdirSync(cwd)).toEqual([expect.stringMatching(/^\..*partial$/)]);
      expect((await run(args, { cwd })).stderr).toMatch(/^mandeltile: going on from frame \d+ of 240\n$/);
      await run(args, { cwd: other });
      expect(readdirSync(cwd)).toEqual(readdirSync(other));
      const [resumed, whole] = [cwd, other].map(
        (folder) => decode(join(folder, name.replace('.png', '-%05d.png'))).frames,
      );
      expect(resumed).toHaveLength(240);
      expect(Math.max(...resumed.map((frame, at) => difference(frame, whole[at])))).toBeLessThan(1);
    },
  );
});

describe('frames', () => {
  test.each([
    [{}],
    [{ samples: 1 }],
    [{ samples: 3, mapping: 'histogram', iterations: 500 }],
    [{ samples: 4, palette: 'rainbow' }],
    [{ julia: '-0.8,0.156', re: 0.3, im: 0.1, zoom: 5 }],
    [{ re: undefined, im: undefined, zoom: undefined, bbox: '-0.78,0.13,-0.77,0.14' }],
  ])('end on the very picture that render draws, in the style %j', async (style) => {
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

describe('a video is refused before any work, or fails in one line and destroys nothing,', () => {
  const args = ['video', ...flagsOf({ ...SPIRAL, duration: 5 })];

  test.each([
    [{ zoom: undefined, re: undefined, im: undefined }, /end deeper than it starts/],
    [{ fromZoom: 12 }, /from-zoom is at zoom 12/],
    [{ speed: 1, duration: 3 }, /give one of them/],
    [{ width: 161 }, /width must be even for mp4/],
    [{ width: 16_000, height: 16_000 }, /too large for a video/],
    [{ fps: 0 }, /fps must be/],
    [{ output: 'a.gif' }, /extension must be one of mp4/],
    [{ ffmpeg: 'no-such-ffmpeg' }, /cannot run no-such-ffmpeg.*apt install ffmpeg/],
    [{ ffmpeg: 'true' }, /no encoder libx264/],
  ])('for %j', async (options, cause) => {
    const folder = scratch();
    const error = await video({ ...SPIRAL, ...options, output: join(folder, options.output ?? 'a.mp4') }).catch(
      (each) => each,
    );
    expect([error instanceof InputError, error.message, readdirSync(folder)]).toEqual([
      true,
      expect.stringMatching(cause),
      [],
    ]);
  });

  test('where the file exists, and where ffmpeg fails', async () => {
    const [cwd, program] = [scratch(), join(scratch(), 'ffmpeg')];
    writeFileSync(join(cwd, 'a.mp4'), 'old');
    writeFileSync(
      program,
      '#!/bin/sh\ncase "$*" in *-encoders*) echo " libx264 ";; *) printf "out of luck\\nmore\\n" >&2; exit 1;; esac',
    );
    chmodSync(program, 0o755);
    expect((await run([...args, '-o', 'a.mp4'], { cwd })).stderr).toBe(
      'mandeltile: a.mp4 exists; add --force to replace it\n',
    );
    const failed = await run([...args, '-o', 'a.mp4', '--force'], { cwd, env: { MANDELTILE_FFMPEG: program } });
    expect([failed.code, failed.stderr]).toEqual([
      1,
      expect.stringMatching(/^mandeltile: cannot write .*: ffmpeg failed: out of luck\n$/),
    ]);
    expect([readdirSync(cwd), `${readFileSync(join(cwd, 'a.mp4'))}`]).toEqual([['a.mp4'], 'old']);
  });

  test.skipIf(!ffmpeg).each(['a.y4m', 'a.mp4'])('where the disk takes no more of %s', (name) => {
    const cwd = scratch();
    writeFileSync(join(cwd, name), 'old');
    const limited = [
      '-c',
      'trap "" XFSZ; ulimit -f 40; exec "$@"',
      'sh',
      process.execPath,
      COMMAND,
      ...args,
      '-fo',
      name,
    ];
    const { status, stderr } = spawnSync('sh', limited, { cwd, encoding: 'utf8' });
    expect([status, stderr]).toEqual([
      1,
      expect.stringMatching(/^mandeltile: cannot write .*(too large|SIGXFSZ).*\n$/i),
    ]);
    expect(`${readFileSync(join(cwd, name))}`).toBe('old');
  });

  test('when its signal comes', async () => {
    const stop = new AbortController();
    const stopped = video({
      ...SPIRAL,
      output: join(scratch(), 'a.y4m'),
      signal: stop.signal,
      onProgress: () => stop.abort(),
    });
    await expect(stopped).rejects.toMatchObject({ name: 'AbortError' });
  });
});
