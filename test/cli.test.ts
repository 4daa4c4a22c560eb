import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { satisfies, subset } from 'semver';
import { describe, expect, onTestFinished, test } from 'vitest';
import {
  COMMAND,
  launch,
  launchServer,
  parseRows,
  pixelsIn,
  run,
  slowTile,
  stall,
  useServer,
} from './support/server.js';
import { findTool, scratchFolders } from './support/tools.js';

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

function expectOneLine({ code, stdout, stderr }, cause) {
  expect({ code, stdout, stderr }).toEqual({
    code: 1,
    stdout: '',
    stderr: expect.stringMatching(/^mandeltile: [^\n]+\n$/),
  });
  expect(stderr).toMatch(cause);
}

/** The command on a pseudo-terminal. */
function onTerminal(args, cwd) {
  const { CI: _ci, NO_COLOR: _plain, FORCE_COLOR: _forced, ...env } = process.env;
  const line = `stty cols 40 rows 12; ${[process.execPath, COMMAND, ...args].map((word) => `'${word}'`).join(' ')}`;
  const child = spawn(script, ['-qec', line, '/dev/null'], {
    cwd,
    env: { ...env, TERM: 'xterm-256color', COLORTERM: 'truecolor' },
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

  test('draws ASCII art into a pipe, or the format that is named', async () => {
    expect((await run(['render'])).stdout).toBe(`${await server.bytes('/image.txt')}`);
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
    await Promise.all([
      run(['render', 'a.png', '-o', 'b.png'], { cwd }),
      run(['render', 'a.png', '--width', '480', '-o', 'c.png'], { cwd }),
    ]);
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
    const outputs = await Promise.all(
      sources.map(
        async (source) => (await run(['render', source, '--format', 'csv', '--width', '48', '--height', '32'])).stdout,
      ),
    );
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

  test('leaves the old file and nothing else after Ctrl-C, or when the disk takes no more', async () => {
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
        { cwd, encoding: 'utf8' },
      );
      expectOneLine({ ...full, code: full.status }, /cannot write .*a.ppm: .*(too large|write error)/i);
      expectUntouched();
    }
  });

  test('says nothing when its reader has seen enough', () => {
    const { stdout, stderr, status } = spawnSync(
      'bash',
      ['-c', 'set -o pipefail; "$0" "$1" render --format csv --width 2000 | head -c 2', process.execPath, COMMAND],
      { encoding: 'utf8' },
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

test.each([
  [['render', '-o', 'a.gif'], /extension must be one of png/],
  [['render', '-o', 'no/such/a.png'], /cannot write no\/such\/a.png: no such file or directory/],
  [['render', 'nothing.kfr'], /nothing.kfr: no such file/],
  [['render', '--zoom', 'deep'], /zoom must be a number/],
  [['render', '--re', '0', '--im', '1', '--zoom', '200001'], /zoom must be a number from -?\d+ to 200,?000/],
  [['point', '1', '--iterations', '2000000001'], /iterations must be .* to 2,?000,?000,?000/],
  [['render', '--colour', 'red'], /unknown option '--colour'/],
  [['render', '--interactive'], /needs a terminal/],
  [['point'], /re is missing/],
  [['paint'], /no command "paint"/],
  [['serve', '--port', '99999'], /--port must be a whole number from 0 to 65535/],
  [['serve', '--trust-proxy', '1'], /--trust-proxy must be addresses or networks/],
  [['seed', 'out', '--zoom', '0-12'], /22,369,621 tiles; add --yes/],
  [['seed', 'out', '--zoom', '5-2'], /zoom must be a zoom or a rising range/],
])('mandeltile %j fails in one line', async (args, cause) => {
  const cwd = scratch();
  expectOneLine(await run(args, { cwd }), cause);
  expect(readdirSync(cwd)).toEqual([]);
});

describe('point', () => {
  test.each([
    [['--re', '0.255', '--im', '0'], /^escaped: count 43\n/],
    [['-1'], /^not escaped: inside, period 2\n$/],
    [['i', '--iterations', '5000'], /^not escaped within 5000 iterations\n$/],
    [['-0.75', '+', '0.1i'], /^escaped: count 33\n/],
  ])('%j', async (args, answer) => {
    expect((await run(['point', ...args])).stdout).toMatch(answer);
  });

  test('--json is what /point answers', async () => {
    expect(JSON.parse((await run(['point', '0.3', '--orbit', '2', '--json'])).stdout)).toEqual(
      (await server.get('/point?re=0.3&im=0&orbit=2')).body,
    );
  });
});

describe('serve', () => {
  async function serve(...args) {
    const launched = await launchServer(...args);
    onTestFinished(() => launched.child.kill('SIGKILL'));
    return launched;
  }
  const depthOf = async ({ url }) => /queue_depth (\d+)/.exec(await (await fetch(`${url}/metrics`)).text())[1];

  test('names a port in use, and a bad variable, in one line', async () => {
    expectOneLine(
      await run([], { env: { PORT: new URL(server.url).port } }),
      /cannot listen on port \d+ of 127.0.0.1: address already in use/,
    );
    expectOneLine(
      await run([], { env: { MANDELTILE_TILE_CACHE: 'lots' } }),
      /MANDELTILE_TILE_CACHE must be a whole number/,
    );
  });

  test('on SIGTERM turns readiness off, finishes what is in flight, and exits with 0', { tags: 'long' }, async () => {
    const own = await serve(['--drain', '1', '--grace', '100']);
    const inFlight = fetch(own.url + slowTile().replace('10000000', '200000'));
    await expect.poll(() => depthOf(own)).toBe('1');
    own.child.kill('SIGTERM');
    await expect.poll(async () => (await fetch(`${own.url}/readyz`)).status).toBe(503);
    expect((await inFlight).status).toBe(200);
    expect((await own.ended).code).toBe(0);
  });

  test('on SIGTERM lets a download that is under way finish', { tags: 'long' }, async () => {
    const own = await serve(['--grace', '100']);
    const reader = await stall(own, '/image.ppm?re=3&im=3&zoom=30&width=3000&height=3000');
    own.child.kill('SIGTERM');
    await expect
      .poll(() =>
        fetch(`${own.url}/readyz`).then(
          () => 'open',
          () => 'closed',
        ),
      )
      .toBe('closed');
    expect([await reader.readAll(), (await own.ended).code]).toEqual([27_000_017, 0]);
  });

  test.skipIf(process.platform === 'win32')('ends when `npm start` gets SIGTERM', { tags: 'long' }, async () => {
    const npm = spawn('npm', ['start', '--', '--port', '0', '--workers', '1'], { stdio: ['ignore', 'pipe', 'ignore'] });
    let output = '';
    npm.stdout.on('data', (chunk) => {
      output += chunk;
    });
    await expect.poll(() => output).toContain('listening');
    npm.kill('SIGTERM');
    // The pipe closes only when the server, which holds it too, has ended.
    await once(npm, 'close');
    expect(output).toContain('SIGTERM: finishing');
  });

  test("passes the image's health check, which needs nothing but Node, only while it is up", async () => {
    const own = await serve();
    const [program, ...args] = JSON.parse(/^ +CMD (.*)$/m.exec(readFileSync('Dockerfile', 'utf8'))[1]);
    const check = () => spawnSync(process.execPath, args, { env: { PORT: new URL(own.url).port } }).status;
    expect([program, check()]).toEqual(['node', 0]);
    own.child.kill('SIGTERM');
    await own.ended;
    expect(check()).toBe(1);
  });

  test('answers what outlasts the grace period with 503, and still exits with 0', { tags: 'long' }, async () => {
    const own = await serve(['--grace', '0.2']);
    const inFlight = fetch(own.url + slowTile());
    await expect.poll(() => depthOf(own)).toBe('1');
    own.child.kill('SIGTERM');
    expect([(await inFlight).status, (await own.ended).code]).toEqual([503, 0]);
  });

  test('without the addon serves on the portable kernel, with one warning that says how to get it', async () => {
    const env = { MANDELTILE_ADDON: join(scratch(), 'missing.node') };
    const own = await serve([], env);
    expect((await (await fetch(`${own.url}/healthz`)).json()).kernel).toBe('portable');
    expect(await (await fetch(`${own.url}/tiles/1/0/0.csv?iterations=20`)).text()).toBe(
      `${await server.bytes('/tiles/1/0/0.csv?iterations=20')}`,
    );
    const warnings = own
      .text('stdout')
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line))
      .filter(({ level }) => level >= 40);
    expect(warnings).toEqual([expect.objectContaining({ msg: expect.stringContaining('mandeltile build-kernel') })]);
    expectOneLine(await run(['serve', '--kernel', 'native'], { env }), /not built/);
  });
});

test('every package that is installed with ours runs on every Node that ours claims', () => {
  const { packages } = JSON.parse(readFileSync('package-lock.json', 'utf8'));
  const claimed = packages[''].engines.node;
  const needed = Object.entries(packages).filter(([, { dev, os, engines }]) => !dev && !os && engines?.node);
  expect(needed.filter(([, { engines }]) => !subset(claimed, engines.node)).map(([name]) => name)).toEqual([]);
  // These have no zlib.crc32.
  expect(['20.14.0', '21.7.3', '22.1.0'].filter((version) => satisfies(version, claimed))).toEqual([]);
});

test('installation survives without a compiler', () => {
  const build = (...flags) =>
    spawnSync(process.execPath, ['scripts/build-addon.js', '--out', join(scratch(), 'a.node'), ...flags], {
      env: { CC: 'no-such-cc' },
      encoding: 'utf8',
    });
  expect(build('--optional')).toMatchObject({ status: 0, stderr: expect.stringContaining('no C compiler') });
  expect(build().status).toBe(1);
});

test('the library renders, examines and serves, and lets its program end', () => {
  const program = `
    import { createServer, InputError, point, render } from 'mandeltile';
    const app = createServer({ workers: 1, logLevel: 'silent', trustProxy: ['127.0.0.1', '::1'] });
    const { statusCode } = await app.inject('/tiles/0/0/0.png');
    await app.close();
    const csv = await render({ format: 'csv', corner: [0.3, 0], step: 0.2, width: 2, height: 1 });
    const refusal = await render({ palette: 'mauve' }).catch((error) => error instanceof InputError && error.parameter);
    console.log(statusCode, \`\${csv}\`.trim(), (await point({ re: 0.26, im: '0' })).count, refusal);`;
  expect(
    execFileSync(process.execPath, ['--input-type=module', '-e', program], {
      encoding: 'utf8',
      env: { NO_COLOR: '1' },
    }),
  ).toBe('200 12,5 30 palette\n');
});

describe("other programs' locations", () => {
  const count = ['--width', '1', '--height', '1', '--format', 'csv'];

  test('from DeepDrill and Mandelbrot.site are drawn at their own limit, and black suggests auto', async () => {
    const cwd = scratch();
    const ini = '[location]\nreal = -0.75\nimag = 0.001\nzoom = 1e12\ndepth = 5000\n';
    writeFileSync(join(cwd, 'deep.ini'), ini);
    const [deep, link] = await Promise.all(
      ['deep.ini', 'https://mandelbrot.site/?re=-0.75&im=0.1&z=30&i=20'].map((location) =>
        run(['render', location, ...count], { cwd }),
      ),
    );
    expect(deep).toMatchObject({ code: 0, stdout: '3143\n', stderr: '' });
    expect(link).toMatchObject({
      code: 0,
      stdout: '0\n',
      stderr: expect.stringMatching(/own 20 iterations: try --iterations auto/),
    });
  });

  test('with several entries list them, and let one be chosen', async () => {
    const draw = (...flags) => run(['render', 'test/data/locations/seahorse.par', ...count, ...flags]);
    const [listed, chosen] = await Promise.all([draw(), draw('--entry', 'SEAHORSE')]);
    expect(listed).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/1. Seahorse\n.*2. Rabbit\n.*3. Roots: .*newton.*\n.*--entry/),
    });
    expect(chosen.code).toBe(0);
  });
});
