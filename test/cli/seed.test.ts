import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join, sep } from 'node:path';
import { expect, test } from 'vitest';
import { writeAtomically } from '../../dist/disk/atomic-file.js';
import { claimFolder } from '../../dist/seed/folder.js';
import { launch, run } from '../support/command.js';
import { ownServer, pixelsIn, useServer } from '../support/server.js';
import { scratchFolders } from '../support/tools.js';

const scratch = scratchFolders();
const server = useServer();
const filesIn = (folder) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => name.includes('.'))
    .map((name) => name.replaceAll(sep, '/'))
    .sort();
const manifestOf = (folder) => JSON.parse(readFileSync(join(folder, 'tiles.json'), 'utf8'));

test("seeds the server's own tiles within a box, with their TileJSON", async () => {
  const folder = scratch();
  const { stderr } = await run([
    'seed',
    '-o',
    folder,
    '--zoom',
    '1-3',
    '--bbox',
    '-1.5,0.2,-0.5,0.8',
    '--palette',
    'moss',
    '--url',
    'https://static.example/m/',
  ]);
  expect(stderr).toContain('4 tiles to seed');
  expect(filesIn(folder)).toEqual(['1/0/0.png', '2/1/1.png', '3/2/3.png', '3/3/3.png', 'index.html', 'tiles.json']);
  expect(readFileSync(join(folder, '3/2/3.png')).equals(await server.bytes('/tiles/3/2/3.png?palette=moss'))).toBe(
    true,
  );
  expect(manifestOf(folder)).toMatchObject({
    tilejson: '3.0.0',
    tiles: ['https://static.example/m/{z}/{x}/{y}.png'],
    minzoom: 1,
    maxzoom: 3,
  });
});

test('a TileJSON promises no zoom past 30, and only the area that all its zooms cover', async () => {
  const folder = scratch();
  const seed = (zoom, bbox) => run(['seed', folder, '--zoom', zoom, ...(bbox ? ['--bbox', bbox] : [])]);
  await seed('0-1');
  await seed('2-3', '-1,0,0,4');
  // re is the longitude over 45, and im = 4 is the end of Web Mercator.
  expect(manifestOf(folder)).toMatchObject({ minzoom: 0, maxzoom: 3, bounds: [-45, 0, 0, expect.closeTo(85.05, 2)] });
  await seed('29-32', '3,3,3.000000001,3.000000001');
  const { minzoom, maxzoom, bounds, center, mandeltile } = manifestOf(folder);
  expect([minzoom, maxzoom, bounds[0], center[0], center[2]]).toEqual([29, 30, 135, expect.closeTo(135, 5), 30]);
  expect(mandeltile.runs.map((each) => each.maxzoom)).toEqual([1, 3, 32]);
});

test.each(['png', 'jpg', 'webp'])('draws a %s again that was cut short, and no other', async (format) => {
  const folder = scratch();
  const [args, tile] = [['seed', folder, '--zoom', '1', '--format', format], join(folder, `1/0/0.${format}`)];
  await run(args);
  const whole = readFileSync(tile);
  writeFileSync(tile, whole.subarray(0, 500));
  expect((await run(args)).stderr).toContain('drew 1 tile into');
  expect(readFileSync(tile)).toEqual(whole);
});

test('resumes after a kill, keeping whole tiles and removing unfinished ones', { tags: 'long' }, async () => {
  const folder = scratch();
  const args = ['seed', folder, '--zoom', '0-3'];
  const { child, ended } = launch(args);
  await expect.poll(() => filesIn(folder)).toContain('0/0/0.png');
  child.kill('SIGKILL');
  await ended;
  const before = statSync(join(folder, '0/0/0.png')).mtimeMs;
  writeFileSync(join(folder, '0/0/.0.png.0123abcd.partial.png'), 'half');
  expect((await run(args)).stderr).toMatch(/drew \d+ tiles .* were there already/);
  const tiles = filesIn(folder).filter((name) => !['tiles.json', 'index.html'].includes(name));
  expect(tiles).toHaveLength(85);
  for (const name of tiles) expect((await pixelsIn(readFileSync(join(folder, name)))).width).toBe(256);
  expect(statSync(join(folder, '0/0/0.png')).mtimeMs).toBe(before);
});

test.each(['1', '2', '3'])('adds to a folder of render version %s, but only in its own style and look', async (v) => {
  const folder = scratch();
  cpSync(`test/data/stored/seeded-${v}`, folder, { recursive: true });
  const style = ['--zoom', '1', '--format', 'webp'];
  expect(await run(['seed', folder, ...style])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('its palette is ember, not the default'),
  });
  expect(filesIn(folder)).toEqual(['0/0/0.webp', 'tiles.json']);
  expect((await run(['seed', folder, ...style, '--palette', 'EMBER', '--density', '1.0'])).code).toBe(0);
  expect([filesIn(folder).length, manifestOf(folder).minzoom, manifestOf(folder).maxzoom]).toEqual([7, 0, 1]);
  const server = await ownServer();
  expect(readFileSync(join(folder, '1/0/0.webp'))).toEqual(
    await server.bytes(`/tiles/1/0/0.webp?palette=ember&v=${v}`),
  );
  expect(manifestOf(folder).mandeltile.style.v).toBe(v);
  const other = await run(['seed', folder, ...style, '--palette', 'ember', '--v', v === '1' ? '2' : '1']);
  expect(other.stderr).toContain(`its render version is ${v}`);
});

test('of runs that claim a new folder at once in different styles, one gets it', async () => {
  const run = { minzoom: 0, maxzoom: 0, bounds: [-1, -1, 1, 1] };
  const palettes = ['ember', 'moss', 'harbour', 'fire'];
  for (let time = 0; time < 10; time++) {
    const folder = join(scratch(), 'new');
    const claims = await Promise.allSettled(
      palettes.map((palette) => claimFolder(folder, { style: { format: 'png', scale: '1', palette }, run })),
    );
    const granted = palettes.filter((_, at) => claims[at].status === 'fulfilled');
    expect(granted).toEqual([manifestOf(folder).mandeltile.style.palette]);
    expect(claims.filter(({ reason }) => /another style/.test(reason))).toHaveLength(3);
    expect(filesIn(folder)).toEqual(['index.html', 'tiles.json']);
  }
});

test('a run goes on when another takes the file that it is writing for a leftover', async () => {
  const folder = scratch();
  await run(['seed', folder, '--zoom', '0']);
  const [path, outcomes] = [join(folder, '0/0/1.png'), []];
  await writeAtomically(path, async (temporary) => {
    writeFileSync(temporary, 'whole');
    if (outcomes.length === 0) await run(['seed', folder, '--zoom', '0']);
    outcomes.push(existsSync(temporary));
  });
  expect([outcomes, readFileSync(path, 'utf8')]).toEqual([[false, true], 'whole']);
});

test('records a max-iterations that changes the tiles, and no other', async () => {
  const [folder, other] = [scratch(), scratch()];
  await run(['seed', folder, '--zoom', '1', '--part', '1/2', '--max-iterations', '5']);
  expect((await run(['seed', folder, '--zoom', '1'])).stderr).toContain('its max-iterations is 5, not the default');
  expect((await run(['seed', folder, '--zoom', '1'], { env: { MANDELTILE_MAX_ITERATIONS: '5' } })).code).toBe(0);
  await run(['seed', other, '--zoom', '0', '--iterations', '5', '--max-iterations', '50']);
  expect((await run(['seed', other, '--zoom', '0', '--iterations', '5'])).code).toBe(0);
});

test.each([
  ['seeded-3', ['--max-iterations', '900'], 0],
  ['seeded-format-2', ['--max-iterations', '500'], 0],
  ['seeded-format-2', [], 1],
])('holds %s to its max-iterations only if its format records that: %j', async (name, flags, code) => {
  const folder = scratch();
  cpSync(`test/data/stored/${name}`, folder, { recursive: true });
  const outcome = await run(['seed', folder, '--zoom', '1', '--format', 'webp', '--palette', 'ember', ...flags]);
  expect(outcome.code).toBe(code);
});

test('records the max-iterations of the first run that adds to a folder of format 1', async () => {
  const folder = scratch();
  cpSync('test/data/stored/seeded-3', folder, { recursive: true });
  const seed = (...flags) => run(['seed', folder, '--zoom', '1', '--format', 'webp', '--palette', 'ember', ...flags]);
  expect((await seed('--part', '1/2', '--max-iterations', '5')).code).toBe(0);
  expect((await seed()).stderr).toContain('its max-iterations is 5, not the default');
});

test('leaves alone a folder with tiles that are not its own', async () => {
  const folder = scratch();
  mkdirSync(join(folder, '0'));
  expect(await run(['seed', folder, '--zoom', '0'])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('no tiles.json'),
  });
  writeFileSync(join(folder, 'tiles.json'), '{}');
  expect((await run(['seed', folder, '--zoom', '0'])).code).toBe(1);
  expect(manifestOf(folder)).toEqual({});
});
