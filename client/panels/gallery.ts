import { urlOf, viewOf } from '../api.js';
import { type Camera, cameraAt } from '../camera.js';
import { byId, element } from '../dom.js';
import { LIMITS } from '../limits.js';
import { flyTo } from '../map/journey.js';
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

/** A list item with a small picture of a view, to press. */
export function placeCard(name: string, view: Record<string, string>, zoom: number, onclick: () => void): HTMLElement {
  const picture = element('img', { src: urlOf('image.webp', view), alt: '' });
  const caption = [element('b', {}, name), element('small', {}, `zoom ${withCommas(zoom)}`)];
  return element('li', {}, element('button', { type: 'button', onclick }, picture, ...caption));
}

function card(name: string, pictured: Camera, destination: () => Camera): HTMLElement {
  return placeCard(name, viewOf(pictured, MODEL, THUMBNAIL_WIDTH), pictured.zoom, () => {
    flyTo(destination(), portable(state.style));
    makeWay();
  });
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
