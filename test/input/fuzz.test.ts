import { readdirSync, readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { BOOKMARKS, readItems } from '../../client/panels/collection-format.js';
import { serverSettings } from '../../dist/http/settings.js';
import { parseCoordinates } from '../../dist/input/coordinates.js';
import { fitLocation } from '../../dist/input/location.js';
import { readParameters } from '../../dist/input/parameter.js';
import { readLocationFile } from '../../dist/input/read-location.js';
import { DEFAULT_LIMITS } from '../../dist/plane/limits.js';
import { PICTURE } from '../../dist/plane/view.js';
import { JobReader } from '../../dist/render/job.js';
import { extremeNumber, junk } from '../support/extremes.js';

const jobs = new JobReader(DEFAULT_LIMITS);

/** A parser either takes its input or refuses it with a message for the user. */
async function expectTakenOrRefused(parse) {
  const outcome = await (async () => parse())().then(
    () => 'InputError',
    (error) => (error.name === 'InputError' ? error.name : error.stack),
  );
  expect(outcome).toBe('InputError');
}

const expectDrawnOrRefused = (bytes) =>
  expectTakenOrRefused(async () => {
    const [entry] = await readLocationFile(
      { size: bytes.length, read: async (start, length) => bytes.subarray(start, start + length) },
      DEFAULT_LIMITS,
    );
    jobs.image('png', fitLocation(entry.open(), { width: 64 }, PICTURE, 10_000));
  });

describe('no text breaks a parser', () => {
  /** The bytes with a few runs cut out or put in. */
  const mutated = (bytes) =>
    fc
      .array(fc.tuple(fc.nat(bytes.length), fc.nat(6), junk), { maxLength: 4 })
      .map((edits) =>
        edits.reduce(
          (all, [at, cut, text]) => Buffer.concat([all.subarray(0, at), Buffer.from(text), all.subarray(at + cut)]),
          bytes,
        ),
      );
  const sample = (name) => readFileSync(`test/data/${name}`);

  test('of locations', async () => {
    const samples = [
      ...[...readdirSync('test/data/locations').map((name) => `locations/${name}`), 'stored/view-1.png'].map(sample),
      Buffer.from('http://a/tiles/3/2/1.png?bbox=0,0,1,1#re=1&im=2&zoom=3'),
    ];
    await fc.assert(fc.asyncProperty(fc.oneof(fc.uint8Array(), ...samples.map(mutated)), expectDrawnOrRefused), {
      numRuns: 2000,
    });
  });

  test('of locations with extreme numbers', { tags: 'long' }, async () => {
    const texts = readdirSync('test/data/locations').map((name) => `${sample(`locations/${name}`)}`);
    const more = [
      'Re: 1\nIm: 1\nZoom: 1\nFractalType: 4\nPower: 3\nStretchAmount: 1\nRatio: 360',
      'a { corners=1/2/3/4/5/6 }',
      'a { type=burning-ship center-mag=1/1/1/1/1/1 }',
    ];
    const number = fc.oneof(extremeNumber, fc.constantFrom('1e999999999', '1e3000', '1e300', '1@99999', '1@-99999'));
    const edits = fc.array(fc.tuple(fc.nat(12), number), { maxLength: 3 }).map((pairs) => new Map(pairs));
    await fc.assert(
      fc.asyncProperty(fc.constantFrom(...texts, ...more), edits, (text, numbers) => {
        let place = 0;
        return expectDrawnOrRefused(Buffer.from(text.replace(/-?\b\d[\w.@-]*/g, (own) => numbers.get(place++) ?? own)));
      }),
      { numRuns: 1000 },
    );
  });

  test('of coordinates, bookmarks or settings', async () => {
    const settings = serverSettings();
    await fc.assert(
      fc.asyncProperty(mutated(Buffer.from('(-0.75e0 + 0.1i)')), (bytes) =>
        expectTakenOrRefused(() => parseCoordinates(`${bytes}`)),
      ),
    );
    await fc.assert(
      fc.asyncProperty(fc.oneof(fc.json(), mutated(sample('stored/bookmarks-1.json'))), (text) =>
        expectTakenOrRefused(() => readItems(BOOKMARKS, `${text}`)),
      ),
    );
    await fc.assert(
      fc.asyncProperty(fc.constantFrom(...Object.keys(settings)), junk, (name, text) =>
        expectTakenOrRefused(() => readParameters(settings, { [name]: text })),
      ),
    );
  });

  test('however long it is', { tags: 'long' }, async () => {
    for (const text of [
      '1'.repeat(1e6),
      `0.${'1 '.repeat(4e5)}x`,
      ' '.repeat(1e6),
      'Re: 1\n2\n'.repeat(1e5),
      `re=${'a\n'.repeat(4e5)}`,
      '\r'.repeat(1e6),
      `real=${'['.repeat(9e5)}`,
      `${'a.'.repeat(4e5)}a=1`,
      `a { reset ${'{'.repeat(9e5)}`,
      `a { reset ${' '.repeat(9e5)}b }`,
      'a { reset }'.repeat(8e4),
      `(view ${'("'.repeat(4e5)}`,
      `(view ${'a'.repeat(9e5)}`,
      `[location]\nreal=1${'\n1'.repeat(4e5)}`,
      '['.repeat(1e6),
      `[a]${'\n'.repeat(9e5)}[`,
    ]) {
      await expectTakenOrRefused(() => parseCoordinates(text));
      await expectDrawnOrRefused(Buffer.from(text));
    }
  });
});
