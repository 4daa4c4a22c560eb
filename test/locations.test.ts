import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { merge, readBookmarks, writeBookmarks } from '../client/panels/bookmark-format.js';
import { parseCoordinates } from '../dist/input/coordinates.js';
import { fitLocation } from '../dist/input/location.js';
import { readLocationFile } from '../dist/input/read-location.js';
import { DEFAULT_LIMITS } from '../dist/plane/limits.js';
import { PICTURE } from '../dist/plane/view.js';

const sample = (name) => readFileSync(new URL(`data/locations/${name}`, import.meta.url), 'utf8');
const [kfr, f3, rust] = ['seahorse.kfr', 'seahorse.f3.toml', 'seahorse.toml'].map(sample);

function read(content) {
  const bytes = Buffer.from(content);
  return readLocationFile(
    { size: bytes.length, read: async (start, length) => bytes.subarray(start, start + length) },
    DEFAULT_LIMITS,
  );
}

const SAVED_AS = {
  'it is': (text) => text,
  'UTF-8 with a mark': (text) => `\ufeff${text}`,
  'UTF-16 with a mark': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  'UTF-16 without one': (text) => Buffer.from(text, 'utf16le'),
  'big-endian UTF-16': (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
  CRLF: (text) => text.replace(/\r?\n/g, '\r\n'),
  'CR alone': (text) => text.replace(/\r?\n/g, '\r'),
  capitals: (text) => text.toUpperCase(),
  'small letters': (text) => text.toLowerCase(),
  'stray spaces': (text) => `\n\n${text.replace(/(\r?\n)/g, ' \t$1  ').replace(/([:=])/g, ' $1\u00a0 ')}`,
  'a typographic minus': (text) => text.replace('-0.7436', '\u22120.7436'),
};

describe.each([
  ['Kalles Fraktaler', kfr],
  ['Fraktaler 3', f3],
  ['rust-fractal', rust],
])('a location from %s', (_program, text) => {
  test.each(Object.entries(SAVED_AS))('gives the same view saved as %s', async (_way, save) => {
    expect(await read(save(text))).toEqual({
      parameters: { re: '-0.74364388703715870475', im: '0.13182590420531197049', iterations: '5000' },
      heightLog2: expect.closeTo(Math.log2(4 / 2.5e8), 9),
      notes: [],
    });
  });
});

describe('a location file', () => {
  test('may have a zoom beyond doubles, and has a height of 4 / zoom at any size', async () => {
    const location = await read(kfr.replace('2.5E8', '1E1086'));
    for (const height of [256, 2048]) {
      const { zoom } = fitLocation(location, { width: 100, height }, PICTURE, 10_000);
      expect(Math.log2(height) - Number(zoom) - 5).toBeCloseTo(2 - 1086 * Math.log2(10), 6);
    }
  });

  test('from Fraktaler 3 may leave out its defaults', async () => {
    expect(await read('program = "fraktaler-3"\n')).toEqual({
      parameters: { re: '0', im: '0', iterations: '1024' },
      heightLog2: 2,
      notes: [],
    });
  });

  test('keeps the digits of a number without quotes, or broken over lines', async () => {
    for (const text of [rust.replaceAll('"', ''), kfr.replace('8703715', '870\r\n3715')])
      expect((await read(text)).parameters.re).toBe('-0.74364388703715870475');
  });

  test.each([
    [kfr.replace('Rotate: 0.0', 'Rotate: 1.5'), /Rotate .* ignored/],
    [`${f3.split('[[')[0]}transform.rotate = 30.0`, /transform.rotate .* ignored/],
    [rust.replace('0.0\n', '45.0\n'), /rotate .* ignored/],
    [kfr.replace('5000', '9000000000'), /9000000000 iterations is lowered to 2000000000/],
    [kfr.replace('ImagPointsUp: 1', ''), /mirrored/],
  ])('says what is not honoured (%#)', async (text, note) => {
    expect((await read(text)).notes).toEqual([expect.stringMatching(note)]);
  });

  test.each([
    [kfr.replace('FractalType: 0', 'FractalType: 1'), /another formula, Burning Ship/],
    [kfr.replace('Power: 2', 'Power: 3'), /another formula, Power "3"/],
    [`${f3}abs_x = true\nabs_y = true`, /another formula, Burning Ship/],
    [`${f3}[[formula]]\npower = 5`, /another formula, "power = 5"/],
    [kfr.replace(/Im: .*/, 'Im:'), /Im is missing/],
    [kfr.replace('0.1318', '0,1318'), /Im must be a decimal number/],
    [f3.replace('0.13182590420531197049', ''), /location.imag is missing/],
    [kfr.replace('2.5E8', '0'), /Zoom must be a number above 0/],
    [`${kfr}Re: 1`, /stands twice/],
    [rust.replace('5000', 'many'), /line 4/],
    ['title = "holiday"', /holds no location/],
    ['', /empty/],
    [Buffer.from([0xff, 0xd8, 0xff, 0xe0, 0, 16]), /neither a PNG nor text/],
    [Buffer.from('89504e470d0a1a0a0000000049454e44', 'hex'), /carries no view/],
  ])('that cannot be drawn is refused with the cause (%#)', async (content, cause) => {
    await expect(read(content)).rejects.toThrow(cause);
  });

  test('over 1 MB is refused without being read', async () => {
    const lengths = [];
    const file = { size: 2 ** 20 + 1, read: async (_start, length) => new Uint8Array(lengths.push(length)) };
    await expect(readLocationFile(file, DEFAULT_LIMITS)).rejects.toThrow(/over 1 MB/);
    expect(lengths).toEqual([8]);
  });

  test.each([
    [
      'https://example.com/fractal/#re=-0.75&im=\n0.1&zoom=9&palette=ember',
      { re: '-0.75', im: '0.1', zoom: '9', palette: 'ember' },
    ],
    ['https://example.com/image.png?bbox=-2,-1,1,1&width=9', { bbox: '-2,-1,1,1', width: '9' }],
    [
      'https://example.com/tiles/3/2/3@2x.png?shade=none',
      { re: '-1.5', im: '0.5', zoom: '3', width: '256', height: '256', shade: 'none' },
    ],
  ])('may be the link %j', async (link, parameters) => {
    expect((await read(link)).parameters).toEqual(parameters);
  });
});

describe('coordinates', () => {
  test.each([
    ...[
      '-0.75+0.1i',
      '-0.75, 0.1',
      '-0.75 0.1',
      '\u22120.75 + 0.1 i',
      '(-0.75; 0.1)',
      'c = -0.75 + i0.1',
      '-0.75+0.1j',
      'Re: -0.75\nIm: 0.1',
      '-0.75\n0.1',
      '[-0.75,+0.1]',
      '-0.75 + 0.1*I',
    ].map((text) => [text, '-0.75', '0.1']),
    ['-7.5e-1-1E-1i', '-7.5e-1', '-1e-1'],
    ['1.5×10^-3, 0', '1.5e-3', '0'],
    ['-1 -1', '-1', '-1'],
    ['0 1', '0', '1'],
    ['-0.123456789012345 1', '-0.123456789012345', '1'],
    ['0.12345 67890 12, 0.5', '0.123456789012', '0.5'],
    ['i', '0', '1'],
    ['-1-i', '-1', '-1'],
    ['0.5i', '0', '0.5'],
    ['-2', '-2', '0'],
  ])('%j is read', (text, re, im) => {
    expect(parseCoordinates(text)).toEqual({ re, im });
  });

  test('of thousands of digits may be broken over lines', () => {
    const [re, im] = [`-0.${'1234567890'.repeat(300)}`, `0.${'9876543210'.repeat(300)}`];
    const wrap = (text) => text.replace(/.{72}/g, '$&\r\n');
    for (const text of [wrap(`${re} + ${im}i`), `${wrap(re)}\n${wrap(im)}`, wrap(`${re}, ${im}`)])
      expect(parseCoordinates(text)).toEqual({ re, im });
  });

  test.each(['', 'here', '1,2,3', '-0,75, 0,1', '1e9, 0', '1 2 3'])('%j is refused', (text) => {
    expect(() => parseCoordinates(text)).toThrow(/is no point|each part must be/);
  });
});

describe('what was stored opens whole', () => {
  const stored = (name) => readFileSync(new URL(`data/stored/${name}`, import.meta.url));

  test.each(['1', '2'])('a PNG of format %s that carries its view', async (v) => {
    expect((await read(stored(`view-${v}.png`))).parameters).toEqual({
      re: '-0.7436',
      im: '0.1318',
      zoom: '9.5',
      width: '24',
      height: '16',
      palette: 'ember',
      v,
    });
  });

  test('bookmarks, with members that this version does not know', () => {
    const bookmarks = readBookmarks(`${stored('bookmarks-1.json')}`);
    expect(bookmarks).toEqual([
      { name: 'Seepferdchen ✨', link: '#re=-0.7436&im=0.1318&zoom=9.5&palette=ember', note: 'kept' },
    ]);
    expect(readBookmarks(writeBookmarks(merge(bookmarks, bookmarks)))).toEqual(bookmarks);
    expect(() => readBookmarks(`${stored('bookmarks-1.json')}`.replace('"version": 1', '"version": 2'))).toThrow(
      /newer/,
    );
  });
});
