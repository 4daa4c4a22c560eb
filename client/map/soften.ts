// Makes a stand-in presentable: smooth where it is much enlarged, and fading out where it ends in mid-screen.

import { ease } from '../../src/plane/descent.js';
import { offscreen } from '../dom.js';
import type { Layer, Part } from './layers.js';

/** A picture with fewer pixels than this is enlarged with care before the canvas does it in haste, which shows diamonds. */
const SMALL_PIXELS = 2 ** 15;
/** The share of a side over which a picture fades out. */
const FEATHER = { sketch: 0.24, tile: 0.8 };

/** Left, top, right and bottom: whether no neighbour and no edge of the canvas is there. */
function openSides({ edges }: Part, { parts }: Layer, { width, height }: HTMLCanvasElement): boolean[] {
  const isWithin = [edges[0] > 0, edges[1] > 0, edges[2] < width, edges[3] < height];
  const meets = (other: Part, side: number) =>
    other.edges[side ^ 2] === edges[side] && other.edges[side ^ 1] === edges[side ^ 1];
  return isWithin.map((within, side) => within && !parts.some((other) => meets(other, side)));
}

function softened({ picture: { bitmap, isSketch } }: Part, open: readonly boolean[], scale: number): HTMLCanvasElement {
  const [width, height] = [scale * bitmap.width, scale * bitmap.height];
  const context = offscreen(width, height);
  context.imageSmoothingQuality = 'high';
  context.drawImage(bitmap, 0, 0, width, height);
  context.globalCompositeOperation = 'destination-out';
  for (const side of [0, 1, 2, 3].filter((each) => open[each])) {
    const [from, to] = [0, FEATHER[isSketch ? 'sketch' : 'tile']].map((share) => (side < 2 ? share : 1 - share));
    const [x, y] = side % 2 ? [0, height] : [width, 0];
    const fade = context.createLinearGradient(from * x, from * y, to * x, to * y);
    for (let share = 0; share <= 1; share += 1 / 8) fade.addColorStop(share, `rgb(0 0 0 / ${1 - ease(share)})`);
    context.fillStyle = fade;
    context.fillRect(0, 0, width, height);
  }
  return context.canvas;
}

export interface Softened {
  readonly sides: string;
  readonly image: CanvasImageSource;
}

/** `before` is what it gave for this picture in the last frame. */
export function soften(part: Part, layer: Layer, canvas: HTMLCanvasElement, before?: Softened): Softened {
  const { bitmap } = part.picture;
  const open = openSides(part, layer, canvas);
  const scale = bitmap.width * bitmap.height < SMALL_PIXELS ? 4 : 1;
  if (before?.sides === `${open}`) return before;
  return { sides: `${open}`, image: scale > 1 || open.includes(true) ? softened(part, open, scale) : bitmap };
}
