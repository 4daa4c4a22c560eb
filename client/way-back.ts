// A view with no edge in it says so, and offers the way to the nearest one. One that a limit has left black offers to lift that.
import { withCommas } from '../src/plane/words.js';
import { request, urlOf, viewOf } from './api.js';
import { type Camera, type Offset, positionAt } from './camera.js';
import { byId, offscreen } from './dom.js';
import { flyTo } from './map/journey.js';
import { middleOf } from './map/pictures.js';
import { notifyFailure } from './notice.js';
import { type StyleText, setOf } from './set.js';
import { state, update, watch, wholeSet } from './state.js';

/** The widths at which the screen, and the views above it, are searched for an edge. */
const WIDTH = { screen: 480, above: 96 };
/**
 * Thresholds for an edge, as the second difference of a channel (0 to 255) between pixels. Open area stays under
 * `visible`, and an edge over `clear` is worth going to.
 */
const BEND = { visible: 12, clear: 40 };
const QUIET_MS = 300;
/** Of the screen. */
const MUCH_BLACK = 0.2;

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

async function thumbnailAt(camera: Camera, style: StyleText, signal: AbortSignal): Promise<ImageData> {
  const picture = await request(urlOf('image.png', viewOf(camera, state.screen, WIDTH.above, style)), signal);
  return pixelsOf(await createImageBitmap(picture), WIDTH.above);
}

function blackShareOf({ data, width, height }: ImageData): number {
  const isBlack = (_alpha: number, at: number) =>
    at % 4 === 3 && Math.max(data[at - 3], data[at - 2], data[at - 1]) <= 4;
  return data.filter(isBlack).length / (width * height);
}

/** Whether much of the screen is black only because of the style's limit. */
async function isLimitTooLow(pixels: ImageData, signal: AbortSignal): Promise<boolean> {
  const black = state.style.iterations ? blackShareOf(pixels) : 0;
  if (black < MUCH_BLACK) return false;
  return black - blackShareOf(await thumbnailAt(middleOf(state), setOf(state.style), signal)) > MUCH_BLACK;
}

/** Rises by ever more levels until an edge is in view, and then halves its way back to where it first appears. */
async function findEdge(signal: AbortSignal): Promise<Camera> {
  const { camera, style } = state;
  const set = { ...setOf(style), ...(style.iterations && { iterations: style.iterations }) };
  const top = wholeSet(style);
  let [empty, found]: [number, Camera | undefined] = [camera.zoom, undefined];
  for (let levels = 2; found ? empty - found.zoom > 1.5 : empty > top.zoom; levels *= 2) {
    const above: Camera = { ...camera, zoom: found ? (empty + found.zoom) / 2 : Math.max(top.zoom, empty - levels) };
    const edge = nearestEdge(await thumbnailAt(above, set, signal), BEND.clear);
    if (edge) found = { ...above, ...positionAt(above, edge) };
    else empty = above.zoom;
  }
  return found ?? top;
}

function wordsFor(pixels: ImageData): string {
  if (nearestEdge(pixels, BEND.visible)) return '';
  return blackShareOf(pixels) < 1 ? 'This view is all outside the set, and flat.' : 'This view is all inside the set.';
}

export function offerWayBack(canvas: HTMLCanvasElement): void {
  const button = byId<HTMLButtonElement>('way-back');
  let timer: number | undefined;
  let search: AbortController | undefined;
  const say = (words: string, offer: HTMLElement = button) => {
    byId('lost').hidden = words === '';
    byId('lost-words').textContent = words;
    for (const each of [button, byId('lift-limit')]) each.hidden = each !== offer;
  };
  async function judge(): Promise<void> {
    search ??= new AbortController();
    const [pixels, { signal }] = [pixelsOf(canvas, WIDTH.screen), search];
    const isCutShort = await isLimitTooLow(pixels, signal).catch(() => false);
    if (signal.aborted) return;
    if (isCutShort)
      say(
        `This view is black because of its limit of ${withCommas(Number(state.style.iterations))} iterations.`,
        byId('lift-limit'),
      );
    else say(wordsFor(pixels));
  }

  watch(['camera', 'style'], () => {
    search?.abort();
    search = undefined;
  });
  watch(['loaded', 'motion', 'journeys'], () => {
    clearTimeout(timer);
    if (state.motion === 'flight' || state.motion === 'dive' || state.isVeiled) say('');
    else if (state.motion === 'rest' && state.loaded === 1) timer = setTimeout(judge, QUIET_MS);
  });
  byId('lift-limit').addEventListener('click', () => {
    const { iterations: _limit, ...style } = state.style;
    say('');
    update({ style });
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
