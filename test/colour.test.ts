import { interpolateViridis } from 'd3-scale-chromatic';
import { describe, expect, test } from 'vitest';
import { placeNamed, tilesOf, tileUrl } from '../bench/places.js';
import { colourTable } from '../dist/color/gradient.js';
import { CYCLES } from '../dist/color/palettes.js';
import { textbookCount } from './support/exact.js';
import { parseRows, useServer } from './support/server.js';

const server = useServer();
const difference = (a, b) => Math.max(...a.map((channel, at) => Math.abs(channel - b[at])));
const range = (length) => [...new Array(length).keys()];

describe('tiles join without a seam', () => {
  test.each([
    ['whole-set', 'shade=distance'],
    ['valley', 'shade=relief&samples=3'],
    ['seahorse-38', 'shade=distance'],
    ['morph-180', 'shade=distance'],
    ['seahorse-20', 'mapping=cyclic'],
    ['seahorse-20', 'shade=none&palette=f00,00f'],
    ['morph-1157', 'shade=relief&density=4'],
  ])('at %s with %s: they are the pixels of one image across them', async (name, style) => {
    const place = placeNamed(name);
    const tiles = await Promise.all(tilesOf(place).map((tile) => server.pixels(tileUrl(tile, `.png?${style}`))));
    const { z, x, y } = tilesOf(place)[3];
    const decimal = (index, sign) => `${sign * (8n * index - (4n << BigInt(z))) * 5n ** BigInt(z)}e-${z}`;
    // The four tiles meet in the middle of this image, which is drawn as one piece.
    const image = await server.pixels(
      `/image.png?re=${decimal(x, 1n)}&im=${decimal(y, -1n)}&zoom=${z}&width=64&height=64&${style}`,
    );
    const inTiles = (column, row) => tiles[(column >> 8) + 2 * (row >> 8)].at(column & 255, row & 255);
    const unlike = range(64 * 64).filter(
      (at) => difference(image.at(at % 64, at >> 6), inTiles(224 + (at % 64), 224 + (at >> 6))) > 2,
    );
    // What is left are chaotic pixels, in the thickets.
    expect(unlike.length).toBeLessThan(0.02 * 64 * 64);
  });

  test('and the plane beyond them has the one colour of their outer edge', async () => {
    for (const style of ['', '&shade=relief', '&julia=-0.8,0.156']) {
      const [world, beyond] = await Promise.all(
        [`/tiles/0/0/0.png?${style}`, `/image.png?re=6&im=6&zoom=0&width=1&height=1${style}`].map(server.pixels),
      );
      const edge = range(256).flatMap((at) => [world.at(0, at), world.at(255, at), world.at(at, 0)]);
      expect(Math.max(...edge.map((colour) => difference(colour, beyond.at(0, 0))))).toBeLessThanOrEqual(1);
    }
  });
});

describe('the default look', () => {
  test('has the same colours at @2x, which is the tile at two samples a side', async () => {
    const [large, smooth] = await Promise.all(
      ['/tiles/6/26/29@2x.png', '/tiles/6/26/29.png?samples=2'].map(server.pixels),
    );
    const mean = (column, row) =>
      range(3).map(
        (channel) =>
          range(4).reduce((sum, at) => sum + large.at(2 * column + (at % 2), 2 * row + (at >> 1))[channel], 0) / 4,
      );
    expect([large.width, large.height]).toEqual([512, 512]);
    expect(range(256).filter((at) => difference(mean(at, at), smooth.at(at, at)) > 1).length).toBeLessThan(3);
  });

  test('does not depend on the limit, and by smooth count is black inside only', async () => {
    const [low, high, counts] = await Promise.all([
      server.pixels('/tiles/3/3/3.png?iterations=50&mapping=cyclic'),
      server.pixels('/tiles/3/3/3.png?iterations=5000&mapping=cyclic'),
      server.rows('/tiles/3/3/3.csv?iterations=50'),
    ]);
    for (const at of range(256)) expect(low.at(at, 40)).toEqual(counts[40][at] === 0 ? [0, 0, 0] : high.at(at, 40));
    expect(range(256).every((at) => counts[40][at] === 0 || Math.max(...low.at(at, 40)) > 15)).toBe(true);
  });

  test.each(['morph-4073', 'dendrite-10000', 'minibrot-107'])('is neither flat nor noise at %s', async (name) => {
    const tile = await server.pixels(tileUrl(tilesOf(placeNamed(name))[name === 'dendrite-10000' ? 3 : 0]));
    const typical = (apart) =>
      range(4000).map((at) =>
        difference(tile.at(at % 125, 8 * Math.floor(at / 125)), tile.at((at % 125) + apart, 8 * Math.floor(at / 125))),
      );
    const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;
    expect(mean(typical(100))).toBeGreaterThan(15);
    expect(mean(typical(1))).toBeLessThan(0.75 * mean(typical(100)));
  });

  test('moves with the offset, and comes round again after one cycle', async () => {
    const [plain, half, whole] = await Promise.all(
      [0, 0.5, -1].map((offset) => server.bytes(`/tiles/2/1/1.png?offset=${offset}`)),
    );
    expect([plain.equals(half), plain.equals(whole)]).toEqual([false, true]);
  });

  test.each([...Object.keys(CYCLES), 'gray'])('shows no band in the palette %s, also where it closes', (name) => {
    const bytes = new Uint8Array(colourTable(name, true).buffer);
    expect(Math.max(...bytes.map((byte, at) => Math.abs(byte - bytes[(at + 4) % bytes.length])))).toBeLessThanOrEqual(
      2,
    );
  });

  test('passes through the colours of a list', () => {
    const table = colourTable('ff8000,0040c0', true);
    expect([table[0], table[1024]]).toEqual([0x0080ff, 0xc04000]);
  });
});

test('mapping=histogram gives each part of the palette an equal share of the pixels', async () => {
  const { data } = await server.pixels(
    '/image.png?re=-0.7436&im=0.1318&zoom=12&width=600&height=400&mapping=histogram&palette=010101,ffffff&shade=none',
  );
  const escaped = data.filter((value, at) => at % 3 === 0 && value > 0);
  for (const quarter of range(4))
    expect(escaped.filter((value) => value >> 6 === quarter).length / escaped.length).toBeCloseTo(0.25, 1);
});

describe('the classic pictures of the manual are those of the textbook loop', () => {
  const box = ([left, bottom, right, top], width, height) => ({
    query: `bbox=${[left, bottom, right, top]}&width=${width}&height=${height}`,
    width,
    height,
    pointAt: (column, row) => [
      left + ((column + 0.5) * (right - left)) / width,
      top - ((row + 0.5) * (top - bottom)) / height,
    ],
  });

  /** All but a few chaotic pixels, where a fused multiply and add rounds differently. */
  function expectTextbook({ width, height, pointAt }, limit, matches) {
    const wrong = range(width * height).filter(
      (at) => !matches(textbookCount(...pointAt(at % width, Math.floor(at / width)), limit), at),
    );
    expect(wrong.length).toBeLessThanOrEqual(limit > 300 ? 0.01 * width * height : 10);
  }

  async function expectPicture(view, extension, style, limit, colourOf) {
    const bytes = await server.bytes(`/image.${extension}?${view.query}&${style}`);
    const header = `P6\n${view.width} ${view.height}\n255\n`;
    expect([bytes.toString('latin1', 0, header.length), bytes.length]).toEqual([
      header,
      header.length + 3 * view.width * view.height,
    ]);
    expectTextbook(view, limit, (n, at) =>
      colourOf(n).every((channel, part) => channel === bytes[header.length + 3 * at + part]),
    );
  }

  test('blues, at the limit of 300 that auto means for it', async () => {
    const blues = (n) =>
      n === 0
        ? [0, 0, 0]
        : n < 25
          ? [0, 0, 4 * n + 1]
          : n < 40
            ? [0, 0, 119]
            : n < 100
              ? [0, 0, 189]
              : n < 150
                ? [99, 99, 255]
                : [159, 159, 255];
    for (const limit of ['&iterations=300', ''])
      await expectPicture(box([-2.5, -1.5, 2.5, 1.5], 700, 400), 'pnm', `palette=blues${limit}`, 300, blues);
  });

  test('rainbow, from a corner and a step', async () => {
    const step = 3.8 / 960;
    const view = {
      query: `corner=-2.6,1.2&step=${step}&width=960&height=540`,
      width: 960,
      height: 540,
      pointAt: (column, row) => [-2.6 + column * step, 1.2 - row * step],
    };
    await expectPicture(view, 'ppm', 'palette=rainbow&iterations=64', 64, (n) => {
      const a = (5 * n) / 64;
      const y = Math.floor(255 * (a % 1));
      return n === 0 || n === 64
        ? [0, 0, 0]
        : [
            [y, 0, 0],
            [255, y, 0],
            [255 - y, 255, 0],
            [0, 255, y],
            [0, 255 - y, 255],
          ][Math.floor(a)];
    });
  });

  test('cyan-red', async () => {
    await expectPicture(box([-2, -2, 2, 2], 500, 500), 'ppm', 'palette=cyan-red&iterations=100', 100, (n) => {
      const t = Math.round((255 * (n - 1)) / 100);
      return n === 0 ? [255, 0, 0] : [t, 255 - t, 255 - t];
    });
  });

  test('ASCII art, with # for what does not escape and cells twice as tall as wide', async () => {
    const lines = `${await server.bytes('/image.txt?bbox=-2,-2,2,2&width=80&iterations=300')}`.split('\n');
    expect(lines.map((line) => line.length)).toEqual([...new Array(40).fill(80), 0]);
    expectTextbook(
      box([-2, -2, 2, 2], 80, 40),
      300,
      (n, at) => (n === 0) === (lines[Math.floor(at / 80)][at % 80] === '#'),
    );
    expect(new Set(lines.join('')).size).toBeGreaterThan(6);
  });

  describe.each([[[-1.26, 0, -1.245, 0.03]], [[-0.72, 0.24, -0.7, 0.26]]])('scores in the box %j', (edges) => {
    const view = box(edges, 150, 150);
    const score = (n, gamma) => (n === 0 ? 0 : (1 - n / 1000) ** gamma);

    test('between spaces', async () => {
      const values = parseRows(
        await server.bytes(`/image.csv?${view.query}&iterations=1000&value=score&delimiter=space`),
        ' ',
      ).flat();
      expectTextbook(view, 1000, (n, at) => Math.abs(values[at] - score(n, 1)) < 1e-9);
    });

    test.each([
      ['gray', (value) => new Array(3).fill(Math.round(255 * value))],
      ['viridis', (value) => [...Buffer.from(interpolateViridis(value).slice(1), 'hex')]],
    ])('to the power 4 in %s', async (palette, colourOf) => {
      await expectPicture(view, 'ppm', `iterations=1000&mapping=score&gamma=4&palette=${palette}`, 1000, (n) =>
        colourOf(score(n, 4)),
      );
    });
  });

  test('and the same on tiles', async () => {
    const [tile, image] = await Promise.all(
      ['/tiles/2/1/1.png?palette=blues', '/image.png?bbox=-2,0,0,2&width=256&palette=blues&iterations=300'].map(
        server.pixels,
      ),
    );
    expect(tile.data.equals(image.data)).toBe(true);
  });
});
