// Lattices and probes are shortcuts: they save steps, and change nothing.
import { describe, expect, test } from 'vitest';
import { portableKernel } from '../../../dist/native/loader.js';
import { tileGrid } from '../../../dist/plane/tile.js';
import { compute, kernel, patchOf, ruleOf, stableDifferences, stepsPerSample, view } from '../../support/compute.js';
import { descend } from '../../support/descend.js';

const both = (own, grid, changes) =>
  [true, false].map((shortcuts) => compute(own, grid, ruleOf({ ...changes, shortcuts })));

describe.each([{ power: 3 }, { formula: 'tricorn' }, { formula: 'burning-ship' }, { formula: 'buffalo', power: 3 }])(
  '%o',
  (choice) => {
    const tiles = descend(kernel, { z: 0, x: 0n, y: 0n }, [22, 38, 70], 3, choice);

    test.each([0, 1, 2])('has the same counts and the same picture with lattices, in tile %i', (at) => {
      const grid = patchOf(tileGrid(tiles[at]), 100, 100, 45);
      const [on, off] = both(kernel, grid, { ...choice, iterations: 20_000 });
      expect(stableDifferences(on, off)).toEqual([]);
      const [picture, plain] = both(kernel, grid, {
        ...choice,
        iterations: 20_000,
        picture: { pixelSide: 1, isScalar: true },
      });
      const resolving = ({ counts, fractions }, sample) => counts[sample] && counts[sample] + fractions[sample];
      const unlike = [...plain.counts.keys()].filter(
        (sample) =>
          Math.abs(resolving(picture, sample) - resolving(plain, sample)) >
          8 + (plain.counts[sample] && plain.paces[sample] / 2),
      );
      expect(unlike.length).toBeLessThan(0.02 * plain.counts.length);
    });
  },
);

describe.each([kernel, portableKernel])('the $name kernel', (own) => {
  test.each([
    ['the cubic set', view('0.3849', '0.0001', 18, 32), { power: 3 }],
    ['the Tricorn', view('-1.25', '0.02', 24, 32), { formula: 'tricorn' }],
  ])('takes most steps of a picture of %s in lattices', (_name, grid, choice) => {
    const [on, off] = both(own, grid, { ...choice, iterations: 1000, picture: { pixelSide: 1 } });
    expect(stepsPerSample(on)).toBeLessThan(stepsPerSample(off) / 2);
  });

  test.each([
    ['the cubic set', view('0.02', '0.77', 7, 40), { power: 3 }],
    ['the Tricorn', view('-1.2', '0', 2, 40), { formula: 'tricorn' }],
    ['an odd period of the Tricorn', view('-1.759', '0', 5.5, 40), { formula: 'tricorn' }],
    ['the set of power 6', view('0.57', '0', 2, 40), { power: 6 }],
  ])('lets no probe mark an escaping sample of %s as inside', (_name, grid, choice) => {
    const rule = ruleOf({ ...choice, iterations: 20_000 });
    const { counts, progress } = compute(kernel, grid, { ...rule, shortcuts: false });
    const { sheet } = progress.rounds;
    const placeOf = (at) => [sheet.res[at % 40], sheet.ims[Math.floor(at / 40)]];
    const [probed, escaped] = [
      [...counts.keys()].filter((at) => at % 7 === 0),
      [...counts.keys()].filter((at) => counts[at] > 0),
    ];
    const probes = Float64Array.from(probed.flatMap((at) => [...placeOf(at), 0, 0]));
    own.probeDirect(sheet, probes, 200);
    const discs = probed
      .map((at, index) => [placeOf(at), probes[4 * index + 2], probes[4 * index + 3]])
      .filter(([, period]) => period > 0);
    expect(escaped.length).toBeGreaterThan(50);
    expect(discs.length).toBeGreaterThan(0.7 * probed.filter((at) => counts[at] === 0).length);
    const isCovered = ([x, y]) => discs.some(([[re, im], , radius]) => Math.hypot(x - re, y - im) <= radius);
    expect(escaped.map(placeOf).filter(isCovered)).toEqual([]);
  });
});
