// How a view is rotated, stretched and mirrored. An offset from its centre, right and up, is
//
//   1. mirrored top to bottom, with `reflect`;
//   2. made `stretch` times as long along the direction `stretch-angle`, and that much shorter across it;
//   3. rotated anticlockwise by `rotate`,
//
// to give the offset in the plane. Areas stay as they are, so `zoom` keeps its meaning.
import type { Position } from './position.js';

/** Takes (x, y) to (ax + by, cx + dy). */
export type Matrix = readonly [a: number, b: number, c: number, d: number];

export interface Warp {
  readonly matrix: Matrix;
  /** The point that stays where it is. */
  readonly pivot: Position;
}

export interface Transform {
  readonly rotate: number;
  readonly stretch: number;
  readonly 'stretch-angle': number;
  readonly reflect: boolean;
}

export const IDENTITY: Matrix = [1, 0, 0, 1];
export const MIRROR: Matrix = [1, 0, 0, -1];
const DEGREE = Math.PI / 180;

export function product(...matrices: readonly Matrix[]): Matrix {
  return matrices.reduce(([a, b, c, d], [e, f, g, h]) => [a * e + b * g, a * f + b * h, c * e + d * g, c * f + d * h]);
}

export function apply([a, b, c, d]: Matrix, x: number, y: number): [number, number] {
  return [a * x + b * y, c * x + d * y];
}

function determinantOf([a, b, c, d]: Matrix): number {
  return a * d - b * c;
}

export function inverseOf(matrix: Matrix): Matrix {
  const [[a, b, c, d], determinant] = [matrix, determinantOf(matrix)];
  return [d / determinant, -b / determinant, -c / determinant, a / determinant];
}

/** The largest factor by which a matrix lengthens any vector: its larger singular value. */
export function reachOf(m: Matrix): number {
  return (Math.sqrt((m[0] + m[3]) ** 2 + (m[2] - m[1]) ** 2) + Math.sqrt((m[0] - m[3]) ** 2 + (m[2] + m[1]) ** 2)) / 2;
}

/** Exact at right angles. */
export function rotation(degrees: number): Matrix {
  const [cos, sin] = [Math.cos, Math.sin]
    .map((wave) => wave(DEGREE * degrees))
    .map((part) => (degrees % 90 ? part : Math.round(part)));
  return [cos, -sin, sin, cos];
}

export function stretching(factor: number, degrees: number): Matrix {
  return factor === 1 ? IDENTITY : product(rotation(degrees), [factor, 0, 0, 1 / factor], rotation(-degrees));
}

export function matrixOf({ rotate, stretch, 'stretch-angle': angle, reflect }: Transform): Matrix {
  return product(rotation(rotate), stretching(stretch, angle), reflect ? MIRROR : IDENTITY);
}

/** Decomposes a matrix into a transform, whose stretch is at least 1, and a uniform scale. */
export function transformOf(matrix: Matrix): Transform & { scale: number } {
  const determinant = determinantOf(matrix);
  const [a, b, c, d] = product(matrix, determinant < 0 ? MIRROR : IDENTITY);
  // A 2 x 2 matrix is the sum of a scaled rotation and a scaled reflection. These are their angles.
  const [rotated, mirrored] = [Math.atan2(c - b, a + d), Math.atan2(c + b, a - d)];
  const scale = Math.sqrt(Math.abs(determinant));
  const [rotate, angle] = [rotated / DEGREE, (mirrored - rotated) / 2 / DEGREE];
  return { rotate, stretch: reachOf(matrix) / scale, 'stretch-angle': angle, reflect: determinant < 0, scale };
}

export function isSameMatrix(a: Matrix, b: Matrix): boolean {
  return a.every((entry, at) => entry === b[at]);
}
