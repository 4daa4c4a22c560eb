import { execFileSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { placeNamed, tilesOf, tileUrl } from '../../bench/places.js';
import { shareEqual } from '../support/compute.js';
import { textbookCount } from '../support/exact.js';
import { ownServer, useServer } from '../support/server.js';
import { findTool } from '../support/tools.js';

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
      const image = await server.rows(`/image.csv?bbox=${bbox}&width=256&${limit}`);
      const samples = place.samples.filter(([column, row]) => column < 256 && row < 256);
      expect(samples.map(([column, row]) => [column, row, image[row][column]])).toEqual(samples);
      // The two have reference orbits of their own, so chaotic samples may differ.
      expect(shareEqual(image.flat(), (await server.rows(tileUrl(tile, `.csv?${limit}`))).flat())).toBeGreaterThan(
        0.99,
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
