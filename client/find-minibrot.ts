import { requestJson, urlOf, viewOf } from './api.js';
import { cameraAt } from './camera.js';
import { byId } from './dom.js';
import { LIMITS } from './limits.js';
import { flyTo } from './map/motion.js';
import { dismiss, notify, notifyFailure } from './notice.js';
import { withCommas } from './numbers.js';
import { state, update, watch } from './state.js';

interface Nucleus {
  readonly re: string;
  readonly im: string;
  readonly period: number;
  readonly zoom: number;
}

function arrivalWords({ period, zoom }: Nucleus, from: number): string {
  const name = `minibrot of period ${withCommas(period)}`;
  if (zoom > LIMITS.maxZoom)
    return `The ${name} lies at zoom ${withCommas(zoom)}, deeper than this server goes. This is as near as it gets.`;
  if (zoom > from + 1) return `Found a ${name}, ${withCommas(zoom - from)} levels further down.`;
  return `You are looking at ${period === 1 ? 'the whole set' : `a ${name}`}. Zoom in on a filament, and try again there.`;
}

export function offerMinibrots(): void {
  const button = byId<HTMLButtonElement>('find');
  let search: AbortController | undefined;

  button.addEventListener('click', async () => {
    search?.abort();
    const own = new AbortController();
    search = own;
    const { camera, screen } = state;
    update({ panel: undefined });
    notify('Looking for the minibrot in this view…', { action: ['Cancel', () => own.abort()], stay: true });
    try {
      const nucleus = await requestJson<Nucleus>(urlOf('nucleus', viewOf(camera, screen, screen.width)), own.signal);
      search = undefined;
      notify(arrivalWords(nucleus, camera.zoom));
      flyTo(cameraAt(nucleus, nucleus.zoom));
    } catch (error) {
      notifyFailure(error);
    }
    if (search === own) search = undefined;
  });

  // Whoever sets off for somewhere else no longer wants to be flown away from it.
  watch(['journeys'], () => {
    if (!search) return;
    search.abort();
    dismiss();
  });
  watch(['style'], () => {
    button.disabled = state.style.julia !== undefined;
  });
}
