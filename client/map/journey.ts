// Goes to another place: at once, or on a flight that suits its pace to the pictures.

import type { Camera } from '../camera.js';
import { prefersStillness } from '../dom.js';
import { isSameSet } from '../set.js';
import { clampZoom, type Scene, state, update } from '../state.js';
import { animate, cancelAnimation, decay } from './animation.js';
import { type Flight, planFlight } from './flight.js';
import { detailAt } from './layers.js';
import { DETAIL, detailOf, sketchOf } from './pictures.js';
import { store } from './store.js';

/** Where its pictures are late a flight slows down, for so long in all. Where it has none, it hurries on. */
const PATIENCE_MS = 5000;
const PACE = { least: 0.15, unseen: 5, changeMs: 120, foresightMs: 200 };
/** It keeps its full pace while the detail ahead is short of a draft's by the first, and has the least from the second. */
const SHORTFALL = { allowed: 2.2, most: 4 };

export function jumpTo({ camera, style }: Scene): void {
  cancelAnimation();
  update({ camera, style, motion: 'rest', course: undefined, inspected: undefined, journeys: state.journeys + 1 });
}

function paceFor(flight: Flight, elapsed: number, isPatient: boolean): number {
  const [here, ahead] = [elapsed, elapsed + PACE.foresightMs].map(flight.at);
  if (here.isLeaping || ahead.isLeaping) return 1;
  const view = { ...state, camera: ahead.camera };
  if (state.isVeiled && !Number.isFinite(detailAt(store, state))) return PACE.unseen;
  const shortfall = detailOf(sketchOf(view, DETAIL.draft).zoom, view) - detailAt(store, view);
  const pace = (SHORTFALL.most - shortfall) / (SHORTFALL.most - SHORTFALL.allowed);
  return isPatient ? Math.max(PACE.least, Math.min(1, pace)) : 1;
}

/** Flies there, unless it lies in another set or the user prefers no motion. Any gesture ends the flight. */
export function flyTo(destination: Camera, style = state.style): void {
  const end = { ...destination, zoom: clampZoom(destination.zoom) };
  if (prefersStillness() || !isSameSet(style, state.style)) {
    jumpTo({ camera: end, style });
    return;
  }
  const flight = planFlight(state.camera, end, state.screen);
  let [elapsed, waited, pace] = [0, 0, PACE.least];
  animate((milliseconds) => {
    const wanted = paceFor(flight, elapsed, waited < PATIENCE_MS);
    pace = wanted + (pace - wanted) * decay(milliseconds, PACE.changeMs);
    waited += Math.max(0, 1 - pace) * milliseconds;
    elapsed += pace * milliseconds;
    const isOver = elapsed >= flight.milliseconds;
    const { camera, isLeaping } = flight.at(elapsed);
    update(isOver ? { camera: end } : { camera, course: { via: flight.via(elapsed), end, isLeaping } });
    return !isOver;
  });
  update({ style, motion: 'flight', course: { via: flight.via(0), end }, journeys: state.journeys + 1 });
}
