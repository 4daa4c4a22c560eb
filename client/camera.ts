// Where the map looks. Positions are exact; only offsets on the screen are doubles.

import { formatPosition } from '../src/input/link.js';
import { coordinate } from '../src/input/parameter.js';
import { BITS_PER_DIGIT, type Decimal, decimalToFixed } from '../src/plane/decimal.js';
import { fixedToNumber, rescale, scaledToFixed } from '../src/plane/fixed.js';
import { bitsAt, pixelLog2 } from '../src/plane/grid.js';
import { type Position, subtract } from '../src/plane/position.js';
import { WORLD_RADIUS } from '../src/plane/tile.js';

export type { Position };

export interface Camera extends Position {
  readonly zoom: number;
}

/** CSS pixels from the middle of the map, right and down. */
export interface Offset {
  readonly x: number;
  readonly y: number;
}

export const MIDDLE: Offset = { x: 0, y: 0 };
const ZERO: Decimal = { digits: 0n, exponent: 0 };

/** Keeps every digit that was given, for the way further down. */
export function cameraAt(place: { re: string; im: string }, zoom: number): Camera {
  const [re, im] = [place.re, place.im].map((text) => coordinate.parse(text) ?? ZERO);
  const bits = bitsAt(Math.max(zoom, Math.min(100_000, BITS_PER_DIGIT * Math.max(-re.exponent, -im.exponent))));
  return { re: decimalToFixed(re, bits), im: decimalToFixed(im, bits), bits, zoom };
}

export function positionAt(camera: Camera, { x, y }: Offset): Position {
  const bits = Math.max(camera.bits, bitsAt(camera.zoom));
  const moved = (part: bigint, pixels: number) =>
    rescale(part, camera.bits, bits) + scaledToFixed(pixels, pixelLog2(camera.zoom), bits);
  return { re: moved(camera.re, x), im: moved(camera.im, -y), bits };
}

/** The camera at a zoom that shows a position at an offset. */
export function cameraShowing(position: Position, { x, y }: Offset, zoom: number): Camera {
  return { ...positionAt({ ...position, zoom }, { x: -x, y: -y }), zoom };
}

/** Infinite for a position that is too far off the screen to say. */
export function offsetOf(position: Position, camera: Camera): Offset {
  const { re, im, bits } = subtract(position, camera);
  const pixels = (part: bigint) => (part === 0n ? 0 : fixedToNumber(part, bits + pixelLog2(camera.zoom)));
  return { x: pixels(re), y: -pixels(im) };
}

export function withinWorld(camera: Camera): Camera {
  const edge = WORLD_RADIUS << BigInt(camera.bits);
  const clamp = (part: bigint) => (part > edge ? edge : part < -edge ? -edge : part);
  return { ...camera, re: clamp(camera.re), im: clamp(camera.im) };
}

export function asNumbers({ re, im, bits }: Position): [re: number, im: number] {
  return [fixedToNumber(re, bits), fixedToNumber(im, bits)];
}

/** As links and `/image` take it. */
export function cameraParameters(camera: Camera): { re: string; im: string; zoom: string } {
  return { ...formatPosition(camera, camera.zoom), zoom: `${Number(camera.zoom.toFixed(4))}` };
}
