import { describe, expect, onTestFinished, test } from 'vitest';
import { FORMULA_PLACES, placeNamed } from '../../../bench/places.js';
import { general } from '../../../dist/fractal/general/general.js';
import { computePiece } from '../../../dist/fractal/piece.js';
import { completeReference, referenceFor } from '../../../dist/fractal/reference.js';
import { transformed } from '../../../dist/input/view.js';
import { portableKernel } from '../../../dist/native/loader.js';
import { formatFixed } from '../../../dist/plane/decimal.js';
import { FORMULA_NAMES, FORMULAS, PLAIN } from '../../../dist/plane/formula.js';
import { coarsen } from '../../../dist/plane/grid.js';
import { tileAt, tileGrid } from '../../../dist/plane/tile.js';
import {
  blockOf,
  compute,
  distanceAt,
  kernel,
  patchOf,
  ruleOf,
  shareEqual,
  stepsPerSample,
  view,
} from '../../support/compute.js';
import { descend } from '../../support/descend.js';
import { pixelCount } from '../../support/exact.js';
import { expectExact } from '../../support/expect-exact.js';
import { longIf } from '../../support/long.js';
import { nucleusIn } from '../../support/nucleus.js';
import { somePixels } from '../../support/random.js';

const WORLD = { z: 0, x: 0n, y: 0n };
const CHOICES = FORMULA_NAMES.flatMap((formula) => [2, 3, 8].map((power) => ({ formula, power })));

describe.each(CHOICES)('$formula at power $power has the counts of plain BigInt iteration', (choice) => {
  const seed = 1 + CHOICES.indexOf(choice);
  const turn = longIf(choice.power > (choice.formula === 'mandelbrot' ? 3 : 2));

  function expectExactDown(rule) {
    for (const tile of descend(kernel, WORLD, [5, 39, 43, 200, 1030], seed, rule)) {
      const counts = expectExact(tile, { ...rule, iterations: 5000 }, somePixels(tile.z < 100 ? 30 : 8, seed + tile.z));
      expect(new Set(counts).size, `the tile at zoom ${tile.z} is on the boundary`).toBeGreaterThan(1);
    }
  }

  test('down its boundary', turn, () => expectExactDown(choice));

  test('down the boundary of a Julia set', turn, () => {
    // Most Julia sets of the Buffalo have a boundary that no descent can follow. Those beside its tip do not.
    const { left, top, bits } = tileGrid(
      choice.formula === 'buffalo' && choice.power === 2
        ? { z: 14, x: 4097n, y: 8193n }
        : descend(kernel, WORLD, [14], seed, choice)[0],
    );
    expectExactDown({ ...choice, julia: [left, top].map((part) => formatFixed(part, bits, 6)) });
  });

  test('on the way to a small copy, and around 0 in a Julia set beside it, where orbits are rebased', turn, () => {
    // With folds, much of the boundary has no small copies, so the later tries pick any tile near the set.
    let [nucleus, depth] = [undefined, 0];
    for (let draw = 0; !(nucleus?.period > 5) && draw < 5000; draw++) {
      const [x, y] = somePixels(1, 50 * seed + draw)[0].map((index) => BigInt(384 + index));
      const [tile] = draw < 4 ? descend(kernel, WORLD, [100], 50 * seed + draw, choice) : [{ z: 10, x, y }];
      if (draw >= 4 && pixelCount(tile, 128, 128, ruleOf({ ...choice, iterations: 30 })) < 5) continue;
      const found = nucleusIn(tile, choice);
      if (found?.zoom > 4 && found.period > (nucleus?.period ?? 0)) [nucleus, depth] = [found, tile.z];
    }
    const { re, im, bits, period, zoom } = nucleus;
    const rule = { ...choice, iterations: 30 * period };
    const counts = [(depth + zoom) >> 1, zoom].flatMap((z) =>
      expectExact(tileAt(re, im, bits, z), rule, somePixels(8, z)),
    );
    const julia = [re, im].map((part) => formatFixed(part + (8n << BigInt(bits - zoom)), bits, zoom));
    for (const z of [1 / 2, 1].map((share) => Math.round((share * zoom) / choice.power)))
      counts.push(...expectExact(tileAt(0n, 0n, bits, z), { ...rule, julia }, [[0, 0], [1, 2], ...somePixels(6, z)]));
    expect(Math.max(...counts)).toBeGreaterThan(2 * period);
  });
});

const FOLDS = { x: 'foldsX', y: 'foldsY', conj: 'conjugates', re: 'foldsRe', im: 'foldsIm' };
const COMBINATIONS = Array.from({ length: 31 }, (_, at) => [
  Object.keys(FOLDS)
    .filter((_, bit) => ((at + 1) >> bit) & 1)
    .join(' '),
  2 + (at % 3),
  at,
]);

test.each(COMBINATIONS)(
  'an entry that folds %s is all that a formula needs, at power %i',
  { tags: 'long' },
  (formula, power, seed) => {
    FORMULAS[formula] = { ...PLAIN, ...Object.fromEntries(formula.split(' ').map((fold) => [FOLDS[fold], true])) };
    onTestFinished(() => delete FORMULAS[formula]);
    for (const tile of descend(kernel, WORLD, [5, 43, 1005], seed, { formula, power })) {
      const counts = expectExact(
        tile,
        { formula, power, iterations: 5000 },
        somePixels(tile.z < 100 ? 12 : 4, seed + tile.z),
      );
      expect(Math.max(...counts), `the tile at zoom ${tile.z} is outside`).toBeGreaterThan(0);
    }
  },
);

describe.each([kernel, portableKernel])('the $name kernel', (own) => {
  test.each([
    ['the cubic set', view('0.2', '0.3', 300, 12), { power: 3 }],
    ["the ship's Julia set", view('0.1', '0.1', 300, 12), { formula: 'burning-ship', julia: ['-0.2', '-0.1'] }],
  ])('soon sees that all is inside, deep within %s', (_name, grid, choice) => {
    const field = compute(own, grid, ruleOf({ ...choice, iterations: 1e9 }));
    expect(new Set(field.counts)).toEqual(new Set([0]));
    expect(stepsPerSample(field)).toBeLessThan(5000);
  });

  test(
    'tells inside from outside where a bulb ends, with an orbit that has fallen into its cycle',
    longIf(own === portableKernel),
    () => {
      // z³ + c has the multiplier 3z² at a fixed point z, which is 1 at c = 2 / √27.
      const grid = patchOf(view('0.3849001795', '0', 20, 33), 12, 12, 9);
      const rule = ruleOf({ power: 3, iterations: 8000 });
      const origin = view('0.383', '0', 20, 1);
      const reference = referenceFor(origin, rule);
      completeReference(reference, rule.iterations, own, () => false);
      const field = computePiece({ grid, rule, reference }, {}, own, () => false);
      expect(reference.cycle.start).toBeGreaterThan(0);
      expect(field.counts).toEqual(compute(own, grid, { ...rule, shortcuts: false }).counts);
      expect(field.counts.filter(Boolean).length).toBeGreaterThan(1);
    },
  );

  test.each(FORMULA_PLACES)(
    'has the exact counts of $name, with and without slopes',
    longIf(own === portableKernel),
    (place) => {
      const { formula, power, iterations, samples } = place;
      for (const rule of [
        ruleOf({ formula, power, iterations }),
        ruleOf({ formula, power, iterations, slopes: false }),
      ]) {
        const reference = referenceFor(blockOf(place), rule);
        // The native kernel gets whole vectors of neighbours.
        const countAt = (column, row) =>
          compute(own, patchOf(blockOf(place), column, row, own === kernel ? 8 : 1), rule, { reference }).counts[0];
        expect(samples.map(([column, row]) => [column, row, countAt(column, row)])).toEqual(samples);
      }
    },
  );

  test.each([
    ['the whole set', { re: '-0.6', im: '0.1', zoom: 0 }],
    ['a minibrot', { ...placeNamed('minibrot-107'), zoom: placeNamed('minibrot-107').zoom - 4 }],
  ])('gives a rotated and stretched view of %s the field that the general method does', (_name, { re, im, zoom }) => {
    const grid = transformed(view(re, im, zoom, 41), { rotate: 33, stretch: 2.6, 'stretch-angle': 20, reflect: true });
    const rule = ruleOf({ iterations: zoom ? 30_000 : 2000 });
    const field = compute(own, grid, rule);
    const reference = zoom ? general.startReference(grid, rule, 2 ** 28) : undefined;
    const sheet = compute(kernel, grid, rule, { reference, method: general });
    const { counts } = sheet;
    const clear = [...counts.keys()].filter((at) => counts[at] > 0 && distanceAt(sheet, at) > 0.05);
    const slopeError = (at) =>
      Math.hypot(field.slopesX[at] - sheet.slopesX[at], field.slopesY[at] - sheet.slopesY[at]) / distanceAt(sheet, at);
    expect(clear.length).toBeGreaterThan(20);
    expect(shareEqual(field.counts, counts)).toBeGreaterThan(0.97);
    expect(Math.max(...clear.map(slopeError))).toBeLessThan(0.05);
  });

  test.each(CHOICES)(
    'gives $formula at power $power slopes that fit its smooth counts',
    longIf(own === portableKernel),
    (choice) => {
      const [tile] = descend(kernel, WORLD, [60], 3, choice);
      const field = compute(own, coarsen(tileGrid(tile), 24), ruleOf(choice));
      const finer = compute(
        own,
        { ...coarsen(tileGrid(tile), 24), left: tileGrid(tile).left + tileGrid(tile).stepRe / 24n },
        ruleOf(choice),
      );
      const smooth = ({ counts, fractions }, at) => counts[at] + fractions[at];
      // A move of 1/256 sample to the right.
      const ratios = [...field.counts.keys()]
        .filter(
          (at) =>
            field.counts[at] > 0 &&
            distanceAt(field, at) > 0.5 &&
            Math.abs(field.slopesX[at]) > distanceAt(field, at) / 2,
        )
        .map(
          (at) =>
            (256 *
              Math.abs(smooth(finer, at) - smooth(field, at)) *
              distanceAt(field, at) ** 2 *
              Math.log(choice.power)) /
            Math.abs(field.slopesX[at]),
        );
      expect(ratios.length).toBeGreaterThan(5);
      expect(ratios.sort((a, b) => a - b)[ratios.length >> 1]).toBeCloseTo(1, 1);
    },
  );
});
