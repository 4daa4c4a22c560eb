import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { COMMAND, ENVIRONMENT, expectOneLine, launch, run, runAlone } from '../support/command.js';
import { parseRows, pixelsIn, useServer } from '../support/server.js';
import { findTool, isWindows, scratchFolders } from '../support/tools.js';

const scratch = scratchFolders();
const server = useServer();
const script = process.platform === 'linux' && findTool('script');
const SLOW = [
  '--re',
  '0',
  '--im',
  '0',
  '--zoom',
  '9',
  '--julia',
  '-0.390540870218,-0.586787907347',
  '--iterations',
  '10000000',
];

/** The command on a pseudo-terminal. */
function onTerminal(args, cwd) {
  const line = `stty cols 40 rows 12; ${[process.execPath, COMMAND, ...args].map((word) => `'${word}'`).join(' ')}`;
  const child = spawn(script, ['-qec', line, '/dev/null'], {
    cwd,
    env: { ...ENVIRONMENT, TERM: 'xterm-256color', COLORTERM: 'truecolor' },
  });
  const terminal = { screen: '', type: (keys) => child.stdin.write(keys), ended: once(child, 'close') };
  child.stdout.setEncoding('utf8').on('data', (text) => {
    terminal.screen += text;
  });
  terminal.shows = (pattern) => expect.poll(() => terminal.screen).toMatch(pattern);
  onTestFinished(() => child.kill());
  return terminal;
}

describe('render', () => {
  test.each(['png', 'JPG', 'webp', 'pnm', 'csv', 'txt'])(
    'writes what /image.%s sends, with negative values as people type them',
    async (extension) => {
      const cwd = scratch();
      expect(
        await run(['render', '--bbox', '-2,-1,1,1', '--offset', '-0.25', '--width', '300', '-o', `a.${extension}`], {
          cwd,
        }),
      ).toMatchObject({ code: 0, stdout: '', stderr: '' });
      expect(readdirSync(cwd)).toEqual([`a.${extension}`]);
      expect(
        readFileSync(join(cwd, `a.${extension}`)).equals(
          await server.bytes(`/image.${extension}?bbox=-2,-1,1,1&offset=-0.25&width=300`),
        ),
      ).toBe(true);
    },
  );

  test('takes a palette from a file, and says when the file has none', async () => {
    const cwd = scratch();
    writeFileSync(join(cwd, 'fire.map'), '255 0 0 red\r\n255 255 0\r\n0 0 64\r\n');
    writeFileSync(join(cwd, 'plain.kfr'), 'Re: 0\nIm: 0\nZoom: 1\n');
    const draw = (file) => run(['render', '--width', '40', '--format', 'ppm', '--palette', file], { cwd });
    expect((await draw('fire.map')).bytes).toEqual(
      await server.bytes('/image.ppm?width=40&palette=ff0000,ffff00,000040'),
    );
    expectOneLine(await draw('plain.kfr'), /plain.kfr: .*no colours/);
    expectOneLine(await draw('lost.map'), /lost.map: /);
  });

  test('draws ASCII art into a pipe, or the format that is named', async () => {
    expect((await runAlone(['render'])).stdout).toBe(`${await server.bytes('/image.txt')}`);
    expect(
      parseRows(
        (
          await run([
            'render',
            '--format',
            'csv',
            '--corner',
            '0.3,0',
            '--step',
            '0.2',
            '--width',
            '2',
            '--height',
            '1',
          ])
        ).stdout,
      ),
    ).toEqual([[12, 5]]);
  });

  test('opens its own PNG at the same view, and at a larger size with more detail and no more area', async () => {
    const cwd = scratch();
    await run(
      [
        'render',
        '--re',
        '-0.75',
        '--im',
        '0.1',
        '--zoom',
        '6',
        '--width',
        '120',
        '--height',
        '80',
        '--palette',
        'moss',
        '-o',
        'a.png',
      ],
      { cwd },
    );
    await run(['render', 'a.png', '-o', 'b.png'], { cwd });
    await run(['render', 'a.png', '--width', '480', '-o', 'c.png'], { cwd });
    expect(readFileSync(join(cwd, 'b.png')).equals(readFileSync(join(cwd, 'a.png')))).toBe(true);
    const expected = await server.pixels('/image.png?re=-0.75&im=0.1&zoom=8&width=480&height=320&palette=moss');
    expect((await pixelsIn(readFileSync(join(cwd, 'c.png')))).data.equals(expected.data)).toBe(true);
  });

  test('draws the same picture from location files and from a link', async () => {
    const link = `https://example.com/#re=-0.74364388703715870475&im=0.13182590420531197049&zoom=${(Math.log2((2.5e8 * 32) / 4) - 5).toFixed(10)}&iterations=5000`;
    const sources = [
      ...['seahorse.kfr', 'seahorse.f3.toml', 'seahorse.ini'].map((name) => `test/data/locations/${name}`),
      link,
    ];
    const outputs = [];
    for (const source of sources)
      outputs.push((await run(['render', source, '--format', 'csv', '--width', '48', '--height', '32'])).stdout);
    expect(parseRows(outputs[0])).toHaveLength(32);
    expect(new Set(outputs).size).toBe(1);
  });

  test('replaces a file only with --force', async () => {
    const cwd = scratch();
    writeFileSync(join(cwd, 'a.csv'), 'mine');
    expectOneLine(await run(['render', '-o', 'a.csv'], { cwd }), /a.csv exists; add --force/);
    expect(readFileSync(join(cwd, 'a.csv'), 'utf8')).toBe('mine');
    await run(['render', '-o', 'a.csv', '--force', '--width', '4'], { cwd });
    expect(parseRows(readFileSync(join(cwd, 'a.csv')))).toHaveLength(3);
  });

  test.skipIf(isWindows)(
    'leaves the old file and nothing else after Ctrl-C, or when the disk takes no more',
    { tags: 'long' },
    async () => {
      const cwd = scratch();
      const expectUntouched = () =>
        expect([readdirSync(cwd), readFileSync(join(cwd, 'a.ppm'), 'utf8')]).toEqual([['a.ppm'], 'mine']);
      writeFileSync(join(cwd, 'a.ppm'), 'mine');
      const { child, ended } = launch(['render', ...SLOW, '-o', 'a.ppm', '--force'], { cwd });
      await expect.poll(() => readdirSync(cwd)).toHaveLength(2);
      child.kill('SIGINT');
      expect((await ended).signal).toBe('SIGINT');
      expectUntouched();
      for (const format of ['ppm', 'png']) {
        const full = spawnSync(
          'sh',
          ['-c', `ulimit -f 8; exec "$0" "$1" render -o a.ppm --format ${format} --force`, process.execPath, COMMAND],
          { cwd, encoding: 'utf8', env: ENVIRONMENT },
        );
        expectOneLine({ ...full, code: full.status }, /cannot write .*a.ppm: .*(too large|write error)/i);
        expectUntouched();
      }
    },
  );

  test.skipIf(isWindows)('says nothing when its reader has seen enough', () => {
    const { stdout, stderr, status } = spawnSync(
      'bash',
      [
        '--norc',
        '-c',
        'set -o pipefail; "$0" "$1" render --format csv --width 2000 | head -c 2',
        process.execPath,
        COMMAND,
      ],
      { encoding: 'utf8', env: ENVIRONMENT },
    );
    expect({ stdout, stderr, status }).toEqual({ stdout: '1,', stderr: '', status: 0 });
  });

  test.skipIf(!script)('on a terminal asks until it understands, and draws in colour to fit', async () => {
    const terminal = onTerminal(['render', '--interactive']);
    for (const [prompt, answer] of [
      [/Centre/, 'there'],
      [/is no point/, '-0.75 + 0.1i'],
      [/Zoom/, '4'],
    ]) {
      await terminal.shows(prompt);
      terminal.type(`${answer}\r`);
    }
    expect((await terminal.ended)[0]).toBe(0);
    const [red, green, blue] = (await server.pixels('/image.png?re=-0.75&im=0.1&zoom=4&width=40&height=20')).at(20, 0);
    expect(terminal.screen).toContain(`[38;2;${red};${green};${blue};48;2;`);
    expect(terminal.screen.split('▀')).toHaveLength(40 * 10 + 1);
  });

  test.skipIf(!script)('on a terminal shows a bar with the time left', async () => {
    const terminal = onTerminal(['render', ...SLOW.with(-1, '20000'), '--width', '4000', '-o', 'a.png'], scratch());
    await terminal.shows(/░ \d+%, \w+ left/);
    terminal.type('\x03');
    await terminal.ended;
  });

  test.skipIf(!script)('on a terminal shows a bar for a long orbit', async () => {
    const terminal = onTerminal(['render', '--re', '0', '--im', '1', '--zoom', '200000', '-o', 'a.png'], scratch());
    await terminal.shows(/░ orbit, [\d,]+ steps/);
    terminal.type('\x03');
    await terminal.ended;
  });

  test('goes past the zoom of a server with no flag', async () => {
    // On the antenna at 2^-40,000 from the tip, a distance grows fourfold each step.
    const view = ['--re', '-2', '--im', '0', '--zoom', '40000', '--width', '4', '--height', '4'];
    const [[left, , , right]] = parseRows((await run(['render', ...view, '--format', 'csv'])).stdout);
    expect([left, right / 20_000]).toEqual([1, expect.closeTo(1, 2)]);
  });
});

describe("other programs' locations", () => {
  const count = ['--width', '1', '--height', '1', '--format', 'csv'];

  test('from DeepDrill and Mandelbrot.site are drawn at their own limit, and black suggests auto', async () => {
    const cwd = scratch();
    const ini = '[location]\nreal = -0.75\nimag = 0.001\nzoom = 1e12\ndepth = 5000\n';
    writeFileSync(join(cwd, 'deep.ini'), ini);
    const deep = await run(['render', 'deep.ini', ...count], { cwd });
    const link = await run(['render', 'https://mandelbrot.site/?re=-0.75&im=0.1&z=30&i=20', ...count]);
    expect(deep).toMatchObject({ code: 0, stdout: '3143\n', stderr: '' });
    expect(link).toMatchObject({
      code: 0,
      stdout: '0\n',
      stderr: expect.stringMatching(/own 20 iterations: try --iterations auto/),
    });
  });

  test('with several entries list them, and let one be chosen', async () => {
    const draw = (...flags) => run(['render', 'test/data/locations/seahorse.par', ...count, ...flags]);
    const [listed, chosen] = [await draw(), await draw('--entry', 'SEAHORSE')];
    expect(listed).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/1. Seahorse\n.*2. Rabbit\n.*3. Roots: .*newton.*\n.*--entry/),
    });
    expect(chosen.code).toBe(0);
  });
});
