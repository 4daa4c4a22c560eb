import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { offsetsOf } from '../dist/fractal/sheet.js';
import { readParameters } from '../dist/input/parameter.js';
import { parseTileAddress } from '../dist/input/tile-address.js';
import { readBox, viewGrid, viewParameters } from '../dist/input/view.js';
import { decimalToFixed, formatFixed, parseDecimal } from '../dist/plane/decimal.js';
import { fixedLog2, fixedToNumber, numberToFixed } from '../dist/plane/fixed.js';
import { blocksOf, centreOf, zoomOf } from '../dist/plane/grid.js';
import { tileAt, tileGrid } from '../dist/plane/tile.js';
import { countTiles, tileRange, tilesIn } from '../dist/plane/tile-range.js';

const addressUpTo = (deepest) =>
  fc.nat(deepest).chain((z) => {
    const index = fc.bigInt(0n, 2n ** BigInt(z) - 1n);
    return fc.record({ z: fc.constant(z), x: index, y: index });
  });
const gridOf = (given) => viewGrid(readParameters(viewParameters(10_000), given), 10_000);

describe('tiles', () => {
  test('a pixel is sampled at -4 + (256x + i + 1/2) 2^(-z-5), with the imaginary axis up', () => {
    fc.assert(
      fc.property(addressUpTo(40), fc.nat(255), ({ z, x, y }, at) => {
        const [columns, rows] = offsetsOf(tileGrid({ z, x, y }));
        expect(columns[at]).toBe(-4 + (256 * Number(x) + at + 0.5) * 2 ** (-z - 5));
        expect(rows[at]).toBe(4 - (256 * Number(y) + at + 0.5) * 2 ** (-z - 5));
      }),
    );
  });

  test('at any depth a tile holds its own centre and ends where its neighbour begins', () => {
    fc.assert(
      fc.property(addressUpTo(10_000), (address) => {
        const grid = tileGrid(address);
        const { re, im, bits } = centreOf(grid);
        const next = tileGrid({ z: address.z, x: address.x + 1n, y: address.y + 1n });
        expect(tileAt(re, im, bits, address.z)).toEqual(address);
        expect([next.left, next.top]).toEqual([grid.left + 256n * grid.stepRe, grid.top - 256n * grid.stepIm]);
      }),
    );
  });

  test('@2x is the pixels of the four tiles of the next zoom', () => {
    fc.assert(
      fc.property(addressUpTo(3000), ({ z, x, y }) => {
        expect(tileGrid({ z, x, y }, 2)).toEqual({
          ...tileGrid({ z: z + 1, x: 2n * x, y: 2n * y }),
          width: 512,
          height: 512,
        });
      }),
    );
  });

  test('an address of thousands of digits is read exactly', () => {
    fc.assert(
      fc.property(addressUpTo(10_000), ({ z, x, y }) => {
        expect(parseTileAddress({ z: `${z}`, x: `${x}`, y: `${y}` }, 10_000)).toEqual({ z, x, y });
      }),
    );
  });

  test('a box that ends on an edge between tiles takes none from beyond it', () => {
    const range = tileRange(2, readBox(['-2', '0', '0', '2.5'].map(parseDecimal), 64));
    expect([...tilesIn([range])]).toEqual([
      { z: 2, x: 1n, y: 0n },
      { z: 2, x: 1n, y: 1n },
    ]);
    expect(countTiles(tileRange(40))).toBe(4n ** 40n);
    expect(countTiles(tileRange(3, readBox(['5', '5', '6', '6'].map(parseDecimal), 64)))).toBe(0n);
  });
});

describe('numbers', () => {
  test('a decimal of any length survives fixed point', () => {
    fc.assert(
      fc.property(
        fc.constantFrom('', '-'),
        fc.nat(3),
        fc.stringMatching(/^\d{0,400}[1-9]$/),
        (sign, whole, fraction) => {
          const text = `${sign}${whole}.${fraction}`;
          const bits = 4 * fraction.length + 8;
          expect(formatFixed(decimalToFixed(parseDecimal(text), bits), bits, fraction.length)).toBe(text);
        },
      ),
    );
  });

  test('a double survives fixed point of any length', () => {
    fc.assert(
      fc.property(
        fc.double({ min: 1e-200, max: 1e3, noNaN: true }),
        fc.integer({ min: 800, max: 20_000 }),
        (value, bits) => {
          expect(fixedToNumber(numberToFixed(-value, bits), bits)).toBe(-value);
          expect(fixedLog2(numberToFixed(value, bits), bits)).toBeCloseTo(Math.log2(value), 9);
        },
      ),
    );
  });

  test('an absurd exponent is 0 or refused, without being worked out', () => {
    expect(decimalToFixed(parseDecimal('1e-999999999'), 100)).toBe(0n);
    expect(() => gridOf({ re: '1e999999999', im: '0' })).toThrow(/re must be/);
  });
});

describe('views', () => {
  test('a box is sampled at the centres of its cells, and stretched to both sizes', () => {
    const [columns, rows] = offsetsOf(gridOf({ bbox: '-2,-1,2,0', width: 4, height: 2 }));
    expect([[...columns], [...rows]]).toEqual([
      [-1.5, -0.5, 0.5, 1.5],
      [-0.25, -0.75],
    ]);
  });

  test('a box with one size keeps its shape', () => {
    expect(gridOf({ bbox: '-2,-1,1,1', width: 300 })).toMatchObject({ width: 300, height: 200 });
    expect(gridOf({ bbox: '-2,-1,1,1', height: 300 })).toMatchObject({ width: 450, height: 300 });
  });

  test('a corner is the point of the upper left pixel', () => {
    const [columns, rows] = offsetsOf(gridOf({ corner: '-2,1', step: '0.25', width: 2, height: 2 }));
    expect([[...columns], [...rows]]).toEqual([
      [-2, -1.75],
      [1, 0.75],
    ]);
  });

  test('the middle row of a box around the real axis is that axis exactly', () => {
    expect(offsetsOf(gridOf({ bbox: '-2,-1.1,1,1.1', width: 3, height: 33 }))[1][16]).toBe(0);
  });

  test('a fractional zoom is kept at any depth', () => {
    expect(zoomOf(gridOf({ re: '0', im: '1', zoom: 9876.25 }))).toBeCloseTo(9876.25, 9);
  });

  test('blocks cover a grid once', () => {
    const side = fc.integer({ min: 1, max: 900 });
    fc.assert(
      fc.property(side, side, (width, height) => {
        const blocks = blocksOf({ width, height }, 256);
        expect(blocks.reduce((sum, block) => sum + block.width * block.height, 0)).toBe(width * height);
        expect(blocks.at(-1).column + blocks.at(-1).width).toBe(width);
      }),
    );
  });
});
