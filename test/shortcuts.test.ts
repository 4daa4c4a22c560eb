import { describe, expect, test } from 'vitest';
import { PLACES, placeNamed } from '../bench/places.js';
import { chooseKernel, portableKernel } from '../dist/native/loader.js';
import {
  bothWays,
  compute,
  miniatureOf,
  ruleOf,
  shareEqual,
  stableDifferences,
  stepsPerSample,
  view,
} from './support/compute.js';

const { kernel } = chooseKernel('auto');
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
  ])('lose no escaping sample at %s', (_name, grid) => {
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

describe('a computation that pauses at every chance', () => {
  test.each(['valley', 'minibrot-30', 'minibrot-107', 'morph-4073'])('ends with the same counts at %s', (name) => {
    const grid = miniatureOf(placeNamed(name), 64);
    const rule = ruleOf({ iterations: 10_000_000, auto: true });
    let pauses = 0;
    const paused = compute(kernel, grid, rule, { shouldPause: () => ++pauses > 0 });
    expect(pauses).toBeGreaterThan(1);
    expect(paused.counts).toEqual(compute(kernel, grid, rule).counts);
  });
});

describe('iterations=auto', () => {
  test.each(['bulb-neck', 'valley', 'minibrot-30', 'minibrot-107', 'morph-385', 'minibrot-1012'])(
    'leaves black at %s only what is inside, but for specks',
    (name) => {
      const grid = miniatureOf(placeNamed(name), 256);
      const auto = compute(kernel, grid, ruleOf({ iterations: 10_000_000, auto: true }));
      const patient = compute(
        kernel,
        grid,
        ruleOf({ iterations: Math.min(10_000_000, 16 * auto.progress.levels[0].round.until) }),
      );
      const missed = [...auto.counts.keys()].filter((at) => auto.counts[at] === 0 && patient.counts[at] > 0);
      expect(missed.length).toBeLessThan(0.001 * auto.counts.length);
      // Those are so near the set that they would have been inked, so a neighbour with a higher limit shows no step.
      expect(missed.filter((at) => Math.hypot(patient.slopesX[at], patient.slopesY[at]) > 0.01)).toEqual([]);
    },
  );

  test('goes on where nothing has escaped yet', () => {
    const { counts } = compute(kernel, view('0.25000001', '0', 38, 16), ruleOf({ iterations: 10_000_000, auto: true }));
    // Through the gate at the cusp, the count is π over the root of the distance.
    expect(counts[0] * Math.sqrt(1e-8)).toBeCloseTo(Math.PI, 2);
  });

  test('finds a thin channel between two bulbs, where nothing else escapes', () => {
    const grid = view('-0.75', '0.004', 12.5, 256);
    const [auto, fixed] = [true, false].map((isAuto) =>
      compute(kernel, grid, ruleOf({ iterations: 20_000, auto: isAuto })),
    );
    const escapedIn = ({ counts }) => counts.filter(Boolean).length;
    expect(escapedIn(fixed)).toBeGreaterThan(200);
    expect(escapedIn(auto)).toBeGreaterThan(0.85 * escapedIn(fixed));
  });

  test('stops at its budget where nothing can be decided', () => {
    const field = compute(
      kernel,
      view('0', '0', 12, 64),
      ruleOf({ iterations: 10_000_000, auto: true, julia: [-0.390540870218, -0.586787907347] }),
    );
    expect(stepsPerSample(field)).toBeLessThanOrEqual(2 ** 16 + 100);
  });
});

describe('counts in the tens of millions', { tags: 'long' }, () => {
  const grid = view('0.25000000000001', '0', 80, 8);

  test.each([
    ['the highest limit', { iterations: 2e9 }],
    ['auto', { iterations: 2e9, auto: true }],
  ])('are found under %s, where they are cheap', (_name, changes) => {
    const field = compute(kernel, grid, ruleOf(changes));
    expect(field.counts[0] / 1e7).toBeCloseTo(Math.PI, 2);
    expect(stepsPerSample(field)).toBeLessThan(100);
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
