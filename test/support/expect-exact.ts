import { expect } from 'vitest';
import { referenceFor } from '../../dist/fractal/reference.js';
import { portableKernel } from '../../dist/native/loader.js';
import { isQuadratic } from '../../dist/plane/formula.js';
import { tileGrid } from '../../dist/plane/tile.js';
import { compute, kernel, patchOf, ruleOf } from './compute.js';
import { isStable, pixelCount } from './exact.js';

/**
 * Holds some pixels of a tile, on both kernels, against plain BigInt iteration. Returns the counts that were found.
 * A pixel whose count changes when it moves by a hair is passed over, unless `isStrict`.
 */
export function expectExact(tile, changes, pixels, isStrict = false) {
  const [grid, rule] = [tileGrid(tile), ruleOf(changes)];
  const reference = referenceFor(grid, rule);
  // Blocks start from the whole tile. Without them a sample depends only on those in its vector.
  const whole = isQuadratic(rule) && !rule.julia ? compute(kernel, grid, rule, { reference }) : undefined;
  const countAt = (own, column, row, side) =>
    compute(own, patchOf(grid, column, row, side), rule, { reference }).counts[0];
  return pixels.map(([column, row]) => {
    const exact = pixelCount(tile, column, row, rule);
    const found = [
      whole?.counts[256 * row + column] ?? countAt(kernel, column, row, 4),
      countAt(portableKernel, column, row, 1),
    ];
    if (found.some((count) => count !== exact) && (isStrict || isStable(tile, column, row, rule, exact)))
      expect(found, `pixel ${column}, ${row} at zoom ${tile.z}`).toEqual([exact, exact]);
    return found[0];
  });
}
