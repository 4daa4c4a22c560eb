import { BITS_PER_DIGIT } from '../src/plane/decimal.js';
import { cameraParameters } from './camera.js';
import { compare } from './comparison.js';
import { byId, element } from './dom.js';
import { complexText, powerOfTen, withCommas } from './numbers.js';
import { formulaNameOf } from './set.js';
import { state, watch, wholeSet } from './state.js';

const SERVER_WORDS = {
  up: '',
  busy: 'The server is busy. The rest of the picture will follow.',
  slow: 'This place takes long to draw. The server is still at it.',
  failing: 'The server failed to draw a part of this view. The map will ask again.',
  lost: 'The server cannot be reached. The map will carry on by itself when it is back.',
};

export function showReadout(): void {
  watch(['camera', 'screen', 'style'], () => {
    const { camera, style } = state;
    const magnificationLog10 = (camera.zoom - wholeSet(style).zoom) / BITS_PER_DIGIT;
    const times = powerOfTen(magnificationLog10);
    // A power of ten has its sign already.
    if (times.length === 1) times.push('×');
    byId('magnification').replaceChildren(...times, element('small', {}, ' magnification'));
    byId('formula-name').textContent = formulaNameOf(style);
    byId('zoom').textContent = `zoom ${withCommas(camera.zoom, 1)}`;
    byId('position').textContent = complexText(cameraParameters(camera));
    byId('comparison').textContent = compare(magnificationLog10);
  });

  watch(['loaded'], () => {
    byId('map').setAttribute('aria-busy', `${state.loaded < 1}`);
    byId('progress').style.setProperty('--share', `${state.loaded}`);
    byId('progress').classList.toggle('working', state.loaded < 1);
  });

  watch(['isVeiled', 'motion', 'server'], () => {
    byId('map').classList.toggle('veiled', state.isVeiled);
    byId('waiting').hidden = !state.isVeiled || state.server === 'lost';
    byId('waiting').textContent = state.motion === 'flight' ? 'On the way…' : 'Drawing this place…';
  });

  watch(['server'], () => {
    byId('server').textContent = SERVER_WORDS[state.server];
  });
}
