import { execFileSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { placeNamed, tilesOf, tileUrl } from '../bench/places.js';
import { shareEqual } from './support/compute.js';
import { textbookCount } from './support/exact.js';
import { ownServer, useServer } from './support/server.js';
import { findTool } from './support/tools.js';

const server = useServer();
const identify = findTool('identify');

describe('an image', () => {
  test.each(['valley', 'seahorse-38', 'morph-180', 'morph-4073'])(
    "of a tile's region has that tile's counts at %s",
    async (name) => {
      const place = placeNamed(name);
      const [tile] = tilesOf(place);
      const { z, x, y } = tile;
      const edge = (index, sign) => `${sign * (8n * index - (4n << BigInt(z))) * 5n ** BigInt(z)}e-${z}`;
      const bbox = [edge(x, 1n), edge(y + 1n, -1n), edge(x + 1n, 1n), edge(y, -1n)];
      const limit = `iterations=${place.iterations}`;
      expect(await server.rows(`/image.csv?bbox=${bbox}&width=256&${limit}`)).toEqual(
        await server.rows(tileUrl(tile, `.csv?${limit}`)),
      );
    },
  );

  test('of many pieces has every pixel in its place', async () => {
    const rows = await server.rows(
      '/image.csv?corner=-2,1.25&step=0.00390625&width=700&height=530&iterations=30&delimiter=tab',
      '\t',
    );
    expect(rows).toEqual(
      Array.from({ length: 530 }, (_, row) =>
        Array.from({ length: 700 }, (_, column) => textbookCount(-2 + column / 256, 1.25 - row / 256, 30)),
      ),
    );
  });

  test('has the same pixels as PNG and as PPM, at any number of samples', async () => {
    const query = 'width=301&height=203&samples=3';
    const [png, ppm] = await Promise.all([server.pixels(`/image.png?${query}`), server.bytes(`/image.ppm?${query}`)]);
    expect(ppm.subarray(-png.data.length).equals(png.data)).toBe(true);
  });

  test.skipIf(!identify).each([
    ['png', 'PNG'],
    ['jpg', 'JPEG'],
    ['webp', 'WEBP'],
    ['ppm', 'PPM'],
    ['pnm', 'PPM'],
  ])('as %s opens in ImageMagick', async (extension, format) => {
    const input = await server.bytes(`/image.${extension}?width=320&height=200`);
    expect(
      `${execFileSync(identify, ['-regard-warnings', '-format', '%m %w %h %[fx:mean>0.1]', '-'], { input })}`,
    ).toMatch(new RegExp(`^(${format}|PAM) 320 200 1$`));
  });

  test.each([
    ['norm=1', (x, y) => Math.abs(x) + Math.abs(y) > 2],
    ['norm=inf&radius=1.5', (x, y) => Math.max(Math.abs(x), Math.abs(y)) > 1.5],
    ['radius=0.9', (x, y) => Math.hypot(x, y) > 0.9],
    ['radius=500', (x, y) => Math.hypot(x, y) > 500],
  ])('with %s uses that escape test', async (query, escaped) => {
    const counts = (
      await server.rows(`/image.csv?corner=-2.01,1.2&step=0.03&width=90&height=80&iterations=90&${query}`)
    ).flat();
    const expected = counts.map((_, at) =>
      textbookCount(-2.01 + 0.03 * (at % 90), 1.2 - 0.03 * Math.floor(at / 90), 90, { escaped }),
    );
    expect(shareEqual(counts, expected)).toBeGreaterThan(0.998);
  });

  test('of smooth counts is n + 1 - log2 log2 |z_n|', async () => {
    // For c = 1 the orbit is 1, 2, 5, 26, 677.
    const [[inside, smooth]] = await server.rows('/image.csv?corner=0,0&step=1&width=2&height=1&value=smooth');
    expect(smooth).toBeCloseTo(6 - Math.log2(Math.log2(677)), 5);
    expect(inside).toBe(0);
  });

  test('that is deep shares one reference orbit between its pieces', async () => {
    const own = await ownServer();
    const { re, im, zoom } = placeNamed('morph-1157');
    await own.bytes(`/image.jpg?re=${re}&im=${im}&zoom=${zoom}&width=900&height=600`);
    expect(await own.metric('reference_orbits_total')).toBe(1);
  });
});

describe('/point', () => {
  const point = async (query) => (await server.get(`/point?${query}`).expect(200)).body;

  test.each([
    [0.8, 3],
    [0.5, 5],
    [0.3, 12],
    [0.27, 20],
    [0.26, 30],
    [0.255, 43],
  ])('gives %d the count %i', async (re, count) => {
    expect(await point(`re=${re}&im=0`)).toMatchObject({ escaped: true, count, period: null });
  });

  test.each([
    ['0', '0', 1],
    ['-1', '0', 2],
    ['-2', '0', null],
    ['0', '1', null],
    ['0.25', '0', null],
    ['-0.12', '0.75', 3],
    ['-1.31', '0', 4],
    ['-1.7549', '0', 3],
  ])('says that %s + %si does not escape', async (re, im, period) => {
    expect(await point(`re=${re}&im=${im}&iterations=20000`)).toMatchObject({
      escaped: false,
      count: 0,
      smooth: null,
      distance: null,
      period,
    });
  });

  test('estimates the distance to the set within a factor of two, at any depth', async () => {
    for (const digits of [3, 40, 2000]) {
      // Left of the tip, the nearest point of the set is -2.
      const { count, distanceLog10 } = await point(`re=-2.${'0'.repeat(digits - 1)}1&im=0`);
      expect(count).toBe(1);
      expect(Math.abs(distanceLog10 + digits)).toBeLessThanOrEqual(Math.log10(2) + 1e-3);
    }
  });

  test.each(['morph-180', 'morph-4073'])('has the exact count of a pixel of %s', async (name) => {
    const { zoom, x, y, samples } = placeNamed(name);
    const [column, row, count] = samples[0];
    const part = (index, pixel, sign) =>
      `${sign * (512n * BigInt(index) + 2n * BigInt(pixel) + 1n - (256n << BigInt(zoom))) * 5n ** BigInt(zoom + 6)}e-${zoom + 6}`;
    expect(await point(`re=${part(x, column, 1n)}&im=${part(y, row, -1n)}`)).toMatchObject({ count });
  });

  test('raises its precision until a chaotic orbit is right', async () => {
    // The count grows by one each time the distance from i shrinks by 2^(5/4), the cycle's gain a step.
    const [near, nearer] = await Promise.all(['1e-100', '1e-900'].map((re) => point(`re=${re}&im=1`)));
    expect((nearer.count - near.count) / (800 * Math.log2(10))).toBeCloseTo(4 / 5, 2);
  });

  test('lists the orbit from z_1', async () => {
    expect((await point('re=1&im=0&orbit=6')).orbit.map(([re]) => re)).toEqual([1, 2, 5, 26, 677, 458_330]);
    expect((await point('re=0&im=1&orbit=4&iterations=10')).orbit).toEqual([
      [0, 1],
      [-1, 1],
      [0, -1],
      [-1, 1],
    ]);
    expect((await point('re=2&im=0&orbit=2&julia=0,1')).orbit).toEqual([
      [4, 1],
      [15, 9],
    ]);
  });

  // Iterated to that limit, each would outlast the deadline.
  test.each(['re=-2&im=0', 're=0&im=1', 're=0.0&im=-1.000', 're=0.25&im=0', 're=0.1&im=0.1&julia=-0.12,0.75'])(
    'sees that the orbit of %s never ends',
    async (query) => {
      expect(await point(`${query}&iterations=2000000000`)).toMatchObject({ escaped: false, iterations: 2e9 });
    },
  );

  test('counts beyond ten million, where the count is π over the root of the distance', { tags: 'long' }, async () => {
    for (const rest of ['', '&radius=2.01'])
      expect((await point(`re=0.25000000000001&im=0${rest}`)).count / 1e7).toBeCloseTo(Math.PI, 1);
  });

  test('keeps to the limit and to the escape test', async () => {
    expect(await point('re=0.26&im=0&iterations=29')).toMatchObject({ escaped: false, iterations: 29 });
    expect(await point('re=0.26&im=0&iterations=30')).toMatchObject({ count: 30 });
    expect(await point('re=1&im=0&radius=26')).toMatchObject({ count: 5 });
    expect(await point('re=1.2&im=1.2&norm=inf')).toMatchObject({ count: 2 });
  });
});

describe('/nucleus', () => {
  const nucleus = async ({ re, im, zoom }) =>
    (await server.get(`/nucleus?re=${re}&im=${im}&zoom=${zoom}&width=512&height=512`).expect(200)).body;

  test('finds the root of c³ + 2c² + c + 1 on the antenna', async () => {
    const { re, im, period } = await nucleus({ re: -1.76, im: 0.002, zoom: 8 });
    const c = Number(re);
    expect([period, Number(im)]).toEqual([3, 0]);
    expect(c ** 3 + 2 * c ** 2 + c + 1).toBeCloseTo(0, 10);
  });

  // Bulbs sit on a parent at its rational angles; the minibrots are Myrberg's windows of the real axis.
  test.each([
    [0, 0, 1, 'cardioid'],
    [-1, 0, 2, 'disc'],
    [-0.122561, 0.744862, 3, 'disc'],
    [-1.310703, 0, 4, 'disc'],
    [-1.754878, 0, 3, 'cardioid'],
    [-1.772893, 0, 6, 'disc'],
    [-1.9408, 0, 4, 'cardioid'],
    [-1.625414, 0, 5, 'cardioid'],
    [-0.15652, 1.032247, 4, 'cardioid'],
  ])('knows that %d, %d of period %d is a %s', async (re, im, period, shape) => {
    expect(await nucleus({ re, im, zoom: 18 })).toMatchObject({ period, shape });
  });

  test('gives the lowest period of any shape, or of the shape and the depth that are asked for', async () => {
    const found = async (query) =>
      (({ period, shape }) => [period, shape])((await server.get(`/nucleus?${query}`)).body);
    const seahorses = 're=-0.7463&im=0.1102&zoom=11.5&width=1440&height=900';
    expect(await found(seahorses)).toEqual([29, 'disc']);
    expect(await found(`${seahorses}&shape=cardioid`)).toEqual([30, 'cardioid']);
    expect(await found('shape=disc')).toEqual([2, 'disc']);
    expect(await found('shape=cardioid&deeper=1')).toEqual([3, 'cardioid']);
    expect((await server.get('/nucleus?shape=square').expect(400)).body.parameter).toBe('shape');
  });

  test.each([
    ['0.25', '0', 8, 14],
    ['-0.22705951304437422', '0.7243428882083938', 20.3, 49],
    ['0.3366774648248536', '0.5592903306604826', 40.9, 300],
    ['0.36730728697427206', '0.10295750680048897', 11.1, 18],
    ['0.07941811405831872', '0.6176691983021071', 13.7, 61],
    ['-1.7476660375483792', '0.003370369836656768', 21.2, 149],
  ])('keeps its released answer at %s, %s, where a period is only just worth a try', async (re, im, zoom, period) => {
    expect((await server.get(`/nucleus?re=${re}&im=${im}&zoom=${zoom}`)).body.period).toBe(period);
  });

  test('leads from morph-180 to period 5241 near zoom 240, and that point has that period', async () => {
    const found = await nucleus(placeNamed('morph-180'));
    expect(found.period).toBe(5241);
    expect(Math.abs(found.zoom - 240)).toBeLessThan(3);
    expect((await server.get(`/point?re=${found.re}&im=${found.im}`)).body.period).toBe(5241);
  });

  test('gives a zoom at which the minibrot fills a good part of the view', async () => {
    const { re, im, zoom } = await nucleus(placeNamed('morph-1157'));
    const counts = (await server.rows(`/image.csv?re=${re}&im=${im}&zoom=${zoom - 4}&width=32&height=32`)).flat();
    // The set has an area of 1.5, in a view whose side is 3.2 √2.
    expect(counts.filter((count) => count === 0).length / counts.length).toBeCloseTo(1.5 / (2 * 3.2 ** 2), 1);
  });

  test('finds one at the deepest zoom, beside a point whose own orbit repeats', async () => {
    // The cycle of i gains 2^(5/4) a step, and the minibrot is as small as the square of its distance.
    const { period, zoom } = await nucleus({ re: 0, im: 1, zoom: 10_000 });
    expect([period / 8000, zoom / 20_000]).toEqual([expect.closeTo(1, 2), expect.closeTo(1, 2)]);
  });

  test.each([
    ['the cusp, where the orbit never settles', 're=0.25&im=0&zoom=10000'],
    ['the mouth of the cusp, where Newton falls into the cardioid', 're=0.25&im=0&zoom=14&width=1440&height=900'],
    ['empty space', 're=1&im=1&zoom=10'],
    ['the inside of the cardioid', 're=-0.3&im=0.2&zoom=20'],
  ])('says that there is none in %s', async (_name, view) => {
    expect((await server.get(`/nucleus?${view}`).expect(404)).body.detail).toContain('no minibrot');
  });
});
