// What is computed once, and what must not be taken for the same.
import { expect, test } from 'vitest';
import { placeNamed, tilesOf, tileUrl } from '../../bench/places.js';
import { formatFixed } from '../../dist/plane/decimal.js';
import { tileGrid } from '../../dist/plane/tile.js';
import { useServer } from '../support/server.js';

const server = useServer();
const [tile] = tilesOf(placeNamed('morph-180'));

async function increaseOf(counts, work) {
  const before = { ...counts };
  await work();
  return { hits: counts.hits - before.hits, misses: counts.misses - before.misses };
}

test('a tile is computed once for two formats at once, and not again for many colours at once', async () => {
  const { renderer } = server;
  const askAll = (endings) => () => Promise.all(endings.map((ending) => server.bytes(tileUrl(tile, ending))));
  renderer.clear();
  expect(await increaseOf(renderer.pieces.counts, askAll(['.png', '.webp']))).toEqual({ hits: 1, misses: 1 });
  const offsets = [1, 2, 3, 4, 5, 6].map((tenths) => `.png?offset=0.${tenths}`);
  expect(await increaseOf(renderer.pieces.counts, askAll(offsets))).toEqual({ hits: 6, misses: 0 });
});

test.each(['/point?re=-0.75&im=0.001', '/nucleus?re=-1.75&im=0&zoom=6'])('%s is computed once', async (path) => {
  server.renderer.clear();
  await Promise.all([path, path, path].map(server.bytes));
  expect(await increaseOf(server.renderer.counts, () => server.bytes(path))).toEqual({ hits: 1, misses: 0 });
});

test("an image of exactly a tile's region is not taken for that tile", async () => {
  const address = { z: 52, x: 1831726353345529n, y: 2188579576363408n };
  const { left, top, stepRe, bits } = tileGrid(address);
  const [re, im, step] = [left, top, stepRe].map((part) => formatFixed(part, bits, 60));
  const query = 'iterations=30000&v=3';
  const [tilePath, imagePath] = [
    tileUrl(address, `.csv?${query}`),
    `/image.csv?corner=${re},${im}&step=${step}&width=256&height=256&${query}`,
  ];
  server.renderer.clear();
  const alone = await server.get(tilePath);
  server.renderer.clear();
  const image = await server.get(imagePath).expect(200);
  const after = await server.get(tilePath);
  expect([after.text === alone.text, after.headers.etag === image.headers.etag]).toEqual([true, false]);
});
