import { CYCLES } from '../../src/color/palettes.js';
import { readParameters } from '../../src/input/parameter.js';
import { request, urlOf, viewOf } from '../api.js';
import { byId, element } from '../dom.js';
import { STYLE_PARAMETERS } from '../limits.js';
import { asSentence, notify, notifyFailure } from '../notice.js';
import { tidyStyle } from '../scene.js';
import { setOf } from '../set.js';
import { state, update, watch } from '../state.js';

/** A slider is moved faster than tiles can follow. */
const SLIDER_MS = 120;
/** Fitting spreads the middle of the view's counts over this share of the palette. */
const FITTED_SPAN = 0.8;
/** In a thicket the phase depends on the size of a pixel, so the view is not sampled too coarsely. */
const FITTED_WIDTH = 320;

function restyle(change: Readonly<Record<string, string | undefined>>): void {
  let problem = '';
  try {
    update({ style: tidyStyle({ ...state.style, ...change }) });
  } catch (error) {
    problem = asSentence((error as Error).message);
  }
  byId('style-error').textContent = problem;
}

function swatch([name, colours]: [string, readonly string[]]): HTMLElement {
  const band = element('span', { className: 'band' });
  band.style.background = `linear-gradient(90deg, ${colours.join()})`;
  return element('label', {}, element('input', { type: 'radio', name: 'palette', value: name }), band, name);
}

/** A score has no cycles to fit, and suits no cyclic palette. */
function cyclingMapping(): string | undefined {
  return state.style.mapping === 'cyclic' ? 'cyclic' : undefined;
}

async function fitColours(): Promise<void> {
  const view = viewOf(
    state.camera,
    state.screen,
    FITTED_WIDTH,
    tidyStyle({ ...state.style, mapping: cyclingMapping() }),
  );
  const csv = await request(urlOf('image.csv', { ...view, value: 'phase' }));
  const phases = (await csv.text()).split(/[,\n]/).map(Number).filter(Boolean);
  phases.sort((a, b) => a - b);
  if (phases.length < 10) {
    notify('This view is all inside the set, so there are no colours to fit.');
    return;
  }
  const [low, high] = [0.03, 0.97].map((share) => phases[Math.floor(share * phases.length)]);
  const density = Number(Math.max(0.05, Math.min(100, FITTED_SPAN / (high - low))).toPrecision(3));
  const offset = -density * low;
  restyle({ density: `${density}`, offset: (offset - Math.floor(offset)).toFixed(3), mapping: cyclingMapping() });
}

export function runStylePanel(): void {
  const form = byId<HTMLFormElement>('style-form');
  const control = (name: string) => form.elements.namedItem(name) as HTMLInputElement;
  byId('palettes').append(...Object.entries(CYCLES).map(swatch));

  let timer: number | undefined;
  const apply = ({ name, value }: HTMLInputElement) => {
    if (name === 'density') restyle({ density: (2 ** Number(value)).toPrecision(3) });
    else if (name === 'palette') restyle({ palette: value, mapping: cyclingMapping() });
    else restyle({ [name]: value.replace(/[\s,]/g, '') || undefined });
  };
  form.addEventListener('input', ({ target }) => {
    clearTimeout(timer);
    if ((target as HTMLInputElement).type === 'range')
      timer = setTimeout(() => apply(target as HTMLInputElement), SLIDER_MS);
  });
  form.addEventListener('change', ({ target }) => {
    clearTimeout(timer);
    apply(target as HTMLInputElement);
  });
  form.addEventListener('submit', (event) => event.preventDefault());
  byId('fit').addEventListener('click', () => fitColours().catch(notifyFailure));
  byId('reset-style').addEventListener('click', () => update({ style: setOf(state.style) }));

  watch(['style'], () => {
    const style = readParameters(STYLE_PARAMETERS, state.style);
    for (const radio of form.querySelectorAll<HTMLInputElement>('[type=radio]'))
      radio.checked = radio.value === `${style[radio.name as keyof typeof style]}`;
    const offset = style.offset - Math.floor(style.offset);
    control('density').value = `${Math.log2(style.density)}`;
    control('offset').value = `${offset}`;
    control('iterations').value = state.style.iterations ?? '';
    byId('density-value').textContent = `× ${style.density}`;
    byId('offset-value').textContent = offset.toFixed(2);
    byId('style-error').textContent = '';
  });
}
