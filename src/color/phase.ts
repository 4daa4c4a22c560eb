// Where in the palette a smooth count ν lies, in cycles:
//
//   phase = offset + density (drift(ν) + calm ripple(ν))
//
// The drift grows ever more slowly, so that counts from thousands to millions make a few broad bands. Alone it
// would leave a deep view flat, where all counts may lie within 30 of each other. The ripple sways to and fro
// within a few neighbouring colours at any count, and `calm` fades it where it would be finer than the pixels.

/** Counts under this get one colour, so the plane beyond the tiles can be filled to match. */
export const LEAST_SMOOTH = 1.25;
export const DRIFT_RATE = 0.2;
export const DRIFT_KNEE = 5;
/** The ripple is two waves, with these lengths in iterations and these heights in cycles. */
export const SHORT_WAVE = 56;
export const SHORT_HEIGHT = 0.1;
export const LONG_WAVE = 470;
export const LONG_HEIGHT = 0.16;

/** A smooth wave of period 1 from -1 to 1, rising through 0 at 0. */
export function wave(turns: number): number {
  const t = turns - Math.floor(turns + 0.5);
  return 16 * t * (0.5 - Math.abs(t));
}

export function drift(smooth: number): number {
  return DRIFT_RATE * Math.log2(1 + (smooth - LEAST_SMOOTH) / DRIFT_KNEE);
}

/** `distance` is in pixels. ν changes by about 1/distance from one pixel to the next. */
export function phaseOf(smooth: number, distance: number): number {
  const v = Math.max(smooth, LEAST_SMOOTH);
  const short = (SHORT_HEIGHT * distance) / (distance + 8 / SHORT_WAVE);
  const long = (LONG_HEIGHT * distance) / (distance + 8 / LONG_WAVE);
  return drift(v) + short * wave((v - LEAST_SMOOTH) / SHORT_WAVE) + long * wave((v - LEAST_SMOOTH) / LONG_WAVE);
}
