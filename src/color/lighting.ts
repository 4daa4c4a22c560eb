// Lights a sample by its distance from the set: a glow beside each filament, and deeper tones further out. Distances
// are in pixels, so the same constants suit every zoom.
import * as look from './look.js';

export function smoothstep(from: number, to: number, value: number): number {
  const t = Math.min(1, Math.max(0, (value - from) / (to - from)));
  return t * t * (3 - 2 * t);
}

/** From 0 beside a filament to 1 far from any. */
export function farness(distance: number): number {
  return smoothstep(look.FAR_FROM, look.FAR_TO, Math.log2(distance));
}

/**
 * For relief: how far the slope (x, y) faces the light, which comes from the upper left, from -1 (away) to 1. It fades
 * to 0 at the lowest counts, so that the edge of the map has one plain colour.
 */
export function facingOf(x: number, y: number, distance: number, smooth: number): number {
  return (((y - x) * Math.SQRT1_2) / distance) * smoothstep(0, 2, smooth - look.LEAST_SMOOTH);
}

/** `light` scales the brightness, `glow` is the share of white, and `depth` is how much the colour is deepened. */
export function lightingOf(distance: number, facing: number): Record<'light' | 'glow' | 'depth', number> {
  const far = farness(distance);
  const resolved = distance / (distance + look.GLOW_FADE);
  const lit = Math.max(0, facing) * resolved;
  const shadowed = Math.max(0, -facing) * resolved;
  return {
    light: 1 - look.RELIEF_SHADOW * shadowed,
    glow: look.GLOW * (1 - far) * (1 - far) * resolved + look.RELIEF_GLOW * lit,
    depth: look.DEPTH * far + look.RELIEF_DEPTH * shadowed,
  };
}

/** Applies the result of `lightingOf` to a channel from 0 to 255. */
export function lightChannel(channel: number, light: number, glow: number, depth: number): number {
  const deepened = channel - depth * channel * (1 - channel / 255);
  return light * (deepened + glow * (255 - deepened));
}
