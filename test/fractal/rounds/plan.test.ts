import { describe, expect, test } from 'vitest';
import { placeNamed } from '../../../bench/places.js';
import { compute, kernel, miniatureOf, ruleOf, stepsPerSample, view } from '../../support/compute.js';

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
        ruleOf({ iterations: Math.min(10_000_000, 16 * auto.progress.rounds.round.until) }),
      );
      const missed = [...auto.counts.keys()].filter((at) => auto.counts[at] === 0 && patient.counts[at] > 0);
      expect(missed.length).toBeLessThan(0.001 * auto.counts.length);
      // The missed samples are so near the set that they are drawn dark anyway, so tiles with other limits match.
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
