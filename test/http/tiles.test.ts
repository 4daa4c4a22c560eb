import { once } from 'node:events';
import { connect } from 'node:net';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { placeNamed, tilesOf, tileUrl } from '../../bench/places.js';
import { RENDER_VERSION } from '../../dist/color/style.js';
import { textbookCount } from '../support/exact.js';
import { ownServer, useServer } from '../support/server.js';

const server = useServer();

describe('a tile', () => {
  test.each([
    ['2/1/1.png', 'image/png', 'png', 256],
    ['2/1/1@2x.png', 'image/png', 'png', 512],
    ['2/1/1.webp', 'image/webp', 'webp', 256],
    ['2/1/1@2X.JPG', 'image/jpeg', 'jpeg', 512],
    ['2/1/1.jpeg?palette=EMBER&shade=Relief', 'image/jpeg', 'jpeg', 256],
  ])('%s is %s', async (path, type, format, side) => {
    const { body } = await server
      .get(`/tiles/${path}`)
      .expect(200)
      .expect('content-type', type)
      .expect('access-control-allow-origin', '*');
    expect(await sharp(body).metadata()).toMatchObject({ format, width: side, height: side });
  });

  test('as CSV is 256 lines of 256 escape counts', async () => {
    const { text } = await server.get('/tiles/0/0/0.csv?iterations=40').expect('content-type', /^text\/csv/);
    const along = Array.from({ length: 256 }, (_, at) => (at + 0.5) / 32 - 4);
    expect(text).toBe(along.map((down) => `${along.map((re) => textbookCount(re, -down, 40))}\n`).join(''));
  });

  test('with julia is that Julia set', async () => {
    const julia = [-0.8, 0.156];
    for (const [z, x, y] of [
      [2, 1, 1],
      [40, 2 ** 39 + 2 ** 36, 2 ** 39 - 2 ** 35],
    ]) {
      const rows = await server.rows(`/tiles/${z}/${x}/${y}.csv?julia=${julia}&iterations=60`);
      const at = (index, pixel) => (256 * index + pixel + 0.5) * 2 ** (-z - 5) - 4;
      expect(rows[200]).toEqual(rows[200].map((_, column) => textbookCount(at(x, column), -at(y, 200), 60, { julia })));
    }
  });

  test('answers HEAD with the headers of GET and no body', async () => {
    const [got, head] = [await server.get('/tiles/3/2/3.png'), await server.agent.head('/tiles/3/2/3.png').expect(200)];
    expect(head.headers).toMatchObject({
      etag: got.headers.etag,
      'content-length': `${got.body.length}`,
      'content-type': 'image/png',
    });
  });
});

describe('HTTP caching', () => {
  test('If-None-Match gets 304 from any server, without a render', async () => {
    const { etag } = (await server.get('/tiles/5/9/14.png')).headers;
    const other = await ownServer();
    for (const held of [etag, `"other", ${etag.slice(2)}`]) {
      await other
        .get('/tiles/5/9/14.png')
        .set('if-none-match', held)
        .expect(304)
        .expect('etag', etag)
        .expect('access-control-allow-origin', '*')
        .expect('cache-control', /max-age/);
    }
    expect(await other.metric('cache_misses_total{cache="tiles"}')).toBe(0);
    await other.get('/tiles/5/9/15.png').set('if-none-match', etag).expect(200);
  });

  test('a tile has the same headers and bytes when it is drawn, cached, and known by its URL', async () => {
    const answers = [];
    for (const _ of [1, 2, 3]) answers.push(await server.get('/tiles/4/5/6.png?v=1'));
    const [drawn, ...later] = answers.map(({ headers, body }) => ({ ...headers, date: 0, body: body.toString('hex') }));
    expect(later).toEqual([drawn, drawn]);
  });

  test('If-None-Match gets 304 once the tile is cached', async () => {
    for (const _ of [1, 2, 3]) await server.get('/tiles/4/5/7.png').expect(200);
    await server
      .get('/tiles/4/5/7.png')
      .set('if-none-match', (await server.get('/tiles/4/5/7.png')).headers.etag)
      .expect(304);
  });

  test('the ETag changes with every parameter that changes the tile, and with no other', async () => {
    const etagsOf = (queries) =>
      Promise.all(
        queries.map(async (query) => (await server.get(`/tiles/1/0/0.png?${query}`).expect(200)).headers.etag),
      );
    const different = [
      '',
      'iterations=50',
      'palette=moss',
      'mapping=score',
      'mapping=score&gamma=2',
      'density=2',
      'offset=0.5',
      'shade=none',
      'samples=2',
      'julia=0,1',
      'v=2',
    ];
    expect(new Set(await etagsOf(different)).size).toBe(different.length);
    expect(
      new Set(await etagsOf(['', 'utm_source=x&x=1&x=2', 'palette=Harbour&density=1.0&iterations=AUTO', 'v=3'])).size,
    ).toBe(1);
  });

  test.each([
    ...['1', '2', RENDER_VERSION].map((v) => [`?v=${v}`, 'public, max-age=31536000, immutable']),
    ['', 'public, max-age=86400'],
    ...['0', Number(RENDER_VERSION) + 1, 'next'].map((v) => [`?v=${v}`, 'no-store']),
  ])('every known render version is immutable, and no unknown one is stored: "%s" is %s', async (query, expected) => {
    for (const path of ['/tiles/0/0/0.png', '/image.png', '/point'])
      await server.get(`${path}${query || '?'}&re=0&im=0&width=8`).expect('cache-control', expected);
  });

  test('nor is the TileJSON of an unknown render version', async () => {
    const own = await ownServer({ publicUrl: 'https://maps.example' });
    await own.get('/tiles.json?v=1').expect('cache-control', 'public, max-age=300');
    await own.get('/tiles.json?v=99').expect('cache-control', 'no-store');
  });

  test('Cache-Control is a setting', async () => {
    await (await ownServer({ cacheControl: 'private, max-age=5' }))
      .get('/tiles/0/0/0.png')
      .expect('cache-control', 'private, max-age=5');
  });

  test('CORS does not depend on the request, so a CDN cannot store a tile without it', async () => {
    const [plain, cross] = [
      await server.get('/tiles/0/0/0.png'),
      await server.get('/tiles/0/0/0.png').set('origin', 'https://maps.example'),
    ];
    expect([plain, cross].map(({ headers }) => [headers['access-control-allow-origin'], headers.vary])).toEqual([
      ['*', undefined],
      ['*', undefined],
    ]);
    await server.agent
      .options('/tiles/0/0/0.png')
      .expect(204)
      .expect('access-control-allow-origin', '*')
      .expect('access-control-allow-methods', /GET/);
  });
});

describe("the server's own caches", () => {
  test('a change of colours does not iterate again, and gives what a fresh render gives', async () => {
    const own = await ownServer();
    const [tile] = tilesOf(placeNamed('morph-180'));
    await own.bytes(tileUrl(tile));
    const restyled = await own.bytes(tileUrl(tile, '.png?palette=ember&density=3&shade=none'));
    // The colours by smooth count have a field of their own.
    for (const rest of ['.png?mapping=cyclic', '.png?mapping=cyclic&offset=0.5']) await own.bytes(tileUrl(tile, rest));
    expect([
      await own.metric('cache_hits_total{cache="counts"}'),
      await own.metric('cache_misses_total{cache="counts"}'),
    ]).toEqual([2, 2]);
    own.renderer.clear();
    expect(own.renderer.memory.arenas.fields.used).toBe(0);
    expect(restyled.equals(await own.bytes(tileUrl(tile, '.png?palette=ember&density=3&shade=none')))).toBe(true);
  });

  test('stay within their budgets, however many tiles pass', { tags: 'long' }, async () => {
    const own = await ownServer({ tileCache: 1, countCache: 3, orbitCache: 1 });
    const [{ z, x, y }] = tilesOf(placeNamed('morph-1157'));
    const paths = Array.from({ length: 40 }, (_, at) =>
      tileUrl({ z, x: x + (BigInt(at) << 22n), y }, `.png?offset=${at / 40}`),
    );
    await Promise.all([...paths, ...paths.map((path) => `${path}1`)].map(own.bytes));
    for (const [cache, megabytes] of [
      ['tiles', 1],
      ['counts', 3],
      ['orbits', 1],
    ]) {
      const bytes = await own.metric(`cache_bytes{cache="${cache}"}`);
      expect(bytes).toBeGreaterThan(0);
      expect(bytes).toBeLessThanOrEqual(megabytes * 2 ** 20);
    }
  });
});

describe('bad input gets a problem that names the cause, before any work', () => {
  const tile = '/tiles/2/1/1.png?';
  test.each(
    [
      ...['1.5', '-1', '1e3', 'NaN', '10001', '0x2', '%2B2'].map((z) => [`/tiles/${z}/0/0.png`, 400, 'z']),
      ...['1.5', '--1', '1e3', 'NaN', '9'.repeat(5000)].flatMap((index) => [
        [`/tiles/3/${index}/0.png`, 400, 'x'],
        [`/tiles/3/0/${index}.png`, 400, 'y'],
      ]),
      ['/tiles/3/8/0.png', 404, 'x'],
      ['/tiles/0/0/1.png', 404, 'y'],
      [`/tiles/10000/${2n ** 10_000n}/0.png`, 404, 'x'],
      ['/tiles/0/0/0.gif', 400, 'format'],
      ['/tiles/0/0/0', 400, 'format'],
      ['/tiles/0/0/0@3x.png', 400, 'scale'],
      ...['0', '2000000001', '1e3', '1.5', ''].map((limit) => [`${tile}iterations=${limit}`, 400, 'iterations']),
      ...['mauve', 'fff', 'ff0,ggg', 'constructor'].map((name) => [`${tile}palette=${name}`, 400, 'palette']),
      [`${tile}palette=ember&palette=ember`, 400, 'palette'],
      [`${tile}v=1&v=1`, 400, 'v'],
      [`${tile}mapping=histogram`, 400, 'mapping'],
      [`${tile}density=Infinity`, 400, 'density'],
      [`${tile}samples=5`, 400, 'samples'],
      [`${tile}julia=1`, 400, 'julia'],
      ['/image.png?width=4097&height=4097', 400, 'width'],
      ['/image.png?width=2100&height=2100&samples=2', 400, 'width'],
      ['/image.webp?width=16384&height=2', 400, 'width'],
      ['/image.png?width=0', 400, 'width'],
      ['/image.tiff', 400, 'format'],
      ['/image.png?re=1', 400, 'im'],
      ['/image.png?re=0&im=0&zoom=10001', 400, 'zoom'],
      ['/image.png?bbox=1,0,0,1', 400, 'bbox'],
      ['/image.png?bbox=0,0,1e-3020,1e-3020', 400, 'bbox'],
      ['/image.png?bbox=0,0,1,1&zoom=3', 400, 'bbox'],
      ['/image.png?bbox=0,0,1,1e-400&width=9&height=9', 400, 'bbox'],
      ['/image.png?corner=0,0', 400, 'step'],
      ['/image.png?corner=0,0&step=-1', 400, 'step'],
      ['/image.png?re=0&im=0&zoom=50&norm=1', 400, 'norm'],
      ['/point?re=0', 400, 'im'],
      ['/point?re=0,5&im=0', 400, 're'],
      ['/tiles.json?format=csv', 400, 'format'],
    ].map(([path, ...rest]) => [path.slice(0, 60), path, ...rest]),
  )('%s', async (_name, path, status, parameter) => {
    const before = server.renderer.counts.misses;
    const { body, headers } = await server.get(path).expect(status);
    expect(headers).toMatchObject({
      'content-type': 'application/problem+json',
      'cache-control': 'no-store',
      'access-control-allow-origin': '*',
    });
    expect(headers.etag).toBeUndefined();
    expect(body).toMatchObject({ status, parameter, detail: expect.stringContaining(parameter) });
    expect(body.detail.length).toBeLessThan(400);
    expect(server.renderer.counts.misses).toBe(before);
  });

  test.each([
    ['/nowhere', 404],
    ['/tiles/%E0%A4%A/0/0.png', 400],
  ])('and so does %s', async (path, status) => {
    await server
      .get(path)
      .expect(status)
      .expect('content-type', 'application/problem+json')
      .expect('access-control-allow-origin', '*');
  });

  test('and so does a URL too long to read', async () => {
    const socket = connect(new URL(server.url).port, '127.0.0.1');
    socket.write(`GET /tiles/3/${'9'.repeat(100_000)}/0.png HTTP/1.1\r\n\r\n`);
    expect(`${(await once(socket, 'data'))[0]}`).toMatch(/^HTTP\/1.1 400 .*problem\+json.*too long/s);
    socket.destroy();
  });

  test('the limits are settings', async () => {
    const own = await ownServer({ maxZoom: 5, maxIterations: 100 });
    expect((await own.get('/tiles/6/0/0.png').expect(400)).body.detail).toContain('0 to 5');
    expect((await own.get('/tiles/5/0/0.png?iterations=101').expect(400)).body.detail).toContain('1 to 100');
    expect(Math.max(...(await own.rows('/tiles/2/1/1.csv')).flat())).toBeLessThanOrEqual(100);
  });

  test('an orbit that does not fit its cache is refused, and the server goes on', async () => {
    const own = await ownServer({ orbitCache: 1 });
    const { body } = await own.get(tileUrl(tilesOf(placeNamed('period-176447'))[0])).expect(400);
    expect(body.detail).toContain('orbit cache');
    await own.get('/tiles/0/0/0.png').expect(200);
  });
});
