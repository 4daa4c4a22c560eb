import { describe, expect, test } from 'vitest';
import { FORMULA_PLACES, placeNamed, tilesOf } from '../bench/places.js';
import { completeReference, referenceFor } from '../dist/fractal/any-reference.js';
import { createField } from '../dist/fractal/field.js';
import { startGeneralReference } from '../dist/fractal/general/reference.js';
import { computePiece } from '../dist/fractal/piece.js';
import { runRounds, startRounds } from '../dist/fractal/rounds.js';
import { createSheet } from '../dist/fractal/sheet.js';
import { transformed } from '../dist/input/view.js';
import { chooseKernel, portableKernel } from '../dist/native/loader.js';
import { formatFixed } from '../dist/plane/decimal.js';
import { FORMULA_NAMES } from '../dist/plane/formula.js';
import { coarsen } from '../dist/plane/grid.js';
import { tileAt, tileGrid } from '../dist/plane/tile.js';
import { blockOf, compute, distanceAt, patchOf, ruleOf, shareEqual, stepsPerSample, view } from './support/compute.js';
import { descend } from './support/descend.js';
import { exactCount, fixedOf, pixelCount } from './support/exact.js';
import { expectExact } from './support/expect-exact.js';
import { nucleusIn } from './support/nucleus.js';
import { somePixels } from './support/random.js';
import { useServer } from './support/server.js';

const { kernel } = chooseKernel('auto');
const WORLD = { z: 0, x: 0n, y: 0n };
const CHOICES = FORMULA_NAMES.flatMap((formula) => [2, 3, 8].map((power) => ({ formula, power })));

describe.each(CHOICES)('$formula at power $power has the counts of plain BigInt iteration', (choice) => {
  const seed = 1 + CHOICES.indexOf(choice);

  function expectExactDown(rule) {
    for (const tile of descend(kernel, WORLD, [5, 39, 43, 200, 1030], seed, rule)) {
      const counts = expectExact(tile, { ...rule, iterations: 5000 }, somePixels(tile.z < 100 ? 30 : 8, seed + tile.z));
      expect(new Set(counts).size, `the tile at zoom ${tile.z} is on the boundary`).toBeGreaterThan(1);
    }
  }

  test('down its boundary', () => expectExactDown(choice));

  test('down the boundary of a Julia set', () => {
    const { left, top, bits } = tileGrid(descend(kernel, WORLD, [14], seed, choice)[0]);
    expectExactDown({ ...choice, julia: [left, top].map((part) => formatFixed(part, bits, 6)) });
  });

  test('on the way to a small copy, and around 0 in a Julia set beside it, where orbits are rebased', () => {
    let nucleus;
    for (let draw = 0; !nucleus; draw++)
      nucleus = nucleusIn(descend(kernel, WORLD, [100], 50 * seed + draw, choice)[0], choice);
    const { re, im, bits, period, zoom } = nucleus;
    const rule = { ...choice, iterations: 30 * period };
    const counts = [(100 + zoom) >> 1, zoom].flatMap((z) =>
      expectExact(tileAt(re, im, bits, z), rule, somePixels(8, z)),
    );
    const julia = [re, im].map((part) => formatFixed(part + (8n << BigInt(bits - zoom)), bits, zoom));
    for (const z of [1 / 2, 1].map((share) => Math.round((share * zoom) / choice.power)))
      counts.push(...expectExact(tileAt(0n, 0n, bits, z), { ...rule, julia }, [[0, 0], [1, 2], ...somePixels(6, z)]));
    expect(Math.max(...counts)).toBeGreaterThan(2 * period);
  });
});

describe.each([kernel, portableKernel])('the $name kernel', (own) => {
  test.each([
    ['the cubic set', view('0.2', '0.3', 300, 12), { power: 3 }],
    ["the ship's Julia set", view('0.1', '0.1', 300, 12), { formula: 'burning-ship', julia: ['-0.2', '-0.1'] }],
  ])('soon sees that all is inside, deep within %s', (_name, grid, choice) => {
    const field = compute(own, grid, ruleOf({ ...choice, iterations: 1e9 }));
    expect(new Set(field.counts)).toEqual(new Set([0]));
    expect(stepsPerSample(field)).toBeLessThan(5000);
  });

  test('tells inside from outside where a bulb ends, with an orbit that has fallen into its cycle', () => {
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
  });

  test.each(FORMULA_PLACES)('has the exact counts of $name, with and without slopes', (place) => {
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
  });

  test.each([
    ['the whole set', { re: '-0.6', im: '0.1', zoom: 0 }],
    ['a minibrot', { ...placeNamed('minibrot-107'), zoom: placeNamed('minibrot-107').zoom - 4 }],
  ])('gives a turned and stretched view of %s the field that the general kernel does', (_name, { re, im, zoom }) => {
    const grid = transformed(view(re, im, zoom, 41), { rotate: 33, stretch: 2.6, 'stretch-angle': 20, reflect: true });
    const rule = ruleOf({ iterations: zoom ? 30_000 : 2000 });
    const field = compute(own, grid, rule);
    const reference = zoom ? startGeneralReference(grid, rule) : undefined;
    if (reference) completeReference(reference, rule.iterations, kernel, () => false);
    const sheet = { ...createSheet(grid, rule, createField(41, 41, rule), reference), general: true };
    const rounds = startRounds(sheet, rule, { limit: rule.iterations, budget: 1e99, mayEndEarly: false });
    runRounds(rounds, rule, reference, kernel, () => false);
    const counts = sheet.counts.map((count) => (count > rule.iterations ? 0 : count));
    const clear = [...counts.keys()].filter((at) => counts[at] > 0 && distanceAt(sheet, at) > 0.05);
    const slopeError = (at) =>
      Math.hypot(field.slopesX[at] - sheet.slopesX[at], field.slopesY[at] - sheet.slopesY[at]) / distanceAt(sheet, at);
    expect(clear.length).toBeGreaterThan(20);
    expect(shareEqual(field.counts, counts)).toBeGreaterThan(0.97);
    expect(Math.max(...clear.map(slopeError))).toBeLessThan(0.05);
  });

  test.each(CHOICES)('gives $formula at power $power slopes that fit its smooth counts', (choice) => {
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
  });
});

describe('over HTTP', () => {
  const server = useServer();
  const [[ship], minibrot] = [FORMULA_PLACES, placeNamed('minibrot-107')];
  const SHIP = `formula=${ship.formula}&re=${ship.re}&im=${ship.im}&zoom=${ship.zoom - 4}`;

  test.each(FORMULA_PLACES)('auto finds the counts of $name', async (place) => {
    const [{ z, x, y }] = tilesOf(place);
    const rows = await server.rows(`/tiles/${z}/${x}/${y}.csv?formula=${place.formula}&power=${place.power}`);
    const samples = place.samples.filter(([column, row]) => column < 256 && row < 256);
    expect(samples.length).toBeGreaterThan(1);
    expect(samples.map(([column, row]) => [column, row, rows[row][column]])).toEqual(samples);
  });

  test.each(CHOICES)('/point is exact for $formula at power $power', async (choice) => {
    const tile = descend(kernel, WORLD, [120], 9, choice)[0];
    const [re, im] = [tileGrid(tile).left, tileGrid(tile).top].map((part) =>
      formatFixed(part, tileGrid(tile).bits, 45),
    );
    const countOf = (point, rule) => exactCount(...point.map((part) => fixedOf(part, 4000)), 4000, 3000, rule);
    const ask = async (query) =>
      (await server.get(`/point?formula=${choice.formula}&power=${choice.power}&iterations=3000&${query}`).expect(200))
        .body;
    const count = countOf([re, im], choice);
    expect(count).toBeGreaterThan(30);
    expect(await ask(`re=${re}&im=${im}`)).toMatchObject({ count, smooth: expect.any(Number) });
    // In its own Julia set, the point is one step ahead.
    expect((await ask(`re=${re}&im=${im}&julia=${re},${im}`)).count).toBe(count - 1);
    expect(await ask('re=0.01&im=0.02')).toMatchObject({ escaped: false, period: 1 });
  });

  test('/point finds counts in the millions in a Julia set of z² + c', async () => {
    expect((await server.get('/point?re=0&im=0&julia=0.250000000001,0')).body.count).toBe(3_141_625);
  });

  test('/point in doubles finds the tricorn equal to z² + c on the real axis', async () => {
    const ask = async (query) => (await server.get(`/point?im=0&radius=3&${query}`)).body;
    const slow = await ask('re=0.2500000001');
    expect(slow.count / 1e5).toBeCloseTo(Math.PI, 3);
    expect(await ask('re=0.2500000001&formula=tricorn')).toMatchObject({ count: slow.count, smooth: slow.smooth });
    for (const formula of ['mandelbrot', 'tricorn'])
      expect(await ask(`re=-1&formula=${formula}&iterations=2000000000`)).toMatchObject({ escaped: false });
  });

  test('a Julia set keeps all digits of its c', async () => {
    const tile = { z: 150, x: 1n << 149n, y: 1n << 149n };
    for (const julia of [
      ['0', '1'],
      [`0.${'0'.repeat(79)}1`, '1'],
    ]) {
      const rows = await server.rows(`/tiles/${tile.z}/${tile.x}/${tile.y}.csv?julia=${julia}&iterations=999`);
      expect(rows[200][100]).toBe(pixelCount(tile, 100, 200, { julia, iterations: 999 }));
    }
  });

  test.each([
    ['z² + c', 're=-0.7436&im=0.1318&zoom=9'],
    ['a deep place of z² + c', `re=${minibrot.re}&im=${minibrot.im}&zoom=${minibrot.zoom - 5}`],
    ['a deep Julia set', 'julia=0,1&re=0&im=1&zoom=300'],
    ['a deep ship', SHIP],
  ])('a transform of %s takes the same points in another order', async (_name, place) => {
    const rowsOf = (query, width = 24, height = 16) =>
      server.rows(`/image.csv?${place}&iterations=90000&width=${width}&height=${height}&${query}`);
    const expectAlike = (a, b) =>
      expect(a.flat().filter((count, at) => count !== b.flat()[at]).length).toBeLessThan(12);
    const plain = await rowsOf('');
    expect(new Set(plain.flat()).size).toBeGreaterThan(5);
    expectAlike(await rowsOf('reflect=true'), plain.toReversed());
    // What was at the top is now on the right.
    expectAlike(
      await rowsOf('rotate=90', 16, 24),
      plain[0].map((_, column) => plain.map((row) => row[column]).toReversed()),
    );
    // Each pixel is 3 wide and a third high, so every third row of 48 is one of the plain ones.
    const stretched = await rowsOf('stretch=3', 8, 48);
    expectAlike(
      stretched.filter((_, row) => row % 3 === 1),
      plain.map((row) => row.filter((_, column) => column % 3 === 1)),
    );
    expectAlike(
      await rowsOf('stretch=3&stretch-angle=90&rotate=90&reflect=1', 48, 8),
      stretched[0].map((_, column) => stretched.map((row) => row[column]).toReversed()).toReversed(),
    );
  });

  test('a saved PNG carries the formula and the transform', async () => {
    const query = `${SHIP}&power=2&rotate=30&stretch=1.5&stretch-angle=10&reflect=true&width=8&height=8`;
    const note = new URLSearchParams(
      /format=2&[ -~]*v=2/.exec((await server.bytes(`/image.png?${query}`)).toString('latin1'))[0],
    );
    expect(Object.fromEntries(note)).toMatchObject(Object.fromEntries(new URLSearchParams(query)));
  });

  test.each([
    ['/tiles/0/0/0.png?formula=buffalo', 'formula'],
    ['/tiles/0/0/0.png?power=9', 'power'],
    ['/image.png?stretch=0', 'stretch'],
    ['/image.png?reflect=perhaps', 'reflect'],
    ['/nucleus?formula=celtic', 'formula'],
  ])('%s is refused', async (url, parameter) => {
    expect((await server.get(url).expect(400)).body.detail).toContain(parameter);
  });
});
