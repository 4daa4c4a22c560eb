// Moves the camera: by hand, in a glide that keeps a point under the cursor, or on a flight.
import { type Camera, cameraShowing, MIDDLE, type Offset, positionAt, withinWorld } from '../camera.js';
import { prefersStillness } from '../dom.js';
import { clampZoom, type Scene, state, update } from '../state.js';
import { planFlight } from './flight.js';

/** The time in which a glide covers two thirds of what is left. */
const GLIDE_MS = 70;

let frame: number | undefined;
let glideTarget: number | undefined;

function cancelFrame(): void {
  if (frame !== undefined) cancelAnimationFrame(frame);
  frame = glideTarget = undefined;
}

export function isGliding(): boolean {
  return glideTarget !== undefined;
}

/** Leaves the camera where it is. */
export function stopMotion(): void {
  cancelFrame();
  update({ motion: 'rest', leapTo: undefined });
}

/** `step` gets the time since the frame before, and says whether to go on. */
function animate(step: (milliseconds: number) => boolean): void {
  let last = performance.now();
  const tick = () => {
    const now = performance.now();
    if (step(now - last)) frame = requestAnimationFrame(tick);
    else stopMotion();
    last = now;
  };
  frame = requestAnimationFrame(tick);
}

/** Brings what is at `offset` to the middle, and zooms by `levels` around it, at once. */
export function moveByHand(offset: Offset, levels: number): void {
  const zoom = clampZoom(state.camera.zoom + levels, state.style);
  cancelFrame();
  update({
    camera: withinWorld(cameraShowing(positionAt(state.camera, offset), MIDDLE, zoom)),
    motion: 'hand',
    leapTo: undefined,
  });
}

/** Steps that come while it glides add up. Returns false if the map can go no further that way. */
export function zoomBy(levels: number, around: Offset = MIDDLE): boolean {
  const from = glideTarget ?? state.camera.zoom;
  const target = clampZoom(from + levels, state.style);
  const anchor = positionAt(state.camera, around);
  cancelFrame();
  glideTarget = target;
  animate((milliseconds) => {
    const left = prefersStillness() ? 0 : (target - state.camera.zoom) * Math.exp(-milliseconds / GLIDE_MS);
    const isOver = Math.abs(left) < 0.002;
    update({
      camera: withinWorld(cameraShowing(anchor, around, isOver ? target : target - left)),
      motion: 'hand',
      leapTo: undefined,
    });
    return !isOver;
  });
  return target !== from;
}

/** Goes to a scene at once. */
export function jumpTo({ camera, style }: Scene): void {
  cancelFrame();
  update({ camera, style, motion: 'rest', leapTo: undefined, inspected: undefined, journeys: state.journeys + 1 });
}

/** Flies there, unless it lies in another set or the user prefers no motion. Any gesture ends the flight. */
export function flyTo(destination: Camera, style = state.style): void {
  const camera = { ...destination, zoom: clampZoom(destination.zoom, style) };
  if (prefersStillness() || style.julia !== state.style.julia) {
    jumpTo({ camera, style });
    return;
  }
  const flight = planFlight(state.camera, camera, state.screen);
  let elapsed = 0;
  cancelFrame();
  update({ style, motion: 'flight', journeys: state.journeys + 1 });
  animate((milliseconds) => {
    elapsed += milliseconds;
    const isOver = elapsed >= flight.milliseconds;
    update(isOver ? { camera } : flight.at(elapsed));
    return !isOver;
  });
}
