import { fixedLog2, numberToFixed, rescale } from './fixed.js';
import type { Position } from './position.js';
import { reachOf, type Warp } from './warp.js';

/** A rectangle of the plane cut into cells, each sampled at its centre. Positions are fixed point. */
export interface Grid {
  readonly left: bigint;
  readonly top: bigint;
  /** A cell's width and height. Rows go down, so `stepIm` is subtracted. */
  readonly stepRe: bigint;
  readonly stepIm: bigint;
  readonly bits: number;
  readonly width: number;
  readonly height: number;
  /** Rotates, stretches or mirrors the grid. The other members describe it before that. */
  readonly warp?: Warp;
}

/** A rectangle of a grid's cells. */
export interface Rectangle {
  readonly column: number;
  readonly row: number;
  readonly width: number;
  readonly height: number;
}

/** A pixel at zoom 0 is 2^-5 wide. */
const ZOOM_0_BITS = 5;
/** Positions have this many more bits than it takes to tell pixels apart. */
const GUARD_BITS = 72;

export function pixelLog2(zoom: number): number {
  return -zoom - ZOOM_0_BITS;
}

export function zoomOfPixel(sizeLog2: number): number {
  return -sizeLog2 - ZOOM_0_BITS;
}

export function bitsAt(zoom: number): number {
  return Math.ceil(-pixelLog2(zoom)) + GUARD_BITS;
}

export function finerStep({ stepRe, stepIm }: Grid): bigint {
  return stepRe < stepIm ? stepRe : stepIm;
}

export function zoomOf(grid: Grid): number {
  return zoomOfPixel(fixedLog2(finerStep(grid), grid.bits));
}

export function centreOf(grid: Grid): Position {
  return {
    re: grid.left + (grid.stepRe * BigInt(grid.width)) / 2n,
    im: grid.top - (grid.stepIm * BigInt(grid.height)) / 2n,
    bits: grid.bits,
  };
}

/** Applies the grid's warp, if it has one, to a point. */
export function warped({ warp }: Grid, point: Position): Position {
  if (!warp) return point;
  const { bits } = point;
  const [re, im] = [warp.pivot.re, warp.pivot.im].map((part) => rescale(part, warp.pivot.bits, bits));
  const [a, b, c, d] = warp.matrix.map((entry) => numberToFixed(entry, 128));
  const [x, y] = [point.re - re, point.im - im];
  return { re: re + ((a * x + b * y) >> 128n), im: im + ((c * x + d * y) >> 128n), bits };
}

/** The factor by which the warp lengthens the grid in one direction and shortens it in the other, rounded. */
export function stretchOf({ warp }: Grid): number {
  return warp ? Math.round(reachOf(warp.matrix)) : 1;
}

/** A grid without a warp that has about the finest spacing of a warped one, and about its greatest extent. */
export function hullOf(grid: Grid): Grid {
  if (!grid.warp) return grid;
  const [{ re, im, bits }, stretch] = [warped(grid, centreOf(grid)), stretchOf(grid)];
  const [stepRe, stepIm] = [grid.stepRe, grid.stepIm].map((step) => step / BigInt(stretch));
  const [width, height] = [grid.width, grid.height].map((side) => side * stretch ** 2);
  const [left, top] = [re - (stepRe * BigInt(width)) / 2n, im + (stepIm * BigInt(height)) / 2n];
  return { left, top, stepRe, stepIm, bits, width, height };
}

/** A rectangle of the grid, with every cell cut into `samples` by `samples`. */
export function subgrid(grid: Grid, rectangle: Rectangle, samples: number): Grid {
  return {
    left: grid.left + grid.stepRe * BigInt(rectangle.column),
    top: grid.top - grid.stepIm * BigInt(rectangle.row),
    stepRe: grid.stepRe / BigInt(samples),
    stepIm: grid.stepIm / BigInt(samples),
    bits: grid.bits,
    width: rectangle.width * samples,
    height: rectangle.height * samples,
    warp: grid.warp,
  };
}

/** The same region in at most `side` cells each way. */
export function coarsen(grid: Grid, side: number): Grid {
  const [width, height] = [Math.min(side, grid.width), Math.min(side, grid.height)];
  const stepRe = (grid.stepRe * BigInt(grid.width)) / BigInt(width);
  return { ...grid, width, height, stepRe, stepIm: (grid.stepIm * BigInt(grid.height)) / BigInt(height) };
}

/** Squares of `side` cells that cover the grid, in reading order; smaller at its right and lower edge. */
export function rectanglesOf(grid: Grid, side: number): Rectangle[] {
  const rectangles: Rectangle[] = [];
  for (let row = 0; row < grid.height; row += side) {
    for (let column = 0; column < grid.width; column += side) {
      rectangles.push({
        column,
        row,
        width: Math.min(side, grid.width - column),
        height: Math.min(side, grid.height - row),
      });
    }
  }
  return rectangles;
}
