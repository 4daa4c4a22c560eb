import { MOST_HTTP_SAMPLES } from '../../src/plane/limits.js';
import { request, urlOf, viewOf } from '../api.js';
import { byId, download, element } from '../dom.js';
import { LIMITS } from '../limits.js';
import { notify, notifyFailure } from '../notice.js';
import { hashOf } from '../scene.js';
import { asShown } from '../set.js';
import { state, watch } from '../state.js';

/** The longer side of the pictures on offer, besides the size of the window in device pixels. */
const LONG_SIDES = [1920, 2560, 3840, 5120];

async function copy(field: HTMLInputElement, what: string): Promise<void> {
  try {
    await navigator.clipboard.writeText(field.value);
    notify(`${what} copied.`);
  } catch {
    // The clipboard is closed to pages that are not served over https.
    field.select();
    notify(`${what} selected: copy it with Ctrl+C or from the menu.`);
  }
}

function sizeOptions(): HTMLOptionElement[] {
  const { camera, screen } = state;
  const widths = [
    Math.round(screen.width * screen.density),
    ...LONG_SIDES.map((side) => Math.round((side * screen.width) / Math.max(screen.width, screen.height))),
  ];
  const heightAt = (width: number) => Number(viewOf(camera, screen, width).height);
  const fits = (width: number) =>
    width * heightAt(width) <= MOST_HTTP_SAMPLES && camera.zoom + Math.log2(width / screen.width) <= LIMITS.maxZoom;
  // At the deepest zoom there is no more detail to be had than a pixel for each CSS pixel.
  const offered = [...new Set(fits(widths[0]) ? widths : [screen.width, ...widths])].filter(fits);
  return offered.map((width) => element('option', { value: `${width}` }, `${width} × ${heightAt(width)}`));
}

async function saveImage(width: number, format: string): Promise<void> {
  const { camera, screen, style } = state;
  const view = viewOf(camera, screen, width, asShown(style));
  const most = Math.floor(Math.sqrt(MOST_HTTP_SAMPLES / (width * Number(view.height))));
  const samples = Math.min(most, Number(style.samples ?? 1));
  const drawing = new AbortController();
  notify('Drawing the picture…', { action: ['Cancel', () => drawing.abort()], stay: true });
  const picture = await request(
    urlOf(`image.${format}`, { ...view, ...(style.samples && { samples: `${samples}` }) }),
    drawing.signal,
  );
  download(`mandeltile-zoom-${Math.round(camera.zoom)}.${format}`, picture);
  notify(format === 'png' ? 'Saved. Drop the file on the map to come back here.' : 'Saved.');
}

export function runSharePanel(): void {
  const [link, template] = ['link', 'template'].map((id) => byId<HTMLInputElement>(id));
  const size = byId<HTMLSelectElement>('image-size');
  byId('copy-link').addEventListener('click', () => copy(link, 'Link'));
  byId('copy-template').addEventListener('click', () => copy(template, 'Tile URL'));
  byId('save-form').addEventListener('submit', (event) => {
    event.preventDefault();
    saveImage(Number(size.value), byId<HTMLSelectElement>('image-format').value).catch(notifyFailure);
  });

  watch(['panel', 'camera', 'style', 'screen'], () => {
    if (state.panel !== 'share') return;
    link.value = new URL(hashOf(state), location.href).href;
    template.value = new URL('.', location.href).href + urlOf('tiles/{z}/{x}/{y}.png', state.style);
    const chosen = size.value;
    size.replaceChildren(...sizeOptions());
    if ([...size.options].some(({ value }) => value === chosen)) size.value = chosen;
  });
}
