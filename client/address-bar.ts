// Keeps the hash and the scene in step. A journey gets a history entry, and so does the wandering that follows
// it: going back returns to the place that was arrived at, not to the pan before.
import { InputError } from '../src/input/input-error.js';
import { readQuery } from '../src/input/link.js';
import { stopMotion } from './map/animation.js';
import { asSentence, notify } from './notice.js';
import { hashOf, sceneOf, titleOf } from './scene.js';
import { type Scene, state, update, watch, wholeSet } from './state.js';

/** Browsers limit how often the history may be written. */
const QUIET_MS = 200;

function sceneInHash(): Scene {
  try {
    const query = location.hash.slice(1);
    if (query !== '' && !query.includes('=')) throw new InputError(undefined, 'it names no re, im and zoom');
    const { camera, style, notes } = sceneOf({ parameters: readQuery(query), notes: [] });
    if (notes.length > 0) notify(notes.map(asSentence).join(' '));
    return { camera, style };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    notify(`This link is damaged, so here is the whole set: ${error.message}.`, { stay: true });
    return { camera: wholeSet({}), style: {} };
  }
}

export function followAddressBar(): void {
  let written = '';
  let journeys = state.journeys;
  let isLandmark = true;
  let timer: number | undefined;

  function write(scene: Scene, isArrival: boolean): void {
    const hash = hashOf(scene);
    if (hash === written) return;
    history[isArrival || isLandmark ? 'pushState' : 'replaceState'](null, '', hash);
    document.title = titleOf(scene);
    written = hash;
    isLandmark = isArrival;
  }

  function read(): void {
    const scene = sceneInHash();
    // The entry that the history has just moved to must not be written over.
    journeys = state.journeys;
    stopMotion();
    update({ ...scene, inspected: undefined, journeys: ++journeys });
    clearTimeout(timer);
    written = hashOf(state);
    isLandmark = true;
    history.replaceState(null, '', written);
    document.title = titleOf(state);
  }

  read();
  addEventListener('hashchange', read);
  let before: Scene = state;
  watch(['camera', 'style', 'motion', 'journeys'], () => {
    clearTimeout(timer);
    const isJourney = journeys !== state.journeys;
    if (!isJourney) before = state;
    if (state.motion !== 'rest') return;
    if (!isJourney) {
      timer = setTimeout(() => write(state, false), QUIET_MS);
      return;
    }
    journeys = state.journeys;
    write(before, false);
    write(state, true);
    before = state;
  });
}
