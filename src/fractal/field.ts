import type { Matrix } from '../plane/warp.js';

/** What is known of each sample of a grid, row by row. */
export interface Field {
  readonly width: number;
  readonly height: number;
  /**
   * The escape count, or the iteration at which a picture's sample was stopped in a thicket. It is 0 for a sample that
   * did not escape, and the other arrays mean nothing there.
   */
  readonly counts: Uint32Array;
  /**
   * The smooth count less the count. The smooth count is n + 1 - log2 log2 |z_n| at the first |z_n| > 256. In a
   * picture, the resolving count (see rounds/resolving.ts) takes the place of the smooth count.
   */
  readonly fractions: Float32Array;
  /**
   * The vector z ln|z| / z', in samples, with the imaginary axis up. It points away from the set, and its
   * length estimates the distance to it. Empty unless the rule asks for slopes.
   */
  readonly slopesX: Float32Array;
  readonly slopesY: Float32Array;
  /** The steps that the derivative took to double, while it passed between the thresholds. Only pictures have these. */
  readonly paces: Float32Array;
}

/** Converts slopes from the plane's axes to those of a warped grid, whose axes are the columns of the matrix. */
export function rotateSlopes({ slopesX, slopesY }: Field, [a, b, c, d]: Matrix): void {
  for (let sample = 0; sample < slopesX.length; sample++) {
    // A slope is a gradient over its squared length.
    const x = a * slopesX[sample] + c * slopesY[sample];
    const y = b * slopesX[sample] + d * slopesY[sample];
    const scale = (slopesX[sample] ** 2 + slopesY[sample] ** 2) / (x * x + y * y) || 0;
    slopesX[sample] = x * scale;
    slopesY[sample] = y * scale;
  }
}
