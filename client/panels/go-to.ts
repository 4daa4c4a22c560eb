import { parseCoordinates } from '../../src/input/coordinates.js';
import { isLink } from '../../src/input/link.js';
import type { Location } from '../../src/input/location.js';
import { readLocation } from '../../src/input/read-location.js';
import { decodeText } from '../../src/input/text-file.js';
import { BITS_PER_DIGIT, parseDecimal } from '../../src/plane/decimal.js';
import { byId } from '../dom.js';
import { LIMITS } from '../limits.js';
import { flyTo } from '../map/journey.js';
import { asSentence, notify } from '../notice.js';
import { sceneOf } from '../scene.js';
import { state } from '../state.js';
import { makeWay } from './dock.js';

export function openLocation(location: Location): void {
  const { camera, style, notes } = sceneOf(location);
  // Another program's file says nothing about colours, so ours stay.
  const { julia: _julia, iterations: _limit, ...colours } = state.style;
  flyTo(camera, location.heightLog2 === undefined ? style : { ...style, ...colours });
  if (notes.length > 0) notify(notes.map(asSentence).join(' '));
  makeWay();
}

/** A point comes without a zoom. Its digits say how closely it was meant. */
function zoomForDigits({ re, im }: { re: string; im: string }): number {
  const places = Math.max(...[re, im].map((part) => -(parseDecimal(part)?.exponent ?? 0)));
  return Math.min(LIMITS.maxZoom, Math.max(7, Math.floor(BITS_PER_DIGIT * places) - 8));
}

/** Opens a link, the text of a location file, or a point. */
export function openText(text: string, zoom = ''): void {
  if (isLink(text) || /^\s*(zoom\s*:|(location\.)?(real|zoom)\s*=\s*")/im.test(text)) {
    openLocation(readLocation(decodeText(new TextEncoder().encode(text)), LIMITS));
    return;
  }
  const point = parseCoordinates(text);
  openLocation({ parameters: { ...state.style, ...point, zoom: zoom || `${zoomForDigits(point)}` }, notes: [] });
}

export function runGoTo(): void {
  const form = byId<HTMLFormElement>('go-to-form');
  const text = byId<HTMLTextAreaElement>('go-to-text');
  text.addEventListener('keydown', (event) => {
    if (event.key !== 'Enter' || event.shiftKey) return;
    event.preventDefault();
    form.requestSubmit();
  });
  form.addEventListener('submit', (event) => {
    event.preventDefault();
    let problem = '';
    try {
      openText(text.value, byId<HTMLInputElement>('go-to-zoom').value.trim());
    } catch (error) {
      problem = asSentence((error as Error).message);
    }
    byId('go-to-error').textContent = problem;
    text.setAttribute('aria-invalid', `${problem !== ''}`);
  });
}
