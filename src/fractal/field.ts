import { takeBuffer } from './spare-buffers.js';

/** What is known of each sample of a grid, row by row. */
export interface Field {
  readonly width: number;
  readonly height: number;
  /** The escape count, or 0. The other arrays mean nothing where it is 0. */
  readonly counts: Uint32Array;
  /** The smooth count less the count. The smooth count is n + 1 - log2 log2 |z_n| at the first |z_n| > 256. */
  readonly fractions: Float32Array;
  /**
   * The vector z ln|z| / z', in samples, with the imaginary axis up. It points away from the set, and its
   * length estimates the distance to it. Empty unless the rule asks for slopes.
   */
  readonly slopesX: Float32Array;
  readonly slopesY: Float32Array;
}

/** A field in one buffer. */
export function createField(width: number, height: number, slopes: boolean): Field {
  const samples = width * height;
  const buffer = takeBuffer(samples * (slopes ? 16 : 8));
  const plane = (index: number, used: boolean) =>
    new Float32Array(buffer, used ? 4 * samples * index : 0, used ? samples : 0);
  const counts = new Uint32Array(buffer, 0, samples).fill(0);
  return { width, height, counts, fractions: plane(1, true), slopesX: plane(2, slopes), slopesY: plane(3, slopes) };
}
