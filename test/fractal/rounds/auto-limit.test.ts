// What a picture under `auto` leaves black: the inside, and nothing else.
import { describe, expect, test } from 'vitest';
import { coarsen } from '../../../dist/plane/grid.js';
import { tileGrid } from '../../../dist/plane/tile.js';
import { compute, kernel, patchOf, ruleOf, stepsPerSample, view } from '../../support/compute.js';

const PICTURE = { iterations: 2e9, auto: true, picture: { pixelSide: 1, isScalar: true } };
const shareOf = (samples, isSo) => samples.filter(isSo).length / samples.length;

/** The samples that are black by exact counts and those that are not, and a test for black in the picture. */
function blackIn(grid, choice, iterations, changes = {}) {
  const { counts } = compute(kernel, grid, ruleOf({ ...choice, iterations, slopes: false }));
  const picture = compute(kernel, grid, ruleOf({ ...PICTURE, ...choice, ...changes }));
  const [inside, outside] = [true, false].map((is) => [...counts.keys()].filter((at) => (counts[at] === 0) === is));
  return { inside, outside, isBlack: (at) => picture.counts[at] === 0, picture };
}

describe.each([2, 3])('in version %i', (version) => {
  const changes = { picture: { pixelSide: 1, version, isScalar: version > 2 } };

  test.each([
    [{ z: 27, x: 57855602n, y: 56599008n }, 16, 60],
    [{ z: 30, x: 462844818n, y: 452792063n }, 148, 80],
    [{ z: 21, x: 872766n, y: 965989n }, 110, 60],
  ])('a minibrot in hard tile %# has the outline of the exact counts', (tile, column, row) => {
    const { inside, outside, isBlack } = blackIn(patchOf(tileGrid(tile), column, row, 40), {}, 2_000_000, changes);
    expect(inside.length).toBeGreaterThan(100);
    const isRim = (at) => [-41, -40, -39, -1, 1, 39, 40, 41].some((move) => !inside.includes(at + move));
    expect(shareOf(inside, isBlack)).toBeGreaterThan(0.9);
    expect(inside.filter((at) => !isBlack(at) && !isRim(at)).length).toBeLessThan(3);
    expect(shareOf(outside, isBlack)).toBeLessThan(0.04);
  });

  test.each([
    ['the whole ship', view('-0.45', '-0.55', -0.3, 80), { formula: 'burning-ship' }],
    ['the small ship', view('-1.76', '-0.02', 5.5, 80), { formula: 'burning-ship' }],
    ['the cubic ship', view('0', '0', -0.2, 80), { formula: 'burning-ship', power: 3 }],
    ['the Celtic set', view('-0.8', '0', -0.4, 80), { formula: 'celtic' }],
  ])('%s is black where it survives 100,000 steps, chaotic or not', (_name, grid, choice) => {
    const { inside, outside, isBlack } = blackIn(grid, choice, 100_000, changes);
    expect(inside.length).toBeGreaterThan(400);
    expect(shareOf(inside, isBlack)).toBe(1);
    expect(shareOf(outside, isBlack)).toBeLessThan(0.01);
  });
});

test.each([
  ["the ship's chaotic hull", view('-0.47', '-0.65', 12, 64), { formula: 'burning-ship' }, 2 ** 11],
  ['a Siegel disc', view('0', '0', 6, 64), { julia: [-0.390540870218, -0.586787907347] }, 2 ** 15],
])('%s, which nothing can prove inside, is soon left black', (_name, grid, choice, mostSteps) => {
  const field = compute(kernel, grid, ruleOf({ ...PICTURE, ...choice }));
  expect(field.counts[32 * 64 + 32]).toBe(0);
  expect(stepsPerSample(field)).toBeLessThan(mostSteps);
});

test.each([33, 65, 129])('the last column of a picture %i samples wide is proven inside with the others', (side) => {
  const field = compute(kernel, view('-1.7548776662466928', '0', 11, side), ruleOf(PICTURE));
  expect([field.counts.some(Boolean), field.progress.rounds.stage]).toEqual([false, 'done']);
  expect(stepsPerSample(field)).toBeLessThan(2 ** 12);
});

describe('where counts are in the millions and nothing is inside', () => {
  const grid = patchOf(tileGrid({ z: 36, x: 33523048195n, y: 26838972079n }), 190, 150, 32);

  test('nothing is black', () => {
    const field = compute(kernel, grid, ruleOf(PICTURE));
    expect([field.progress.rounds.stage, field.counts.filter((count) => count === 0).length]).toEqual(['done', 0]);
  });

  test('samples that are undecided at the bound get the count of the last round', () => {
    const field = compute(
      kernel,
      coarsen(tileGrid({ z: 30, x: 523797628n, y: 419358938n }), 64),
      ruleOf({ ...PICTURE, picture: { ...PICTURE.picture, patience: 1 / 256 } }),
    );
    const { stage, round } = field.progress.rounds;
    expect([stage, Math.min(...field.counts) > 0, Math.max(...field.counts)]).toEqual([
      'over budget',
      true,
      round.until,
    ]);
    expect(field.counts.filter((count) => count === round.until).length).toBeGreaterThan(200);
  });
});

test.each([
  ['a picture', { ...PICTURE, picture: { ...PICTURE.picture, patience: 1 / 64 } }, 2 ** 15],
  ['counts', { iterations: 10_000_000, auto: true }, 2 ** 17],
])('the bound of %s holds in the round in which its blocks open', (_name, rule, mostSteps) => {
  const field = compute(kernel, patchOf(tileGrid({ z: 36, x: 30658917507n, y: 29438062234n }), 0, 0, 64), ruleOf(rule));
  expect(field.progress.rounds.stage).toBe('over budget');
  expect(stepsPerSample(field)).toBeLessThan(mostSteps);
});
