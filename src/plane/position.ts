import { fixedLog2, rescale } from './fixed.js';

/** A point of the plane in fixed point, with `bits` after the point. */
export interface Position {
  readonly re: bigint;
  readonly im: bigint;
  readonly bits: number;
}

export function subtract(a: Position, b: Position, bits = Math.max(a.bits, b.bits)): Position {
  const part = (name: 're' | 'im') => rescale(a[name], a.bits, bits) - rescale(b[name], b.bits, bits);
  return { re: part('re'), im: part('im'), bits };
}

/** log2 of the distance between two points, along the axis on which they are further apart. */
export function distanceLog2(a: Position, b: Position): number {
  const { re, im, bits } = subtract(a, b);
  return Math.max(fixedLog2(re, bits), fixedLog2(im, bits));
}

export const ORIGIN: Position = { re: 0n, im: 0n, bits: 0 };
