import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PMTiles, TileType } from 'pmtiles';
import { expect, test } from 'vitest';
import { tilePath } from '../../dist/plane/tile.js';
import { tileRange, tilesIn } from '../../dist/plane/tile-range.js';
import { seedArchive } from '../../dist/seed/archive.js';
import { expectOneLine, launch, run } from '../support/command.js';
import { pixelsIn, useServer } from '../support/server.js';
import { scratchFolders } from '../support/tools.js';

const scratch = scratchFolders();
const server = useServer();

function archiveAt(path) {
  const bytes = new Uint8Array(readFileSync(path));
  const getBytes = async (start, length) => ({ data: bytes.slice(start, start + length).buffer });
  const archive = new PMTiles({ getKey: () => path, getBytes });
  const tile = async (z, x, y) => Buffer.from((await archive.getZxy(z, Number(x), Number(y)))?.data ?? []);
  return { archive, tile };
}

test("holds the server's own tiles, and says where they lie and how they were drawn", async () => {
  const folder = scratch();
  const path = join(folder, 'a.pmtiles');
  const flags = ['--zoom', '1-3', '--bbox', '-1.5,0,-0.5,0.8', '--palette', 'moss', '--format', 'webp'];
  expect((await run(['seed', path, ...flags])).stderr).toContain('drew 4 tiles');
  expect(readdirSync(folder)).toEqual(['a.pmtiles']);
  const { archive, tile } = archiveAt(path);
  expect(await archive.getHeader()).toMatchObject({
    tileType: TileType.Webp,
    clustered: true,
    numAddressedTiles: 4,
    minZoom: 1,
    maxZoom: 3,
    // re is the longitude over 45.
    minLon: -67.5,
    maxLon: -22.5,
    minLat: 0,
  });
  expect((await archive.getMetadata()).mandeltile).toEqual({
    format: 1,
    style: { format: 'webp', scale: '1', palette: 'moss', v: '3' },
  });
  expect(await tile(3, 2, 3)).toEqual(await server.bytes('/tiles/3/2/3.webp?palette=moss'));
  expect(await tile(3, 0, 0)).toHaveLength(0);
});

test.each(['-0.75,0.1,-0.749999999999,0.100000000001', `-0.75,0.1,-0.74${'9'.repeat(30)},0.1${'0'.repeat(30)}1`])(
  'has bounds with an area for the box %s',
  async (bbox) => {
    const path = join(scratch(), 'a.pmtiles');
    await run(['seed', path, '--zoom', '0', '--bbox', bbox]);
    const { minLon, maxLon, minLat, maxLat } = await archiveAt(path).archive.getHeader();
    for (const side of [maxLon - minLon, maxLat - minLat]) expect([1, 2]).toContain(Math.round(1e7 * side));
    expect(minLon <= -33.75 && maxLon > -33.75).toBe(true);
  },
);

test('takes no tiles from a part that had another max-iterations', async () => {
  const path = join(scratch(), 'a.pmtiles');
  await run(['seed', path, '--zoom', '1', '--part', '1/2', '--max-iterations', '5']);
  expect((await run(['seed', path, '--zoom', '1'])).stderr).toMatch(/with other flags.*drew 4 tiles/s);
});

test('has leaf directories when it is large, stores equal tiles once, and gives every tile back', {
  tags: 'long',
}, async () => {
  const path = join(scratch(), 'a.pmtiles');
  const ranges = [0, 1, 2, 3, 4, 5, 6].map((z) => tileRange(z));
  // Some equal tiles are neighbours, and some lie far apart.
  const bytesOf = (at) => Buffer.from(at.x % 16n < 2n && at.z > 3 ? 'sea' : tilePath(at).repeat(1 + Number(at.y)));
  await seedArchive(
    path,
    {
      style: { format: 'png', scale: '1' },
      ranges,
      run: { minzoom: 0, maxzoom: 6, bounds: [-180, -85, 180, 85] },
      atOnce: 8,
      draw: async (address) => bytesOf(address),
      onTile() {},
    },
    {},
  );
  const { archive, tile } = archiveAt(path);
  const addresses = [...tilesIn(ranges)];
  const distinct = new Set(addresses.map((address) => `${bytesOf(address)}`));
  const header = await archive.getHeader();
  expect(header).toMatchObject({
    numAddressedTiles: 5461,
    numTileContents: distinct.size,
    tileDataLength: [...distinct].join('').length,
  });
  expect(header.leafDirectoryLength).toBeGreaterThan(0);
  expect(header.numTileEntries).toBeLessThan(5461);
  expect(header.tileDataOffset + header.tileDataLength).toBe(statSync(path).size);
  const wrong = [];
  for (const at of addresses) if (!bytesOf(at).equals(await tile(at.z, at.x, at.y))) wrong.push(tilePath(at));
  expect(wrong).toEqual([]);
});

test('reaches zoom 26', async () => {
  const path = join(scratch(), 'a.pmtiles');
  await run(['seed', path, '--zoom', '26', '--bbox', '3.9999999,-4,4,-3.9999999']);
  const last = 2 ** 26 - 1;
  expect(await archiveAt(path).tile(26, last, last)).toEqual(await server.bytes(`/tiles/26/${last}/${last}.png`));
});

test.each([
  [['--zoom', '27', '--bbox', '0,0,1e-9,1e-9'], /ends at zoom 26; seed a folder/],
  [['--zoom', '0-12', '--yes'], /may have 6,000,000 tiles/],
  [['--zoom', '0', '--url', 'https://static.example'], /url is for a folder/],
  [['--zoom', '0', '--part', '5/4'], /part must be K\/N/],
])('is refused before any work with %j', async (flags, cause) => {
  const cwd = scratch();
  expectOneLine(await run(['seed', 'a.pmtiles', ...flags], { cwd }), cause);
  expect(readdirSync(cwd)).toEqual([]);
});

test('replaces a file only by force, and a folder of such a name stays a folder', async () => {
  const cwd = scratch();
  const seed = (...args) => run(['seed', ...args, '--zoom', '0'], { cwd });
  writeFileSync(join(cwd, 'a.pmtiles'), 'mine');
  expect(await seed('a.pmtiles')).toMatchObject({ code: 1, stderr: expect.stringContaining('add --force') });
  expect(readFileSync(join(cwd, 'a.pmtiles'), 'utf8')).toBe('mine');
  await seed('a.pmtiles', '--force');
  mkdirSync(join(cwd, 'b.pmtiles'));
  await seed('b.pmtiles');
  expect(await archiveAt(join(cwd, 'a.pmtiles')).tile(0, 0, 0)).toEqual(readFileSync(join(cwd, 'b.pmtiles/0/0/0.png')));
});

test('has no name until it is whole, and goes on after a kill to the same bytes', { tags: 'long' }, async () => {
  const [cwd, other] = [scratch(), scratch()];
  const args = ['seed', 'a.pmtiles', '--zoom', '0-3'];
  const { child, ended } = launch(args, { cwd });
  const isUnderWay = () => readdirSync(cwd, { recursive: true }).some((file) => /\/\d\.png$/.test(file));
  await expect.poll(isUnderWay, { interval: 5 }).toBe(true);
  child.kill('SIGKILL');
  await ended;
  expect(existsSync(join(cwd, 'a.pmtiles'))).toBe(false);
  expect((await run(args, { cwd })).stderr).toContain('were there already');
  await run(args, { cwd: other });
  expect(readdirSync(cwd)).toEqual(['a.pmtiles']);
  expect(readFileSync(join(cwd, 'a.pmtiles')).equals(readFileSync(join(other, 'a.pmtiles')))).toBe(true);
});

test('one that was stored opens, and its style names the same picture today', async () => {
  const { archive, tile } = archiveAt('test/data/stored/archive-1.pmtiles');
  const { format, scale: _scale, ...style } = (await archive.getMetadata()).mandeltile.style;
  expect(style).toEqual({ palette: 'ember', v: '3' });
  const stored = (await pixelsIn(await tile(0, 0, 0))).data;
  const { data } = await server.pixels(`/tiles/0/0/0.${format}?${new URLSearchParams(style)}`);
  expect(stored.reduce((sum, value, at) => sum + Math.abs(value - data[at]), 0) / data.length).toBeLessThan(1);
});
