import { describe, expect, test } from 'vitest';
import { buildGroup, cellAt, DISCS } from '../../../dist/fractal/atlas/cells.js';
import { evaluateSeries } from '../../../dist/fractal/atlas/series.js';
import * as layout from '../../../dist/fractal/constants.js';
import { nativeKernels, portableKernel } from '../../../dist/native/loader.js';
import { compute, kernel, stepsPerSample } from '../../support/compute.js';
import { differenceOf, draw, jobOf, patchAt, reader } from '../../support/pictures.js';
import { somePixels } from '../../support/random.js';

const SPIRAL = '45/14747681317055/16027392096396';
const MINIBROT = '36/24574996731/32574503949';

/** The same kernel, whose atlas never pays. */
const withoutAtlas = Object.create(kernel, {
  advanceByAtlas: {
    value(_sheet, _chunk, atlas) {
      atlas.credit = -1e15;
      return 0;
    },
  },
});

test('every point near 0 lies in the disc of its cell', () => {
  for (const [size, angle] of somePixels(2000, 1, 10_000)) {
    const [x, y] = [Math.cos, Math.sin].map((part) => 2 ** (1 - (39.9 * (size + 1)) / 10_000) * part(angle));
    const disc = DISCS[cellAt(x, y)];
    expect(Math.hypot(x - disc.x, y - disc.y)).toBeLessThanOrEqual(disc.radius);
  }
  expect([cellAt(0, 0), cellAt(2, 0.1), cellAt(Number.NaN, 0)]).toEqual([-1, -1, -1]);
});

test.each([
  ['30/383984323/508976624', 2],
  ['36/36546180915/40470171805?power=3', 3],
])('a stage of %s lands where plain steps do, to within a small part of a pixel', (tile, power) => {
  const { grid, rule } = jobOf(tile);
  const { stock, rounds } = compute(kernel, grid, { ...rule, auto: false, iterations: 1 }).progress;
  const { atlas } = stock;
  const excesses = [];
  for (let group = 20; group < 70; group += 7) {
    buildGroup(rounds.sheet, atlas, group);
    for (const [at, [first, second]] of somePixels(layout.GROUP_CELLS, group, 628).entries()) {
      const number = group * layout.GROUP_CELLS + at;
      const [cell, disc] = [atlas.cells.subarray(number * layout.CELL), DISCS[number]];
      const [t, u] = [first, second].map((angle) => Float64Array.of(Math.cos(angle / 100), Math.sin(angle / 100)));
      let [x, y, steps] = [disc.x + disc.radius * t[0], disc.y + disc.radius * t[1], 0];
      for (let index = 0; index < layout.STAGES && cell[layout.CELL_STEPS + index] > 0; index++) {
        for (; steps < cell[layout.CELL_STEPS + index]; steps++) {
          const [length, angle] = steps ? [Math.hypot(x, y) ** power, power * Math.atan2(y, x)] : [];
          if (steps) [x, y] = [length * Math.cos(angle), length * Math.sin(angle)];
          [x, y] = [x + atlas.cx + atlas.radius * u[0], y + atlas.cy + atlas.radius * u[1]];
        }
        const stage = cell.subarray(layout.CELL_STAGES + index * layout.STAGE);
        const { z } = evaluateSeries(stage, t, u);
        // The d of a sample that is just allowed to take it, with what c adds on the way.
        const least = cell[layout.CELL_T_ERRORS + index] + cell[layout.CELL_U_ERRORS + index];
        const d =
          least * Math.hypot(stage[2], stage[3]) + (Math.hypot(stage[12], stage[13]) * atlas.addend[0]) / atlas.radius;
        excesses.push(Math.hypot(z[0] - x, z[1] - y) / d);
      }
    }
  }
  // These are the worst cases: the rim of the cell, in the corner of the tile.
  expect(excesses.length).toBeGreaterThan(50);
  expect(Math.max(...excesses)).toBeLessThan(0.15);
});

describe('a picture with the atlas is the picture without it, for much less work', () => {
  const image = (given) => reader.image('png', { width: '96', height: '96', ...given });
  const around = { re: '-1.1390938498079777', im: '0.20782863721251488', zoom: '30' };

  test.each([
    ['a dense spiral', patchAt(SPIRAL, 64, 64, 128), 2],
    ['a small minibrot and its halo', patchAt(MINIBROT, 96, 176, 80), 2],
    ['relief', patchAt(`${SPIRAL}?shade=relief`, 160, 160, 96), 2],
    ['a turned view', image({ ...around, rotate: '37', shade: 'relief' }), 4],
    ['a mirrored view on a dense screen', image({ ...around, reflect: 'true', scale: '2' }), 4],
    ['power 3', patchAt('36/36546180915/40470171805?power=3&shade=relief', 0, 0, 96), 1.2],
    ['a Julia set', image({ re: '0.001', im: '0.002', zoom: '8', julia: `${around.re},${around.im}` }), 2],
  ])('%s', (_name, job, gain) => {
    const [jumped, stepped] = [draw(job), draw(job, withoutAtlas)];
    const { unlike, black, patch } = differenceOf(jumped, stepped);
    expect(unlike).toBeLessThan(0.04);
    expect(black).toBeLessThan(0.005);
    expect(patch).toBeLessThan(50);
    expect(stepsPerSample(stepped) / stepsPerSample(jumped)).toBeGreaterThan(gain);
  });
});

test.each(nativeKernels())(
  'on $name, errors do not add up in the eye of a spiral, where one jump is taken often',
  (own) => {
    const job = jobOf('40/465411012753/605634827523');
    expect(differenceOf(draw(job, own), draw(job, withoutAtlas)).patch).toBeLessThan(30);
  },
);

test.each(nativeKernels())('$name takes the jumps that the portable kernel does', (own) => {
  for (const job of [patchAt(SPIRAL, 0, 0, 45), patchAt('33/3788801838/4862131666?power=3', 0, 0, 45)]) {
    const [expected, actual] = [portableKernel, own].map((each) =>
      draw(job, Object.create(own, { advanceByAtlas: { value: each.advanceByAtlas } })),
    );
    expect(expected.progress.stock.atlas.groups.some(Boolean)).toBe(true);
    expect(differenceOf(expected, actual).unlike).toBeLessThan(0.01);
  }
});

test('a picture that is paused and moved at every chance is the same, byte for byte', () => {
  const job = patchAt(SPIRAL, 0, 0, 64);
  expect(draw(job, kernel, { shouldPause: () => true }).pixels).toEqual(draw(job).pixels);
});

test('no jump passes the limit, so what is stopped just before it is not black', () => {
  const job = patchAt(SPIRAL, 64, 64, 128);
  const median = draw(job).counts.toSorted()[8192];
  const limited = { ...job, rule: { ...job.rule, auto: false, iterations: median } };
  const [jumped, stepped] = [draw(limited), draw(limited, withoutAtlas)];
  expect(stepped.counts.filter((count) => count === 0).length).toBeGreaterThan(4000);
  expect(differenceOf(jumped, stepped).black).toBeLessThan(0.01);
});

test.each([
  ['numbers', { ...patchAt(SPIRAL, 0, 0, 32), rule: { ...jobOf(SPIRAL).rule, picture: undefined } }],
  ['the Tricorn', patchAt('9/230/226?formula=tricorn', 0, 0, 32)],
  ['the Burning Ship', patchAt('9/230/226?formula=burning-ship', 0, 0, 32)],
])('%s have no atlas', (_name, { grid, rule }) => {
  expect(compute(kernel, grid, rule).progress.stock.atlas).toBeUndefined();
});

test('a tile whose samples end soon builds no cell', () => {
  const { atlas } = draw(jobOf('10/420/479')).progress.stock;
  expect(atlas.groups.some(Boolean)).toBe(false);
});
