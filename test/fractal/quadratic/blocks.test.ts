// Blocks, jumps and the change from perturbation to doubles must not alter a stable count. A seed chooses the places.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { placeNamed } from '../../../bench/places.js';
import { portableKernel } from '../../../dist/native/loader.js';
import { coarsen } from '../../../dist/plane/grid.js';
import { tileGrid } from '../../../dist/plane/tile.js';
import {
  bothWays,
  compute,
  distanceAt,
  kernel,
  patchOf,
  ruleOf,
  stableDifferences,
  stepsPerSample,
  view,
} from '../../support/compute.js';
import { descend } from '../../support/descend.js';
import { exactCount } from '../../support/exact.js';
import { somePixels } from '../../support/random.js';

const between = (min, max) => fc.noBias(fc.integer({ min, max }));

/** Compares the samples that are clear of the set with plain BigInt iteration. Returns how many those were. */
function expectExact(grid, field, iterations, seed) {
  const countAt = (column, row, right = 0n, down = 0n) =>
    exactCount(
      (grid.left << 7n) + grid.stepRe * (128n * BigInt(column) + 64n + right),
      (grid.top << 7n) - grid.stepIm * (128n * BigInt(row) + 64n + down),
      grid.bits + 7,
      iterations,
    );
  const clear = somePixels(40, seed, grid.width)
    .filter(([column, row]) => field.counts[row * grid.width + column] > 0)
    .filter(([column, row]) => distanceAt(field, row * grid.width + column) > 1 / 8)
    .slice(0, 2);
  for (const [column, row] of clear) {
    const [found, exact] = [field.counts[row * grid.width + column], countAt(column, row)];
    // On the edge between two counts, a move of 1/128 sample may give the other.
    const moved = () => [1n, -1n].flatMap((by) => [countAt(column, row, by), countAt(column, row, 0n, by)]);
    if (found !== exact) expect(moved(), `sample ${column}, ${row}`).toContain(found);
  }
  return clear.length;
}

/** A view that has a point exactly on one of its samples. */
function around({ re, im }, zoom, side, [column, row]) {
  const grid = view(re, im, zoom, 1);
  const [left, top] = [grid.left - BigInt(column) * grid.stepRe, grid.top + BigInt(row) * grid.stepIm];
  return { ...grid, left, top, width: side, height: side };
}

test.each([11, 12, 13, 14, 15, 16])('shortcuts change no stable count on the boundary, down path %i', (seed) => {
  const starts = [
    { z: 3, x: 3n, y: 3n },
    { z: 4, x: 8n, y: 7n },
    { z: 4, x: 5n, y: 7n },
  ];
  const zooms = fc.sample(between(0, 15), { numRuns: 8, seed }).map((extra, at) => 10 + 16 * at + extra);
  let checked = 0;
  for (const tile of descend(kernel, starts[seed % 3], zooms, seed)) {
    const grid = coarsen(tileGrid(tile), 128);
    const [on, off] = bothWays(kernel, grid, 20_000);
    // Near zoom 40, plain doubles round by a good part of what counts as stable.
    expect(stableDifferences(on, off, tile.z > 32 && tile.z <= 41 ? 1 / 64 : undefined), `zoom ${tile.z}`).toEqual([]);
    checked += expectExact(grid, on, 20_000, seed);
  }
  expect(checked).toBeGreaterThan(8);
});

describe.each([
  ['minibrot-30', 60_000],
  ['minibrot-107', 60_000],
  ['minibrot-1012', 60_000],
])('near %s', (name, iterations) => {
  const place = placeNamed(name);
  const spot = fc.tuple(between(-60, 120), between(-60, 120));

  test('shortcuts change no stable count, on the way in and beside it', () => {
    let checked = 0;
    fc.assert(
      fc.property(between(Math.ceil(place.zoom / 2), place.zoom - 1), spot, (zoom, at) => {
        const grid = around(place, zoom, 48, at);
        const [on, off] = bothWays(kernel, grid, iterations);
        expect(stableDifferences(on, off)).toEqual([]);
        checked += expectExact(grid, on, iterations, zoom);
      }),
      { numRuns: 10 },
    );
    expect(checked).toBeGreaterThan(10);
  });
});

describe.each([kernel, portableKernel])('within a block, the $name kernel', (own) => {
  const spot = fc.tuple(between(0, 39), between(0, 39));

  test.each(['minibrot-107', 'minibrot-1012'])('keeps %s when it is far smaller than a sample', (name) => {
    const place = placeNamed(name);
    fc.assert(
      fc.property(
        between(9, 24),
        spot,
        fc.constantFrom(undefined, { pixelSide: 1 }),
        (levels, [column, row], picture) => {
          const grid = around(place, place.zoom - levels, 40, [column, row]);
          const field = compute(own, grid, ruleOf({ iterations: 400_000, picture }));
          const at = 40 * row + column;
          // In a picture, the minibrot's sample may be drawn as the thicket around it.
          expect(field.counts[at] === 0 || (picture !== undefined && distanceAt(field, at) === 0)).toBe(true);
          expect(field.counts.filter(Boolean).length).toBeGreaterThan(1500);
          expect(stepsPerSample(field)).toBeLessThan(5000);
        },
      ),
      { numRuns: 6 },
    );
  });

  test('keeps the antenna, which has no width, at its true distance from every sample', () => {
    fc.assert(
      fc.property(between(12, 300), between(1, 38), (zoom, row) => {
        const grid = around({ re: '-2', im: '0' }, zoom, 40, [-1000, row]);
        const top = grid.top + grid.stepIm / 4n;
        const field = compute(own, { ...grid, top }, ruleOf({ iterations: 5000 }));
        for (let at = 0; at < 1600; at += 7)
          expect(distanceAt(field, at) / Math.abs(Math.floor(at / 40) - row - 1 / 4)).toBeCloseTo(1, 0);
      }),
      { numRuns: 8 },
    );
  });
});

test('shortcuts change no stable count around the tip', () => {
  fc.assert(
    fc.property(between(4, 1200), fc.tuple(between(-20, 60), between(-20, 60)), (zoom, at) => {
      const centred = around({ re: '-2', im: '0' }, zoom, 48, at);
      const grid = { ...centred, left: centred.left + centred.stepRe / 3n, top: centred.top + centred.stepIm / 3n };
      const [on, off] = bothWays(kernel, grid, 5000);
      expect(stableDifferences(on, off)).toEqual([]);
      expect(expectExact(grid, on, 5000, zoom)).toBe(2);
    }),
    { numRuns: 25 },
  );
});

test('a sample has the same count alone as in its block', () => {
  const place = placeNamed('morph-180');
  const grid = around(place, place.zoom, 128, [64, 64]);
  const rule = ruleOf({ iterations: place.iterations });
  const { counts, reference, ...field } = compute(kernel, grid, rule);
  const clear = somePixels(60, 1, 128).filter(([column, row]) => distanceAt(field, 128 * row + column) > 1 / 8);
  expect(clear.length).toBeGreaterThan(10);
  expect(clear.map((at) => compute(kernel, patchOf(grid, ...at), rule, { reference }).counts[0])).toEqual(
    clear.map(([column, row]) => counts[128 * row + column]),
  );
});
