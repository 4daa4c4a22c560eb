import { spawnSync } from 'node:child_process';
import {
  chmodSync,
  mkdirSync,
  promises,
  readdirSync,
  readFileSync,
  renameSync,
  statSync,
  symlinkSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { InputError, video } from '../../dist/index.js';
import { COMMAND, ENVIRONMENT, run } from '../support/command.js';
import { isWindows, scratchFolders } from '../support/tools.js';
import { decode, ffmpeg } from '../support/video.js';

const scratch = scratchFolders();
const SIZE = { width: 160, height: 90 };
const SPIRAL = { re: '-0.7756838', im: '0.1364674', zoom: 11, ...SIZE };
const flagsOf = (options) => Object.entries(options).flatMap(([name, value]) => [`--${name}`, `${value}`]);
describe('a video is refused before any work, or fails in one line and destroys nothing,', () => {
  const args = ['video', ...flagsOf({ ...SPIRAL, duration: 5 })];

  test.each([
    [{ zoom: undefined, re: undefined, im: undefined }, /end deeper than it starts/],
    [{ fromZoom: 12 }, /from-zoom is at zoom 12/],
    [{ speed: 1, duration: 3 }, /give one of them/],
    [{ width: 161 }, /width must be even for mp4/],
    [{ width: 16_000, height: 16_000 }, /too large for a video/],
    [{ fps: 240, duration: 1e6, output: 'a.png' }, /240,000,000 frames, and a video may have 10,000,000/],
    [{ fps: 0 }, /fps must be/],
    [{ output: 'a.gif' }, /extension must be one of mp4/],
    [{ ffmpeg: 'no-such-ffmpeg' }, /cannot run no-such-ffmpeg.*apt install ffmpeg/],
    ...(isWindows ? [] : [[{ ffmpeg: 'true' }, /no encoder libx264/]]),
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

  test.skipIf(isWindows)('where the file exists, and where ffmpeg fails', async () => {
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

  test.skipIf(!ffmpeg || isWindows).each(['a.y4m', 'a.mp4'])('where the disk takes no more of %s', (name) => {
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
    const { status, stderr } = spawnSync('sh', limited, { cwd, encoding: 'utf8', env: ENVIRONMENT });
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

describe('nothing is lost', () => {
  const SHORT = { ...SPIRAL, zoom: 4, samples: 1, duration: 1, fps: 6 };

  test('when one video is asked for twice at once, even by two names of its folder', async () => {
    const [folder, alone] = [scratch(), join(scratch(), 'a.y4m')];
    const link = isWindows ? folder.toUpperCase() : join(scratch(), 'link');
    if (!isWindows) symlinkSync(folder, link);
    const outcomes = await Promise.allSettled(
      [folder, folder, link].map((each) => video({ ...SHORT, output: join(each, 'a.y4m') })),
    );
    await video({ ...SHORT, output: alone });
    expect(outcomes.map(({ status }) => status)).toContain('fulfilled');
    expect(outcomes.map(({ reason }) => reason?.message)).toContainEqual(expect.stringContaining('another run'));
    expect(readFileSync(join(folder, 'a.y4m')).equals(readFileSync(alone))).toBe(true);
    expect(readdirSync(folder)).toEqual(['a.y4m']);
  });

  test('when a run ends while its frames are being renamed', async () => {
    const folder = scratch();
    const options = { ...SHORT, output: join(folder, '%d.png') };
    const rename = vi.spyOn(promises, 'rename').mockImplementation(async (from, to) => {
      if (to === join(folder, '4.png')) throw new Error('cut off');
      renameSync(from, to);
    });
    syncBuiltinESMExports();
    await expect(video(options)).rejects.toThrow('cut off');
    rename.mockRestore();
    syncBuiltinESMExports();
    expect(readdirSync(folder)).toHaveLength(4);
    const onProgress = vi.fn();
    await video({ ...options, onProgress });
    expect([readdirSync(folder), onProgress.mock.calls]).toEqual([
      [1, 2, 3, 4, 5, 6].map((frame) => `${frame}.png`),
      [],
    ]);
  });

  test('and the folder that a run with other flags has left is named', async () => {
    const cwd = scratch();
    for (const name of ['.a.y4m.0123abcd.partial', '.b.y4m.0123abcd.partial']) mkdirSync(join(cwd, name));
    writeFileSync(join(cwd, '.a.y4m.0123abcd.partial/whole.y4m'), Buffer.alloc(3 * 2 ** 20));
    expect((await run(['video', ...flagsOf(SHORT), '-o', 'a.y4m'], { cwd })).stderr).toMatch(
      /^mandeltile: .a.y4m.0123abcd.partial holds 3 MB of this file with other flags, or from another version; remove it[^\n]*\n$/,
    );
  });
});

describe('a video that is made in parts', () => {
  const args = ['video', ...flagsOf({ ...SPIRAL, zoom: 3, samples: 1, duration: 4, fps: 5 })];

  async function expectMended(name) {
    const [cwd, other] = [scratch(), scratch()];
    await run([...args, '-o', name, '--part', '1/1'], { cwd });
    const segment = join(cwd, readdirSync(cwd)[0], name.replace('a', '0'));
    truncateSync(segment, statSync(segment).size >> 1);
    expect((await run([...args, '-o', name], { cwd })).code).toBe(0);
    await run([...args, '-o', name], { cwd: other });
    const [mended, whole] = [cwd, other].map((folder) => join(folder, name));
    if (name === 'a.y4m') expect(statSync(mended).size).toBe(statSync(whole).size);
    else expect(decode(mended).frames).toHaveLength(20);
  }

  test('draws a segment of a y4m again that was cut short', () => expectMended('a.y4m'));

  test.skipIf(!ffmpeg).each(['a.mp4', 'a.webm'])('and one of %s', expectMended);

  test('takes no frames from a part that had another max-iterations', async () => {
    const cwd = scratch();
    await run([...args, '-o', 'a.y4m', '--part', '1/2', '--max-iterations', '5'], { cwd });
    const { stderr } = await run([...args, '-o', 'a.y4m'], { cwd });
    expect([/with other flags/.test(stderr), /going on/.test(stderr)]).toEqual([true, false]);
  });
});
