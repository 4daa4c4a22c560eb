// The resolving count, the thickets that it stops in, and what a picture leaves black.
import { describe, expect, test } from 'vitest';
import { placeNamed } from '../../../bench/places.js';
import { portableKernel } from '../../../dist/native/loader.js';
import { tileGrid } from '../../../dist/plane/tile.js';
import { compute, distanceAt, kernel, patchOf, ruleOf, stepsPerSample, view } from '../../support/compute.js';

const AUTO = { iterations: 10_000_000, auto: true };
const EDGES = [
  { z: 15, x: 13652n, y: 14951n },
  { z: 11, x: 833n, y: 1001n },
  { z: 12, x: 1408n, y: 2030n },
];

/** The definition in resolving.ts, by the textbook loop. Undefined if the point escapes before it is resolved. */
function resolvingCount(re, im, pitch, version) {
  const [nearZero, from, to] = version === 2 ? [2 ** -6, 1, 5] : [2, -1.25, 1.5];
  let [x, y, dx, dy, most, share, sum] = [0, 0, 0, 0, 0, 0, 0];
  for (let n = 1; share < 1; n++) {
    [dx, dy] = [2 * (x * dx - y * dy) + pitch, 2 * (x * dy + y * dx)];
    [x, y] = [x * x - y * y + re, 2 * x * y + im];
    if (Math.hypot(x, y) > 2 || n > 100_000) return undefined;
    sum += 1 - share;
    if (version > 2 || n % 8 === 0) most = Math.max(most, Math.hypot(dx, dy) / Math.min(nearZero, Math.hypot(x, y)));
    if (n % 8 === 0) share = Math.max(0, Math.min(1, (Math.log2(most) - from) / (to - from)));
  }
  return sum;
}

test.each(
  [kernel, portableKernel].flatMap((own) => [
    [own.name, 2, false, own],
    [own.name, 3, false, own],
    [own.name, 3, true, own],
  ]),
)('the %s kernel gives a thicket the resolving counts of version %i (scalar: %s)', (_name, version, isScalar, own) => {
  const [re, im, zoom] = [-0.7475, 0.0835, 12];
  const pitch = 2 ** (-zoom - 5);
  const field = compute(
    own,
    view(re, im, zoom, 40),
    ruleOf({ iterations: 100_000, picture: { pixelSide: 1, version, isScalar } }),
  );
  const errors = [...field.counts.keys()]
    .filter((at) => field.counts[at] > 0 && distanceAt(field, at) === 0)
    .map((at) => {
      const expected = resolvingCount(
        re + ((at % 40) - 19.5) * pitch,
        im - (Math.floor(at / 40) - 19.5) * pitch,
        pitch,
        version,
      );
      return Math.abs(field.counts[at] + field.fractions[at] - expected) / expected;
    });
  expect(errors.length).toBeGreaterThan(250);
  expect(errors.filter((error) => !(error < 0.02)).length).toBeLessThan(0.02 * errors.length);
});

describe.each(EDGES)('at the edge of the black, in tile $z/$x/$y', (tile) => {
  test('a picture has the black of the counts, for a fraction of their steps', () => {
    const [picture, counts] = [{ pixelSide: 1, isScalar: true }, undefined].map((picture) =>
      compute(kernel, tileGrid(tile), ruleOf({ ...AUTO, picture })),
    );
    const unlike = picture.counts.filter((count, at) => (count === 0) !== (counts.counts[at] === 0));
    expect(counts.counts.filter((count) => count === 0).length).toBeGreaterThan(1000);
    expect(unlike.length).toBeLessThan(0.015 * 256 * 256);
    expect(stepsPerSample(picture)).toBeLessThan(stepsPerSample(counts) / 2);
  });
});

test.each([
  ['the bulb of period 3', view('-0.12256116687665362', '0.74486176661974424', 6, 33)],
  ['a minibrot', view('-1.7548776662466928', '0', 9, 33)],
  ['a deep minibrot', view(placeNamed('minibrot-107').re, placeNamed('minibrot-107').im, 104, 33)],
])('the nucleus of %s is black, though its orbit passes right through 0', (_name, grid) => {
  for (const own of [kernel, portableKernel]) {
    const alone = compute(
      own,
      patchOf(grid, 16, 16),
      ruleOf({ iterations: 20_000, picture: { pixelSide: 1 }, shortcuts: false }),
    );
    expect([
      alone.counts[0],
      compute(own, grid, ruleOf({ ...AUTO, picture: { pixelSide: 1, isScalar: true } })).counts[16 * 33 + 16],
    ]).toEqual([0, 0]);
  }
});

test('the neck between two bulbs stays open', () => {
  const grid = view('-0.75', '0.02', 7, 256);
  const [picture, counts] = [{ pixelSide: 1, isScalar: true }, undefined].map((picture) =>
    compute(kernel, grid, ruleOf({ ...AUTO, picture })),
  );
  const openRows = (field) =>
    [...new Array(200).keys()].filter((row) => field.counts.subarray(256 * row, 256 * (row + 1)).some(Boolean));
  expect(openRows(picture).length).toBeGreaterThan(0.97 * openRows(counts).length);
});

test.each([
  ['the whole set', view('-0.7', '0', 0, 96)],
  ['a small minibrot', view('-1.7548', '0.0258', 5, 96)],
  ['the cusp', view('0.2505', '0', 13, 96)],
  ['the cubic set', view('0.3', '0.9', 2, 96), { power: 3 }],
])('a scalar derivative gives the distances of the whole one at %s', (_name, grid, choice) => {
  const [scalar, whole] = [true, false].map((isScalar) =>
    compute(kernel, grid, ruleOf({ ...AUTO, ...choice, picture: { pixelSide: 1, isScalar } })),
  );
  const open = [...whole.counts.keys()].filter((at) => whole.counts[at] > 0 && distanceAt(whole, at) > 1);
  expect(open.length).toBeGreaterThan(300);
  expect(open.filter((at) => Math.abs(Math.log2(distanceAt(scalar, at) / distanceAt(whole, at))) > 0.25)).toEqual([]);
});
