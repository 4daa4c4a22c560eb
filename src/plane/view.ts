import { FORMULAS, type Outline } from './formula.js';
import { zoomOfPixel } from './grid.js';

/** What a view is drawn on. */
export interface Medium {
  /** The size of a view that names none. */
  readonly width: number;
  readonly height: number;
  /** A cell's height over its width: 2 for the characters of a terminal. */
  readonly cellShape: 1 | 2;
}

export const PICTURE: Medium = { width: 1024, height: 768, cellShape: 1 };
export const FILM: Medium = { width: 1920, height: 1080, cellShape: 1 };
export const TEXT: Medium = { width: 80, height: 32, cellShape: 2 };

/** The zoom at which the whole set just fits. */
export function wholeSetZoom(width: number, height: number, outline: Outline = FORMULAS.mandelbrot.outline): number {
  return zoomOfPixel(Math.log2(Math.max(outline.width / width, outline.height / height)));
}

/** A rectangle of the plane in fixed point. */
export interface Box {
  readonly left: bigint;
  readonly bottom: bigint;
  readonly right: bigint;
  readonly top: bigint;
  readonly bits: number;
}
