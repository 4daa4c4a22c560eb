import { urlOf, viewOf } from '../api.js';
import { type Camera, cameraAt } from '../camera.js';
import { byId, element } from '../dom.js';
import { LIMITS } from '../limits.js';
import { flyTo } from '../map/motion.js';
import { withCommas } from '../numbers.js';
import { type StyleText, state, watch, wholeSet } from '../state.js';
import { makeWay } from './dock.js';
import places from './gallery.json';

/** A thumbnail shows what a screen of this size would. */
const MODEL = { width: 720, height: 540 };
const THUMBNAIL_WIDTH = 232;

/** A place is shown in the user's colours, but without what was chosen for another place. */
function portable({ julia: _julia, iterations: _limit, ...style }: StyleText): StyleText {
  return style;
}

function card(name: string, pictured: Camera, destination: () => Camera): HTMLElement {
  const src = urlOf('image.jpg', viewOf(pictured, MODEL, THUMBNAIL_WIDTH));
  const onclick = () => {
    flyTo(destination(), portable(state.style));
    makeWay();
  };
  const caption = [element('b', {}, name), element('small', {}, `zoom ${withCommas(pictured.zoom)}`)];
  return element(
    'li',
    {},
    element('button', { type: 'button', onclick }, element('img', { src, alt: '' }), ...caption),
  );
}

export function showGallery(): void {
  const list = byId('gallery');
  // The thumbnails are drawn only for those who look at them.
  watch(['panel'], () => {
    const isWhole =
      list.children.length > 0 &&
      [...list.querySelectorAll('img')].every(({ complete, naturalWidth }) => !complete || naturalWidth > 0);
    if (state.panel !== 'places' || isWhole) return;
    const cameras = places
      .filter(({ zoom }) => zoom <= LIMITS.maxZoom)
      .map((place) => [place.name, cameraAt(place, place.zoom)] as const);
    list.replaceChildren(
      card('The whole set', wholeSet({}, MODEL), () => wholeSet({})),
      ...cameras.map(([name, camera]) => card(name, camera, () => camera)),
    );
  });
}
