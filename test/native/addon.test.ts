import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { placeNamed } from '../../bench/places.js';
import { BLOCK, DIRECT, LATTICE, ROW, ROW_NEXT, SAMPLE, ZERO_EXPONENT } from '../../dist/fractal/constants.js';
import { growOrbit, startGrowth } from '../../dist/fractal/quadratic/deep/growth.js';
import { completeReference } from '../../dist/fractal/reference.js';
import { nativeKernels, portableKernel } from '../../dist/native/loader.js';
import { centreOf } from '../../dist/plane/grid.js';
import { blockOf, compute, miniatureOf, ruleOf } from '../support/compute.js';
import { disagreements, KERNEL_CASES } from '../support/kernel-cases.js';

const kernels = nativeKernels();
const [fastest] = kernels;

describe.each(kernels)('$name', (kernel) => {
  test.each(KERNEL_CASES)('agrees with the portable kernel on %s', { tags: 'long' }, (_name, grid, rule) => {
    expect(disagreements(kernel, grid, rule)).toEqual([]);
  });

  test.each(['minibrot-107', 'minibrot-1012'])('proves the discs that the portable kernel does around %s', (name) => {
    const { progress, reference } = compute(kernel, miniatureOf(placeNamed(name), 12), ruleOf());
    completeReference(reference, 1e7, kernel, () => false);
    const { sheet } = progress.rounds;
    const probesOf = (own, period) => {
      const probes = Float64Array.from(
        [...sheet.rows].flatMap((y) => [...sheet.columns].flatMap((x) => [x, y, period, 0])),
      );
      own.probePerturbed(sheet, probes, 4 * reference.length, reference);
      return Array.from({ length: 144 }, (_, at) => probes[4 * at + 2] && probes[4 * at + 3]);
    };
    for (const period of [0, reference.length]) {
      const radii = probesOf(portableKernel, period);
      expect(radii.filter(Boolean).length).toBeGreaterThan(1);
      expect(probesOf(kernel, period)).toEqual(radii.map((radius) => expect.closeTo(radius, 1)));
    }
  });
});

describe('reference orbits', () => {
  function orbitsOf(point, length) {
    return [portableKernel, fastest].map((kernel) => {
      const reference = startGrowth(point);
      // In two calls, so that the second starts from the tail that the first left.
      for (const until of [Math.ceil(length / 3), length])
        while (!growOrbit(reference, { until, nearLog2: 2 * ZERO_EXPONENT, driftLog2: 0 }, kernel));
      return reference;
    });
  }

  function expectAlike(point, length) {
    const [expected, actual] = orbitsOf(point, length);
    expect([actual.length, actual.count, actual.end]).toEqual([expected.length, expected.count, expected.end]);
    // With no drift allowed, every point is a waypoint.
    for (let n = 0, rows = [0, 0]; n <= expected.length; n++) {
      const [[x, y, fine], [otherX, otherY, otherFine]] = [expected, actual].map(({ table }, at) =>
        table.subarray(ROW * rows[at]),
      );
      rows = [expected, actual].map(({ table }, at) => table[ROW * rows[at] + ROW_NEXT]);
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

  test.each([3968, 4416, 4544, 5760, 9024, 9152, 18_496, 40_000, 200_000])(
    'agree to the last bits at %i bits, around each length of transform',
    (bits) => {
      const tailOf = (kernel, point) => {
        const reference = startGrowth(point);
        growOrbit(reference, { until: 6, nearLog2: 2 * ZERO_EXPONENT }, kernel);
        return reference;
      };
      const one = 1n << BigInt(bits);
      // In the second point, every piece of every digit is as large as can be.
      const worst = (one * 131_071n) / 262_143n;
      for (const point of [
        { re: -(one * 10n ** 50n) / (3n ** 105n + 2n), im: (one * 7n ** 40n) / 11n ** 33n, bits },
        { re: -worst, im: worst, bits },
      ]) {
        const expected = tailOf(portableKernel, point);
        for (const kernel of kernels)
          for (const part of ['x', 'y'])
            expect(Math.abs(Number(tailOf(kernel, point)[part] - expected[part]))).toBeLessThan(1000);
      }
    },
  );

  test('agree where a point is too near to 0 for a double', () => {
    expectAlike(centreOf(blockOf(placeNamed('morph-4073'))), 9700);
  });

  test('agree on how near the circle a point is', () => {
    for (const side of [1n, -1n]) expectAlike({ re: -(2n << 1024n) + (side << 200n), im: 1n << 199n, bits: 1024 }, 400);
  });
});

describe('the addon checks what it is handed', () => {
  const { progress, reference: orbit } = compute(
    fastest,
    miniatureOf(placeNamed('morph-52'), 8),
    ruleOf({ picture: { pixelSide: 1 } }),
  );
  const { sheet } = progress.rounds;
  const recordOf = (size, ...fields) => Float64Array.from({ length: size }, (_, at) => fields[at] ?? 0);
  const chunk = { records: recordOf(SAMPLE, 63, 0, DIRECT), until: 100, fuel: 1e6 };
  const block = recordOf(BLOCK);
  const ship = placeNamed('ship-morph-361');
  const general = compute(fastest, miniatureOf(ship, 8), ruleOf({ formula: ship.formula, iterations: 5000 }));
  const [generalSheet, generalOrbit] = [general.progress.rounds.sheet, general.reference];
  const tail = startGrowth({ re: 1n, im: 1n, bits: 128 });
  const extension = { until: 5, nearLog2: -100, driftLog2: 10, segments: 1 };
  const roomy = { ...tail, table: new Float64Array(2 * ROW) };
  const table = new Int32Array(2048);
  const raster = { pixels: new Uint8Array(12), width: 2, height: 2 };
  const spread = { firsts: Int32Array.of(0, 1), weights: Float32Array.of(1, 1), taps: 1 };
  const recipe = {
    table,
    lights: table,
    shadows: table,
    hasFineInk: false,
    offset: 0,
    density: 1,
    sampleWidth: 1,
    shaded: true,
    relief: true,
  };

  test.each([
    ['counts', () => fastest.advanceDirect({ ...sheet, counts: new Uint8Array(1024) }, chunk)],
    ['slopesY', () => fastest.advanceDirect({ ...sheet, slopesY: new Float32Array(63) }, chunk)],
    ['paces', () => fastest.advanceDirect({ ...sheet, paces: new Float32Array(63) }, chunk)],
    ['columns', () => fastest.advanceDirect({ ...sheet, columns: new Float64Array(7) }, chunk)],
    ['res', () => fastest.markBulbs({ ...sheet, res: new Float64Array(7) })],
    ['width', () => fastest.advanceDirect({ ...sheet, width: Number.NaN }, chunk)],
    ['records', () => fastest.advancePerturbed(sheet, { ...chunk, records: new Float64Array(5000 * SAMPLE) }, orbit)],
    ['out', () => fastest.openBlocks(sheet, block, orbit, new Float64Array(63 * SAMPLE))],
    ['out', () => fastest.splitBlocks(sheet, block, new Float64Array(15 * BLOCK))],
    ['out', () => fastest.keepUndecided(sheet, block, { size: BLOCK, isBlock: true }, new Float64Array(SAMPLE))],
    ['cells', () => fastest.advanceByAtlas(sheet, chunk, { ...progress.stock.atlas, cells: new Float64Array(999) })],
    ['groups', () => fastest.advanceByAtlas(sheet, chunk, { ...progress.stock.atlas, groups: new Float64Array(9) })],
    ['listed', () => fastest.takeCensus(sheet, 100, new Int32Array(64))],
    ['table', () => fastest.advancePerturbed(sheet, chunk, { ...orbit, rows: 1e6 })],
    ['last', () => fastest.advancePerturbed(sheet, chunk, { ...orbit, last: orbit.rows })],
    ['axes', () => fastest.advanceGeneralDirect({ ...generalSheet, axes: new Float64Array(3) }, chunk)],
    ['power', () => fastest.advanceGeneralDirect({ ...generalSheet, power: 1e9 }, chunk)],
    ['table', () => fastest.advanceGeneralPerturbed(generalSheet, chunk, { ...generalOrbit, last: 1e7 })],
    [
      'zero',
      () => fastest.advanceGeneralPerturbed(generalSheet, chunk, { ...generalOrbit, zero: generalOrbit.last + 1 }),
    ],
    ['table', () => fastest.extendOrbit(tail, extension)],
    ['table', () => fastest.addPoints(generalOrbit, generalOrbit.exact, 60_000, 0)],
    [
      'z',
      () =>
        fastest.addPoints(
          { ...generalOrbit, last: 0 },
          { ...generalOrbit.exact, z: { re: 99n << BigInt(generalOrbit.exact.c.bits), im: 0n } },
          1,
          0,
        ),
    ],
    ['out', () => fastest.openLattices(generalSheet, new Float64Array(LATTICE), new Float64Array(63 * SAMPLE))],
    ['bits', () => fastest.extendOrbit({ ...roomy, bits: 200 }, extension)],
    ['re', () => fastest.extendOrbit({ ...roomy, re: 1n << 4000n }, extension)],
    ['pixels', () => fastest.resample({ ...raster, width: 3 }, { columns: spread, rows: spread, opacity: 1 }, raster)],
    [
      'firsts',
      () =>
        fastest.resample(
          raster,
          { columns: { ...spread, firsts: Int32Array.of(0, 2) }, rows: spread, opacity: 1 },
          raster,
        ),
    ],
    ['from', () => fastest.advanceDirect({ ...sheet, thresholds: { ...sheet.thresholds, from: Number.NaN } }, chunk)],
    ['table', () => fastest.probePerturbed(sheet, new Float64Array(4), 100, { ...orbit, rows: 1e6 })],
    ['horizon', () => fastest.probeDirect(sheet, new Float64Array(4), Number.NaN)],
    ['table', () => fastest.colourSmooth(sheet, { ...recipe, table: new Int32Array(16) }, new Int32Array(64))],
    ['shadows', () => fastest.colourStructure(sheet, { ...recipe, shadows: new Int32Array(16) }, new Int32Array(64))],
    ['out', () => fastest.colourSmooth(sheet, recipe, new Int32Array(63))],
  ])('and refuses bad %s', (name, call) => {
    expect(call).toThrow(`kernel argument '${name}'`);
  });

  test('and refuses arguments of any other kind', () => {
    const method = fc.constantFrom(...Object.keys(portableKernel).filter((name) => name !== 'name'));
    fc.assert(
      fc.property(method, fc.array(fc.anything(), { maxLength: 4 }), (name, args) => {
        expect(() => fastest[name](...args)).toThrow();
      }),
    );
  });

  test('and keeps to its fuel, and within the table, whatever sample and place a record names', () => {
    fc.assert(
      fc.property(fc.double(), fc.double(), (sample, place) => {
        const blank = { ...sheet, counts: new Uint32Array(64) };
        const samples = { ...chunk, records: recordOf(SAMPLE, sample, 8, place, 1, 1, -60, 1, 1, 1, 1), fuel: 1000 };
        const blocks = {
          ...samples,
          atlasCost: 1,
          records: recordOf(BLOCK, sample, 8, place, 1, 1, -60, 1, 1, 1, 1),
        };
        expect(
          fastest.advancePerturbed(blank, samples, orbit) + fastest.advanceBlocks(blank, blocks, orbit),
        ).toBeLessThan(2100);
        const direct = { ...samples, records: recordOf(SAMPLE, sample, 8, DIRECT, 0, 0, 0, place, sample, place, 1) };
        expect(fastest.advanceByAtlas(blank, direct, progress.stock.atlas)).toBeLessThan(1e6);
        expect(
          fastest.advanceGeneralPerturbed({ ...generalSheet, counts: new Uint32Array(64) }, samples, generalOrbit),
        ).toBeLessThan(1100);
      }),
    );
  });
});
