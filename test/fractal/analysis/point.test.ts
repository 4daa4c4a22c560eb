import { describe, expect, test } from 'vitest';
import { placeNamed } from '../../../bench/places.js';
import { useServer } from '../../support/server.js';

const server = useServer();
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

  // If it were iterated to the limit of two billion, each of these would miss the deadline.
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
