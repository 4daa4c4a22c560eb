/** A point of the plane in fixed point, with `bits` after the point. */
export interface Position {
  readonly re: bigint;
  readonly im: bigint;
  readonly bits: number;
}
