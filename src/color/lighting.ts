// The light on open country, by its distance from the set. Distances are in pixels, which are free of scale, so one
// recipe suits every depth: a glow beside each filament, and deeper tones further out.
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
 * From -1, for a slope that is turned away from the light, to 1. The light comes from the upper left. Relief flattens
 * out towards the plain colour of the lowest counts.
 */
export function facingOf(x: number, y: number, distance: number, smooth: number): number {
  return (((y - x) * Math.SQRT1_2) / distance) * smoothstep(0, 2, smooth - look.LEAST_SMOOTH);
}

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

/** A channel from 0 to 255, lit. */
export function lightChannel(channel: number, light: number, glow: number, depth: number): number {
  const deepened = channel - depth * channel * (1 - channel / 255);
  return light * (deepened + glow * (255 - deepened));
}
