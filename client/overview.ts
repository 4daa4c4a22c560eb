import { urlOf, viewOf } from './api.js';
import { offsetOf } from './camera.js';
import { byId } from './dom.js';
import { flyTo } from './map/journey.js';
import { state, watch, wholeSet } from './state.js';

/** As the style sheet has it on a desktop. */
const SIZE = { width: 132, height: 104 };
/** The overview shows the set of a screen of this size, made small. */
const MODEL = { width: 10 * SIZE.width, height: 10 * SIZE.height };
const SMALLEST_FRAME_PERCENT = 7;

/** A small map of the whole set with the view marked on it. Pressing it goes back up. */
export function showOverview(): void {
  const picture = byId<HTMLImageElement>('overview-picture');
  const frame = byId('overview-frame');
  byId('overview').addEventListener('click', () => flyTo(wholeSet(state.style)));

  watch(['style', 'server', 'isVeiled'], () => {
    // The map's own first picture goes before this one.
    if (state.isVeiled) return;
    const { iterations: _limit, ...style } = state.style;
    const url = urlOf('image.webp', viewOf(wholeSet(style, MODEL), MODEL, 2 * SIZE.width, style));
    const hasFailed = picture.complete && picture.naturalWidth === 0;
    if (state.server !== 'lost' && (picture.getAttribute('src') !== url || hasFailed)) picture.src = url;
  });

  watch(['camera', 'screen', 'style'], () => {
    const whole = wholeSet(state.style, MODEL);
    const { x, y } = offsetOf(state.camera, whole);
    const share = 100 * 2 ** (whole.zoom - state.camera.zoom);
    const [width, height] = [(share * state.screen.width) / MODEL.width, (share * state.screen.height) / MODEL.height];
    const isPoint = Math.max(width, height) < SMALLEST_FRAME_PERCENT;
    frame.hidden = Math.max(width, height) > 95;
    frame.classList.toggle('point', isPoint);
    Object.assign(frame.style, {
      left: `${50 + (100 * x) / MODEL.width}%`,
      top: `${50 + (100 * y) / MODEL.height}%`,
      width: isPoint ? '' : `${width}%`,
      height: isPoint ? '' : `${height}%`,
    });
  });
}
