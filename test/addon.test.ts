import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { placeNamed } from '../bench/places.js';
import { buildJumps } from '../dist/fractal/deep/jumps.js';
import { growReference, startReference } from '../dist/fractal/deep/reference.js';
import { startingSeries } from '../dist/fractal/direct/series.js';
import { nativeKernels, portableKernel } from '../dist/native/loader.js';
import { centreOf } from '../dist/plane/grid.js';
import { blockOf, compute, miniatureOf, ruleOf } from './support/compute.js';
import { disagreements, KERNEL_CASES } from './support/kernel-cases.js';

const kernels = nativeKernels();
const [fastest] = kernels;

describe.each(kernels)('$name', (kernel) => {
  test.each(KERNEL_CASES)('agrees with the portable kernel on %s', (_name, grid, rule) => {
    expect(disagreements(kernel, grid, rule)).toEqual([]);
  });
});

describe('reference orbits', () => {
  function orbitsOf(point, length) {
    return [portableKernel, fastest].map((kernel) => {
      const reference = startReference(point);
      // In two goes, so that the second starts from the tail that the first left.
      for (const until of [Math.ceil(length / 3), length]) growReference(reference, until, kernel, () => false);
      return reference;
    });
  }

  function expectAlike(point, length) {
    const [expected, actual] = orbitsOf(point, length);
    expect([actual.last, actual.crossing, actual.ended]).toEqual([expected.last, expected.crossing, expected.ended]);
    for (let n = 0; n <= expected.last; n++) {
      const [[x, y, fine], [otherX, otherY, otherFine]] = [expected, actual].map(({ points }) =>
        points.subarray(3 * n),
      );
      const scale = 2 ** (Math.min(0, otherFine) - Math.min(0, fine));
      expect(Math.hypot(x - otherX * scale, y - otherY * scale)).toBeLessThanOrEqual(1e-12 * Math.hypot(x, y));
      expect(Math.max(0, otherFine)).toBeCloseTo(Math.max(0, fine), 6);
    }
  }

  test('agree with BigInt at any precision and in all four quadrants', () => {
    const part = (bits) =>
      fc.bigInt(-(3n << BigInt(bits - 1)), 3n << BigInt(bits - 1)).map((value) => value + (1n << BigInt(bits - 20)));
    const point = fc
      .integer({ min: 2, max: 40 })
      .chain((limbs) => fc.record({ re: part(64 * limbs), im: part(64 * limbs), bits: fc.constant(64 * limbs) }));
    fc.assert(
      fc.property(point, (each) => expectAlike(each, 30)),
      { numRuns: 60 },
    );
  });

  test('agree where a point is too near to 0 for a double', () => {
    expectAlike(centreOf(blockOf(placeNamed('morph-4073'))), 9700);
  });

  test('agree on how near the circle a point is', () => {
    for (const side of [1n, -1n]) expectAlike({ re: -(2n << 1024n) + (side << 200n), im: 1n << 199n, bits: 1024 }, 400);
  });
});

describe('the addon checks what it is handed', () => {
  const { sheet, path } = compute(fastest, miniatureOf(placeNamed('morph-52'), 8), ruleOf()).progress.rounds;
  const chunk = { samples: Int32Array.of(0, 63), until: 100, fuel: 1e6 };
  const reference = startReference({ re: 1n, im: 1n, bits: 128 });
  const recipe = { table: new Int32Array(2048), offset: 0, density: 1, sampleWidth: 1, shaded: true, relief: true };

  test.each([
    ['records', () => fastest.advanceDirect({ ...sheet, records: sheet.records.subarray(1) }, chunk)],
    ['counts', () => fastest.advanceDirect({ ...sheet, counts: new Uint8Array(1024) }, chunk)],
    ['slopesY', () => fastest.advanceDirect({ ...sheet, slopesY: new Float32Array(63) }, chunk)],
    ['columns', () => fastest.advanceDirect({ ...sheet, columns: new Float64Array(7) }, chunk)],
    ['width', () => fastest.advanceDirect({ ...sheet, width: Number.NaN }, chunk)],
    ['samples', () => fastest.advanceDirect(sheet, { ...chunk, samples: Int32Array.of(64) })],
    ['samples', () => fastest.advanceDirect(sheet, { ...chunk, samples: Int32Array.of(-1) })],
    [
      'samples',
      () => fastest.advancePerturbed(sheet, { ...chunk, samples: new Int32Array(5000) }, path.orbit, path.jumps),
    ],
    ['pending', () => fastest.openDirect(sheet, startingSeries(sheet), new Int32Array(63))],
    [
      'terms',
      () => fastest.openDirect(sheet, { ...startingSeries(sheet), terms: new Float64Array(1) }, new Int32Array(64)),
    ],
    ['points', () => fastest.advancePerturbed(sheet, chunk, { ...path.orbit, last: 1e6 }, path.jumps)],
    ['jumps', () => fastest.advancePerturbed(sheet, chunk, path.orbit, path.jumps.subarray(0, 14))],
    ['points', () => fastest.extendReference(reference, 5)],
    ['bits', () => fastest.extendReference({ ...reference, bits: 100 }, 0)],
    ['re', () => fastest.extendReference({ ...reference, re: 1n << 4000n }, 0)],
    ['table', () => fastest.colourSmooth(sheet, { ...recipe, table: new Int32Array(16) }, new Int32Array(64))],
    ['out', () => fastest.colourSmooth(sheet, recipe, new Int32Array(63))],
  ])('and refuses bad %s', (name, call) => {
    expect(call).toThrow(`kernel argument '${name}'`);
  });

  test('and refuses arguments of any other kind', () => {
    const method = fc.constantFrom(
      'openDirect',
      'advanceDirect',
      'advancePerturbed',
      'extendReference',
      'colourSmooth',
    );
    fc.assert(
      fc.property(method, fc.array(fc.anything(), { maxLength: 4 }), (name, args) => {
        expect(() => fastest[name](...args)).toThrow();
      }),
    );
  });

  test('and leaves a record alone whose index is not on the orbit', () => {
    const records = new Float64Array(sheet.records.length);
    records.set([5, 1, 1, 1, 1, -60, 1e9, 0]);
    const spent = fastest.advancePerturbed(
      { ...sheet, records },
      { ...chunk, samples: Int32Array.of(0) },
      path.orbit,
      buildJumps(path.orbit, -50),
    );
    expect([spent, records[0]]).toEqual([0, 5]);
  });
});
