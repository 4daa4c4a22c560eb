import { oklab } from 'culori';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { placeNamed } from '../../bench/places.js';
import { CYCLES, RAMPS } from '../../dist/color/palettes.js';
import { tonesOf } from '../../dist/color/tones.js';
import { useServer } from '../support/server.js';

const server = useServer();
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
const meanChange = (a, b) => mean([...a.data].map((value, at) => Math.abs(value - b.data[at])));
describe('thickets', () => {
  const image = (place, zoom, rest = '', side = 128) =>
    server.pixels(
      `/image.png?re=${place[0]}&im=${place[1]}&zoom=${zoom}&width=${side}&height=${side}&iterations=50000${rest}`,
    );

  // The second is the same valley of a minibrot of period 5.
  test.each([
    [[-0.7462, 0.0835], 12],
    [[-1.985467475, 0.00000638], 27],
  ])('at %j are lighter and calmer than by smooth count', async ([re, im], zoom) => {
    const pair = (rest) => Promise.all([re, re + 2 ** (-zoom - 8)].map((at) => image([at, im], zoom, rest)));
    const [structure, cyclic] = await Promise.all([pair(''), pair('&mapping=cyclic')]);
    const flicker = ([still, moved]) => meanChange(still, moved) / mean([...still.data]);
    expect(flicker(structure)).toBeLessThan(0.7 * flicker(cyclic));
    expect(mean([...structure[0].data])).toBeGreaterThan(1.2 * mean([...cyclic[0].data]));
  });

  test.each([10, 13, 16, 19, 40])('keep their colours from zoom %i to the next', async (zoom) => {
    const place = ['-0.743643887037158704752191506114774', '0.131825904205311970493132056385139'];
    const [coarse, fine] = await Promise.all([image(place, zoom), image(place, zoom + 1, '', 256)]);
    for (const channel of [0, 1, 2]) {
      const level = ({ data }) =>
        data.reduce((sum, value, at) => (at % 3 === channel ? sum + value : sum), 0) / (data.length / 3);
      expect(Math.abs(level(coarse) - level(fine))).toBeLessThan(16);
    }
  });

  test.each([...Object.keys(CYCLES), ...RAMPS])('stand out from the open area beside them all round %s', (palette) => {
    const { lights, shadows } = tonesOf(palette, 3);
    const lightness = (colour) =>
      oklab({ mode: 'rgb', r: (colour & 255) / 255, g: ((colour >> 8) & 255) / 255, b: ((colour >> 16) & 255) / 255 })
        .l;
    expect(Math.min(...Array.from(lights, lightness))).toBeGreaterThan(0.41);
    expect(Math.min(...Array.from(lights, (colour, at) => lightness(colour) - lightness(shadows[at])))).toBeGreaterThan(
      0.2,
    );
  });

  test('have less noise than in version 2', async () => {
    const [now, before] = await Promise.all(
      ['', '&v=2'].map(async (v) => {
        const png = await server.bytes(`/image.png?re=-0.670664&im=0.315052&zoom=21&width=64&height=64${v}`);
        const [data, median] = await Promise.all(
          [sharp(png), sharp(png).median(3)].map((each) => each.raw().toBuffer()),
        );
        return meanChange({ data }, { data: median });
      }),
    );
    expect(now).toBeLessThan(0.8 * before);
  });

  test('of orange are still orange or red, and not brown', () => {
    const { table: colours, shadows } = tonesOf('f7bc4c,e4702c', 3);
    for (const at of [0, 512, 1024]) {
      const [red, green, blue] = [0, 8, 16].map((shift) => (shadows[at] >> shift) & 255);
      expect(red).toBeGreaterThan(Math.max(150, 1.7 * green, 3 * blue));
      expect(green).toBeLessThan(0.7 * ((colours[at] >> 8) & 255));
    }
  });
});

test('a deep view whose counts lie within 2% of each other uses a good part of the palette', async () => {
  const { re, im } = placeNamed('morph-385');
  const [counts, phases] = await Promise.all(
    ['count', 'phase'].map(async (value) =>
      (await server.rows(`/image.csv?re=${re}&im=${im}&zoom=378&width=200&height=200&value=${value}`))
        .flat()
        .sort((a, b) => a - b),
    ),
  );
  expect(counts[38_000] / counts[2000]).toBeLessThan(1.02);
  expect(phases[38_000] - phases[2000]).toBeGreaterThan(0.25);
});

test('a preview has the colours of the picture that its scale names', async () => {
  const place = 're=-0.7756838&im=0.1364674';
  // Each pixel of a preview of a third the size is the middle one of nine.
  const [picture, preview, plain] = await Promise.all(
    [
      'zoom=14&width=192&height=192',
      `zoom=${14 - Math.log2(3)}&width=64&height=64&scale=${1 / 3}`,
      `zoom=${14 - Math.log2(3)}&width=64&height=64`,
    ].map((view) => server.pixels(`/image.png?${place}&${view}`)),
  );
  const data = [...new Array(64 * 64).keys()].flatMap((at) => picture.at(3 * (at % 64) + 1, 3 * (at >> 6) + 1));
  expect(meanChange(preview, { data })).toBeLessThan(1.5);
  expect(meanChange(plain, { data })).toBeGreaterThan(8);
});
