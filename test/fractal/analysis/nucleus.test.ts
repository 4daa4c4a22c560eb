import { describe, expect, test } from 'vitest';
import { placeNamed } from '../../../bench/places.js';
import { formatFixed } from '../../../dist/plane/decimal.js';
import { centreOf } from '../../../dist/plane/grid.js';
import { tileGrid } from '../../../dist/plane/tile.js';
import { kernel } from '../../support/compute.js';
import { descend } from '../../support/descend.js';
import { fixedOf, stepOf } from '../../support/exact.js';
import { useServer } from '../../support/server.js';

const server = useServer();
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
  ])('keeps its released answer at %s, %s, where a period only just passes the test', async (re, im, zoom, period) => {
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

  test('finds one at the deepest zoom, beside a point whose own orbit repeats', { tags: 'long' }, async () => {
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

describe('/nucleus of other formulas', () => {
  const find = async (query) => (await server.get(`/nucleus?${query}&width=512&height=512`).expect(200)).body;

  // z³ + c has period 2 where c² = -1. On the real axis, the Tricorn and the ship are the Mandelbrot set.
  test.each([
    ['power=3&re=0.01&im=0.01', 0, 0, 1, 'cardioid'],
    ['power=3&re=0.01&im=1.01', 0, 1, 2, 'disc'],
    ['formula=tricorn&re=-1.001&im=0.001', -1, 0, 2, 'disc'],
    ['formula=tricorn&re=-1.755&im=0.001', -1.754878, 0, 3, 'cardioid'],
    ['formula=buffalo&re=-1.755&im=-0.001', -1.754878, 0, 3, 'cardioid'],
    ['formula=burning-ship&re=-1.755&im=-0.001', -1.754878, 0, 3, 'cardioid'],
  ])('finds beside %s the nucleus at %d, %d', async (query, re, im, period, shape) => {
    const found = await find(`${query}&zoom=6`);
    expect([Number(found.re), Number(found.im), found.period, found.shape]).toEqual([
      expect.closeTo(re, 5),
      expect.closeTo(im, 5),
      period,
      shape,
    ]);
  });

  test.each([
    ['mandelbrot', 3, 300],
    ['tricorn', 2, 300],
    ['burning-ship', 2, 60],
    ['celtic', 2, 60],
    ['tricorn', 5, 60],
  ])(
    'finds a root of %s at power %i from zoom %i, with the size at which it fills the view',
    async (formula, power, depth) => {
      const choice = { formula, power };
      const { re, im, bits } = centreOf(tileGrid(descend(kernel, { z: 0, x: 0n, y: 0n }, [depth], 7, choice)[0]));
      const [set, centre] = [
        `formula=${formula}&power=${power}`,
        [re, im].map((part) => formatFixed(part, bits, depth)),
      ];
      const found = await find(`${set}&re=${centre[0]}&im=${centre[1]}&zoom=${depth}&shape=cardioid`);
      const own = Math.ceil(200 - found.sizeLog2);
      const [c, step] = [[found.re, found.im].map((part) => fixedOf(part, own)), stepOf(choice, own)];
      let z = [0n, 0n];
      for (let n = 0; n < found.period; n++) z = step(z, c);
      // Within the copy, z_p is as large as the p-th root of its size.
      expect(
        Math.log2(
          Number((z[0] ** 2n + z[1] ** 2n) >> BigInt(2 * (own + Math.floor(found.sizeLog2 / power)) - 60)) + 1,
        ) / 2,
      ).toBeLessThan(20);
      const counts = (
        await server.rows(
          `/image.csv?${set}&re=${found.re}&im=${found.im}&zoom=${found.zoom - 4}&width=32&height=32&iterations=${100 * found.period}`,
        )
      ).flat();
      expect(counts.filter((count) => count === 0).length).toBeGreaterThan(5);
      expect(counts.filter(Boolean).length).toBeGreaterThan(500);
    },
  );
});
