// Chooses the method that computes a grid, and decides whether the grid needs a reference orbit.
import { fixedToNumber } from '../plane/fixed.js';
import { formulaOf, isQuadratic } from '../plane/formula.js';
import { centreOf, type Grid, pixelLog2, warped, zoomOf } from '../plane/grid.js';
import { LAST_DIRECT_ZOOM } from '../plane/limits.js';
import { IDENTITY, reachOf } from '../plane/warp.js';
import { general } from './general/general.js';
import type { Method, MethodName } from './method.js';
import { quadratic } from './quadratic/quadratic.js';
import { hasStandardTest, type Rule } from './rule.js';

export const METHODS: Readonly<Record<MethodName, Method>> = { quadratic, general };

/**
 * The least difference between two samples that doubles keep safely, as a power of two. It matters in a Julia set,
 * where no δc sets the samples apart again once rounding has merged them.
 */
const LEAST_DIRECT_GAP_LOG2 = -50;

export function needsPerturbation(grid: Grid, rule: Rule): boolean {
  if (!hasStandardTest(rule)) return false;
  const zoom = zoomOf(grid) + Math.log2(reachOf(grid.warp?.matrix ?? IDENTITY));
  if (zoom > LAST_DIRECT_ZOOM + 1e-9) return true;
  if (!rule.julia) return false;
  // Near 0, a step raises the distance between two samples to the formula's power. For z² + c, only a view of 0 itself
  // comes near enough for that to matter.
  const { re, im, bits } = warped(grid, centreOf(grid));
  const away =
    Math.hypot(fixedToNumber(re, bits), fixedToNumber(im, bits)) - 2 ** pixelLog2(zoom) * (grid.width + grid.height);
  const nearestLog2 = Math.max(pixelLog2(zoom), isQuadratic(rule) ? Math.log2(Math.max(0, away)) : pixelLog2(zoom));
  return pixelLog2(zoom) + (formulaOf(rule).power - 1) * nearestLog2 < LEAST_DIRECT_GAP_LOG2;
}

/** The quadratic method takes the Mandelbrot set, and its Julia sets where they need no perturbation. */
export function methodFor(grid: Grid, rule: Rule): Method {
  return isQuadratic(rule) && !(rule.julia && needsPerturbation(grid, rule)) ? quadratic : general;
}

export function methodForPoint(rule: Rule): Method {
  return isQuadratic(rule) && !rule.julia ? quadratic : general;
}
