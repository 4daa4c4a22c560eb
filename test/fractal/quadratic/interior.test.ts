import { describe, expect, test } from 'vitest';
import { PLACES, placeNamed } from '../../../bench/places.js';
import { portableKernel } from '../../../dist/native/loader.js';
import {
  bothWays,
  compute,
  kernel,
  miniatureOf,
  ruleOf,
  shareEqual,
  stableDifferences,
  stepsPerSample,
  view,
} from '../../support/compute.js';

const near = ({ re, im }, zoom, side) => view(re, im, zoom, side);

describe('shortcuts on against off', () => {
  test.each(PLACES)('give the same counts at $name', (place) => {
    const [on, off] = bothWays(kernel, miniatureOf(place, 48), Math.min(place.iterations, 40_000));
    expect(stableDifferences(on, off)).toEqual([]);
  });

  // In each, a channel far thinner than a pixel runs along the middle row or column, between interior on both sides.
  test.each([
    ['the neck at -0.75', view('-0.75', '0.01', 7)],
    ['the neck at -1.25', view('-1.25', '0.004', 9)],
    ['the cusp at 0.25', view('0.2502', '0', 12)],
    ["a minibrot's cusp", view('-1.749998', '0', 18)],
  ])('lose no escaping sample at %s', { tags: 'long' }, (_name, grid) => {
    for (const own of [kernel, portableKernel]) {
      const [on, off] = bothWays(own, grid, 6000);
      expect(off.counts.filter(Boolean).length).toBeGreaterThan(20);
      expect(
        [...off.counts.keys()].filter((at) => off.counts[at] > 0 && off.counts[at] < 3000 && on.counts[at] === 0),
      ).toEqual([]);
      expect(stepsPerSample(on)).toBeLessThan(stepsPerSample(off) / 2);
    }
  });

  test('paint no escaping sample black around a deep minibrot', () => {
    const [on, off] = bothWays(kernel, near(placeNamed('minibrot-107'), 106, 64), 150_000);
    const isInside = ({ counts }) => counts.map((count) => (count === 0 ? 1 : 0));
    expect(isInside(off).filter(Boolean).length).toBeGreaterThan(500);
    expect(shareEqual(isInside(on), isInside(off))).toBeGreaterThan(0.999);
  });
});

describe('a piece wholly inside is proven so, and not iterated to the limit', () => {
  test.each([
    ['a bulb of period 3', view('-0.12', '0.75', 12), 100],
    ['the cardioid at zoom 5,000', view('-0.1', '0.3', 5000), 0],
    ['a deep minibrot', near(placeNamed('minibrot-1012'), 1016), 100],
    ['a minibrot far larger than the piece', near(placeNamed('minibrot-107'), 900), 0],
    ['a minibrot of period 176,447', near(placeNamed('period-176447'), 1718), 100],
  ])('in %s', (_name, grid, mostSteps) => {
    const field = compute(kernel, grid, ruleOf({ iterations: 10_000_000 }));
    expect(field.counts.every((count) => count === 0)).toBe(true);
    expect(stepsPerSample(field)).toBeLessThanOrEqual(mostSteps);
  });
});

test('an orbit takes the memory of its period, whatever the limit', () => {
  const grid = miniatureOf(placeNamed('minibrot-1012'));
  const [low, high] = [100_000, 2e9].map(
    (iterations) => compute(kernel, grid, ruleOf({ iterations, auto: true })).reference,
  );
  expect([high.length, high.table.length]).toEqual([low.length, low.table.length]);
  expect(high.length).toBeLessThan(100_000);
});
