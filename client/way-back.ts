// A view with no edge in it says so, and offers the way to the nearest one.
import { request, urlOf, viewOf } from './api.js';
import { type Camera, type Offset, positionAt } from './camera.js';
import { byId, offscreen } from './dom.js';
import { flyTo } from './map/journey.js';
import { notifyFailure } from './notice.js';
import { state, watch, wholeSet } from './state.js';

/** The widths at which the screen, and the views above it, are searched for an edge. */
const WIDTH = { screen: 480, above: 96 };
/** Open country bends by less than this from one pixel to the next, of 255. The second is for a clear edge to go to. */
const BEND = { visible: 12, clear: 40 };
const QUIET_MS = 300;

function pixelsOf(source: HTMLCanvasElement | ImageBitmap, width: number): ImageData {
  const height = Math.ceil((width * source.height) / source.width);
  const context = offscreen(width, height);
  context.drawImage(source, 0, 0, width, height);
  return context.getImageData(0, 0, width, height);
}

/** Where the colour bends by more than `least`, as near to the middle as possible, as an offset on the screen. */
function nearestEdge({ data, width, height }: ImageData, least: number): Offset | undefined {
  let nearest: Offset | undefined;
  const bend = (at: number, step: number) => Math.abs(data[at - step] - 2 * data[at] + data[at + step]);
  for (let row = 1; row < height - 1; row++) {
    for (let at = 4 * (row * width + 1); at < 4 * ((row + 1) * width - 1); at++) {
      if (Math.max(bend(at, 4), bend(at, 4 * width)) <= least) continue;
      const [x, y] = [((at >> 2) % width) + (1 - width) / 2, row + (1 - height) / 2];
      if (!nearest || Math.hypot(x, y) < Math.hypot(nearest.x, nearest.y)) nearest = { x, y };
    }
  }
  const scale = state.screen.width / width;
  return nearest && { x: scale * nearest.x, y: scale * nearest.y };
}

/** Rises by ever more levels until an edge is in view, and then halves its way back to where it first appears. */
async function findEdge(signal: AbortSignal): Promise<Camera> {
  const { camera, screen, style } = state;
  const { palette: _palette, mapping: _mapping, shade: _shade, density: _density, samples: _samples, ...set } = style;
  const top = wholeSet(style);
  let [empty, found]: [number, Camera | undefined] = [camera.zoom, undefined];
  for (let levels = 2; found ? empty - found.zoom > 1.5 : empty > top.zoom; levels *= 2) {
    const above: Camera = { ...camera, zoom: found ? (empty + found.zoom) / 2 : Math.max(top.zoom, empty - levels) };
    const picture = await request(urlOf('image.png', viewOf(above, screen, WIDTH.above, set)), signal);
    const edge = nearestEdge(pixelsOf(await createImageBitmap(picture), WIDTH.above), BEND.clear);
    if (edge) found = { ...above, ...positionAt(above, edge) };
    else empty = above.zoom;
  }
  return found ?? top;
}

function wordsFor(pixels: ImageData): string {
  if (nearestEdge(pixels, BEND.visible)) return '';
  if (pixels.data.some((value, at) => at % 4 < 3 && value > 4)) return 'This view is all outside the set, and flat.';
  const { iterations } = state.style;
  return `This view is all inside the set${iterations ? ', or needs more iterations than Style allows it' : ''}.`;
}

export function offerWayBack(canvas: HTMLCanvasElement): void {
  const button = byId<HTMLButtonElement>('way-back');
  let timer: number | undefined;
  let search: AbortController | undefined;
  const say = (words: string) => {
    byId('lost').hidden = words === '';
    byId('lost-words').textContent = words;
  };

  watch(['camera', 'style'], () => search?.abort());
  watch(['loaded', 'motion', 'journeys'], () => {
    clearTimeout(timer);
    if (state.motion === 'flight' || state.motion === 'dive' || state.isVeiled) say('');
    else if (state.motion === 'rest' && state.loaded === 1)
      timer = setTimeout(() => say(wordsFor(pixelsOf(canvas, WIDTH.screen))), QUIET_MS);
  });
  button.addEventListener('click', async () => {
    search?.abort();
    search = new AbortController();
    button.ariaBusy = 'true';
    await findEdge(search.signal).then((edge) => {
      say('');
      flyTo(edge);
    }, notifyFailure);
    button.ariaBusy = 'false';
  });
}
