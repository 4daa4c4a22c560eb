// Leaflet reads the gestures: drag with inertia, pinch, double click, shift-drag and keys. Its own positions are
// doubles, so it lives at zoom 0 around an origin that is the exact camera. What it moves by is added to the
// camera, and when it comes to rest it is put back on its origin, which changes nothing on the screen.
import * as L from 'leaflet';
import 'leaflet/dist/leaflet.css';
import { MIDDLE, type Offset } from '../camera.js';
import { prefersStillness } from '../dom.js';
import { notify } from '../notice.js';
import { deepestZoom, state } from '../state.js';
import { isGliding, moveByHand, stopMotion, zoomBy } from './motion.js';

/** A notch of a mouse wheel is about 100, so it takes two to double the size. */
const LEVELS_PER_WHEEL_PIXEL = 1 / 200;
/** A pinch on a trackpad comes as a wheel with Ctrl, in small steps. */
const PINCH_GAIN = 3;
const DOUBLE_CLICK_MS = 260;

export function zoomOrExplain(levels: number, around?: Offset): void {
  if (zoomBy(levels, around) || levels <= 0) return;
  notify(
    `This is as deep as ${state.style.julia ? 'Julia sets go' : 'this server goes'}: zoom ${deepestZoom(state.style).toLocaleString('en')}.`,
  );
}

class GestureMap extends L.Map {
  private seen?: { centre: L.LatLng; zoom: number; size: L.Point };

  /** All of Leaflet's ways to zoom but the pinch end here. Each becomes a glide around the point that stays put. */
  override setView(centre: L.LatLngExpression, zoom = this.getZoom()): this {
    const levels = zoom - this.getZoom();
    const moved = this.project(L.latLng(centre)).subtract(this.project(this.getCenter()));
    if (levels === 0) return this.panBy(moved);
    zoomOrExplain(levels, moved.divideBy(1 - 2 ** -levels));
    return this;
  }

  override panBy(offset: L.PointExpression, options?: L.PanOptions): this {
    return super.panBy(offset, prefersStillness() ? { animate: false } : options);
  }

  returnToOrigin(): void {
    this.seen = undefined;
    super.setView([0, 0], 0, { reset: true } as L.ZoomPanOptions);
    this.passOnMove();
  }

  passOnMove(): void {
    const before = this.seen;
    const size = this.getSize();
    const now = { centre: this.containerPointToLatLng(size.divideBy(2)), zoom: this.getZoom(), size };
    this.seen = now;
    if (!before?.size.equals(size)) return;
    const moved = this.project(now.centre, before.zoom).subtract(this.project(before.centre, before.zoom));
    if (moved.x !== 0 || moved.y !== 0 || now.zoom !== before.zoom) moveByHand(moved, now.zoom - before.zoom);
  }
}

export function offsetOfEvent({ clientX, clientY }: MouseEvent): Offset {
  return { x: clientX - state.screen.width / 2, y: clientY - state.screen.height / 2 };
}

/** `pick` gets a click that did not become a double click, or the middle for Enter. */
export function readGestures(container: HTMLElement, pick: (offset: Offset, isMouse: boolean) => void): void {
  const map = new GestureMap(container, {
    crs: L.CRS.Simple,
    minZoom: -20,
    maxZoom: 20,
    zoomSnap: 0,
    zoomAnimation: false,
    scrollWheelZoom: false,
    zoomControl: false,
    attributionControl: false,
    keyboardPanDelta: 120,
  });
  map.returnToOrigin();
  let isReturning = false;
  map.on('move', () => isReturning || map.passOnMove());
  map.on('moveend', () => {
    if (isReturning) return;
    isReturning = true;
    map.returnToOrigin();
    isReturning = false;
    if (state.motion === 'hand' && !isGliding()) stopMotion();
  });

  container.addEventListener(
    'wheel',
    (event) => {
      event.preventDefault();
      const pixels =
        event.deltaY * [1, 33, 400][event.deltaMode] * (event.ctrlKey && Math.abs(event.deltaY) < 50 ? PINCH_GAIN : 1);
      if (pixels !== 0) zoomOrExplain(-pixels * LEVELS_PER_WHEEL_PIXEL, offsetOfEvent(event));
    },
    { passive: false },
  );

  let clickTimer: number | undefined;
  let endedFlight = false;
  let isMouse = true;
  container.addEventListener('pointerdown', (event) => {
    isMouse = event.pointerType === 'mouse';
    endedFlight = state.motion === 'flight';
    if (endedFlight) stopMotion();
    clearTimeout(clickTimer);
  });
  map.on('click', ({ originalEvent }) => {
    if (!endedFlight && !originalEvent.shiftKey)
      clickTimer = setTimeout(() => pick(offsetOfEvent(originalEvent), isMouse), DOUBLE_CLICK_MS);
  });
  map.on('dblclick', () => clearTimeout(clickTimer));
  container.addEventListener('keydown', (event) => {
    if (event.key !== 'Enter') return;
    event.preventDefault();
    pick(MIDDLE, true);
  });
}
