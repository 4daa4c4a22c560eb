import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { offsetsOf } from '../../dist/fractal/rounds/sheet.js';
import { readParameters } from '../../dist/input/parameter.js';
import { viewGrid, viewParameters } from '../../dist/input/view.js';
import { rectanglesOf, zoomOf } from '../../dist/plane/grid.js';

const gridOf = (given) => viewGrid(readParameters(viewParameters(10_000), given), 10_000);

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

  test('rectangles cover a grid once', () => {
    const side = fc.integer({ min: 1, max: 900 });
    fc.assert(
      fc.property(side, side, (width, height) => {
        const blocks = rectanglesOf({ width, height }, 256);
        expect(blocks.reduce((sum, block) => sum + block.width * block.height, 0)).toBe(width * height);
        expect(blocks.at(-1).column + blocks.at(-1).width).toBe(width);
      }),
    );
  });
});
