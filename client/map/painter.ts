// Draws each frame afresh from pictures of this very place, finer over coarser, and from the veil where there are none.
import { prefersStillness } from '../dom.js';
import type { View } from '../state.js';
import { canvasSizeOf, type Layer, type Part } from './layers.js';
import type { Picture } from './pictures.js';
import { type Softened, soften } from './soften.js';
import { Veil } from './veil.js';

const FADE_MS = 180;
/** A picture that comes this soon after a jump replaces the old one at once. */
const CUT_MS = 250;
/** A stand-in fades out once this many of its pixels, as log2, have to share the width of a device pixel. */
const MOST_CROWDING = 1.2;
/** Over a picture that is this many levels coarser, single tiles would be a patchwork. They wait so long for a better one. */
const PATCHWORK = { levels: 2.7, milliseconds: 1500 };

export interface Frame {
  readonly view: View;
  readonly layers: readonly Layer[];
  /** The zoom of the layer that is meant to be seen. */
  readonly sharpZoom: number;
  /** Whether that layer's gaps are about to be filled, so that its edges need no softening. */
  readonly isFilling: boolean;
}

export class Painter {
  private readonly context: CanvasRenderingContext2D;
  private shown = new Map<Picture, { opacity: number; softened?: Softened }>();
  private veil?: Veil;
  private last?: { view: View; time: number; isChanging: boolean; finest: number };

  constructor(private readonly canvas: HTMLCanvasElement) {
    this.context = canvas.getContext('2d') as CanvasRenderingContext2D;
  }

  /** `isCovered` says that no veil is left, and `isChanging` that the next frame would differ. */
  paint(frame: Frame, time: number): { isCovered: boolean; isChanging: boolean } {
    const { view, layers } = frame;
    // Until its first picture the canvas is empty, and the page shows through.
    if (!this.last && layers.length === 0) return { isCovered: false, isChanging: false };
    const milliseconds = this.last?.isChanging ? time - this.last.time : 16;
    const isFading = this.fade(frame, time, prefersStillness() ? 1 : milliseconds / FADE_MS);
    const opacityOf = ({ picture }: Part) => this.shown.get(picture)?.opacity ?? 0;
    const base = layers.findLastIndex(({ covers, parts }) => covers && parts.every((part) => opacityOf(part) === 1));
    const isDescending = !prefersStillness() && view.camera.zoom > (this.last?.view.camera.zoom ?? Infinity) + 1e-3;
    this.veil = base >= 0 ? undefined : (this.veil ?? new Veil(this.canvas, time, isDescending));

    const [width, height] = canvasSizeOf(view);
    if (this.canvas.width !== width || this.canvas.height !== height) Object.assign(this.canvas, { width, height });
    // Under a whole picture that is fading in, the old one stays as it is.
    const isAwaited = !layers.some(({ covers }) => covers);
    if (isAwaited && layers.length > 0) this.veil?.thicken();
    const isDrifting = this.veil?.draw(this.context, isAwaited ? milliseconds : 0) ?? false;
    for (const layer of layers.slice(Math.max(0, base)))
      this.drawLayer(layer, frame.isFilling && layer.zoom === frame.sharpZoom);

    const isChanging = isFading || (isAwaited && isDrifting);
    const finest = layers.findLast(({ parts }) => parts.some((part) => opacityOf(part) === 1))?.zoom ?? -Infinity;
    this.last = { view, time, isChanging, finest };
    return { isCovered: base >= 0, isChanging };
  }

  /** Moves each picture's opacity by a step towards where it belongs. Returns whether any has further to go. */
  private fade({ view, layers, sharpZoom }: Frame, time: number, step: number): boolean {
    const isSharp = layers.some(({ zoom, covers }) => covers && zoom === sharpZoom);
    const finestOfUse = isSharp ? sharpZoom : view.camera.zoom + Math.log2(view.screen.density) + MOST_CROWDING;
    const isCut = this.shown.size === 0 && time - (this.veil?.since ?? time) < CUT_MS;
    const ground = layers.findLast(({ covers }) => covers)?.zoom ?? Number.POSITIVE_INFINITY;
    const isSameLook = view.style === this.last?.view.style;
    const before = this.shown;
    let isFading = false;
    this.shown = new Map();
    for (const { zoom, parts } of layers) {
      const isEarly = ({ picture }: Part) =>
        !picture.isSketch && time - picture.arrivedAt < PATCHWORK.milliseconds && !before.get(picture)?.opacity;
      const isHeld = zoom - Math.log2(view.screen.density) - ground > PATCHWORK.levels && parts.every(isEarly);
      const goal = zoom <= finestOfUse && !isHeld ? 1 : 0;
      isFading ||= isHeld;
      for (const { picture } of parts) {
        // One that was there all along, and only now comes into view, has nothing to fade in from.
        const isOld = isSameLook && time - picture.arrivedAt > FADE_MS && zoom <= (this.last?.finest ?? -Infinity);
        const { opacity, softened } = before.get(picture) ?? { opacity: isOld || isCut ? goal : 0 };
        const moved = goal === 1 ? Math.min(1, opacity + step) : Math.max(0, opacity - step);
        this.shown.set(picture, { opacity: moved, softened });
        isFading ||= moved !== goal;
      }
    }
    return isFading;
  }

  private drawLayer(layer: Layer, isSharp: boolean): void {
    for (const part of layer.parts) {
      const shown = this.shown.get(part.picture);
      if (!shown || shown.opacity === 0) continue;
      const [left, top, right, bottom] = part.edges;
      shown.softened = isSharp ? undefined : soften(part, layer, this.canvas, shown.softened);
      this.context.globalAlpha = shown.opacity;
      this.context.drawImage(shown.softened?.image ?? part.picture.bitmap, left, top, right - left, bottom - top);
    }
    this.context.globalAlpha = 1;
  }
}
