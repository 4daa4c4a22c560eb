import { describe, expect, test } from 'vitest';
import { placeNamed, tilesOf, tileUrl } from '../../bench/places.js';
import { districtOf, tileGrid } from '../../dist/plane/tile.js';
import { begin, useServer } from '../support/server.js';

const server = useServer();

test('a tile that is fetched ahead does not keep its neighbour from their orbit', async () => {
  const { renderer } = server;
  const [ahead, beside] = tilesOf(placeNamed('morph-1157')).map((tile) => tileUrl(tile));
  renderer.clear();
  // Background work leaves the last worker free, so it waits.
  const release = renderer.scheduler.budget.workers.tryTake('nobody');
  const caller = { client: 'a', signal: new AbortController().signal };
  const background = begin(server, ahead, undefined, { priority: 'u=7' });
  await expect.poll(() => renderer.scheduler.depth, { interval: 1 }).toBe(1);
  const [tile] = tilesOf(placeNamed('morph-1157')).slice(1);
  const ordinary = renderer.render(renderer.jobs.tile(tile, 1, 'png', renderer.jobs.tileStyle({})), caller);
  // It ends while the other still cannot get a worker.
  const drawn = await ordinary;
  expect(background.status).not.toBe(200);
  release();
  expect(drawn).toEqual(await server.bytes(beside));
  await background.answered;
});

describe('numbers are the same whatever was asked before', () => {
  test.each([
    ['minibrot-107', ''],
    ['ship-minibrot-411', '&formula=burning-ship'],
  ])('at %s', async (name, set) => {
    const place = placeNamed(name);
    const [tile, , , other] = tilesOf(place);
    const query = `?iterations=${place.iterations}${set}`;
    const paths = [
      tileUrl(tile, `.csv${query}`),
      `/image.csv${query}&re=${place.re}&im=${place.im}&zoom=${place.zoom}&width=260&height=40&value=smooth`,
    ];
    const numbers = async () => `${await server.bytes(paths[0])}${await server.bytes(paths[1])}`;
    server.renderer.clear();
    const first = await numbers();
    server.renderer.clear();
    for (const path of [tileUrl(other, `.csv${query}`), tileUrl(tile, `.png${query}&mapping=score&shade=none`)])
      await server.bytes(path);
    expect((await numbers()) === first).toBe(true);
  });
});

test('the tiles of a district share it, at either scale', () => {
  const districtAt = (z, x, y, scale) => districtOf(tileGrid({ z, x, y }, scale));
  const district = districtAt(9, 32n, 400n);
  expect(district).toEqual({ ...tileGrid({ z: 9, x: 32n, y: 400n }), width: 4096, height: 4096 });
  expect([districtAt(9, 47n, 415n), districtAt(8, 23n, 207n, 2)]).toEqual([district, district]);
  expect(districtAt(9, 48n, 415n)).not.toEqual(district);
});
