// Draws the tiles on one canvas. Their edges are rounded to the same device pixel on both sides, so there is
// no seam at any fractional zoom. Tiles are known by their true address, so nothing is ever fetched twice.

import { writeQuery } from '../../src/input/link.js';
import { pixelLog2 } from '../../src/plane/grid.js';
import { type TileAddress, tilePath, WORLD_RADIUS } from '../../src/plane/tile.js';
import { urlOf } from '../api.js';
import { asNumbers, type Camera } from '../camera.js';
import { deepestZoom, state, update, watch } from '../state.js';
import { TileLayout } from './tile-layout.js';
import { type Picture, TileStore, type Wish } from './tile-store.js';

/** Without an address, it is the colour of the plane beyond the tiles. */
interface Tag {
  readonly address?: TileAddress;
  readonly look: string;
  readonly julia?: string;
  readonly scale: number;
}

/** Tiles may be enlarged by this share of a level before the next level takes over. */
const ENLARGEMENT = 0.2;
/** Tiles of other levels stand in while a level loads. */
const COARSEST_STAND_IN = 10;
const FINEST_STAND_IN = 3;

function wishFor(address: TileAddress, scale: number): Wish<Tag> {
  const { style } = state;
  const look = writeQuery(style);
  return {
    key: `${address.z}/${address.x.toString(32)}/${address.y.toString(32)}@${scale}?${look}`,
    tag: { address, look, julia: style.julia, scale },
    url: () => urlOf(`tiles/${tilePath(address)}${scale === 2 ? '@2x' : ''}.png`, style),
  };
}

function wishForBeyond(): Wish<Tag> {
  const { style } = state;
  const look = writeQuery(style);
  return {
    key: look,
    tag: { look, scale: 1 },
    url: () => urlOf('image.png', { re: '6', im: '6', zoom: '0', width: '1', height: '1', ...style }),
  };
}

/** A flight makes do with a quarter of the tiles, which then arrive in time. */
function levelFor({ zoom }: Camera): number {
  return Math.max(
    0,
    Math.min(deepestZoom(state.style), Math.ceil(zoom - ENLARGEMENT) - (state.motion === 'flight' ? 1 : 0)),
  );
}

/** The screen's tiles, and a few coarse ones around it that are ready for a pan or a step back. */
function wishesFor(camera: Camera): { sharp: Wish<Tag>[]; coarse: Wish<Tag>[] } {
  const { width, height, density } = state.screen;
  const level = levelFor(camera);
  const scale = density > 1.2 && state.motion !== 'flight' ? 2 : 1;
  const coarseLevel = Math.max(0, 2 * Math.floor(level / 2) - 2);
  return {
    sharp: new TileLayout(camera, level).covering(width, height).map((address) => wishFor(address, scale)),
    coarse: new TileLayout(camera, coarseLevel)
      .covering(1.6 * width, 1.6 * height)
      .map((address) => wishFor(address, 1)),
  };
}

export function showTiles(canvas: HTMLCanvasElement): void {
  const context = canvas.getContext('2d', { alpha: false }) as CanvasRenderingContext2D;
  const store = new TileStore<Tag>(schedule);
  let isScheduled = false;

  function schedule(): void {
    if (!isScheduled) requestAnimationFrame(refresh);
    isScheduled = true;
  }

  function refresh(): void {
    isScheduled = false;
    const { sharp, coarse } = wishesFor(state.leapTo ?? state.camera);
    const beyond = seesBeyond() ? [wishForBeyond()] : [];
    store.want(state.motion === 'rest' ? [...sharp, ...beyond, ...coarse] : [...beyond, ...coarse, ...sharp]);
    const ready = sharp.flatMap(({ key }) => store.pictures.get(key) ?? []);
    canvas.classList.toggle('leaping', state.leapTo !== undefined);
    if (!state.leapTo)
      draw(
        ready.length === sharp.length ? ready : [...standIns(), ...ready],
        beyond[0] && store.pictures.get(beyond[0].key),
      );
    update({ loaded: sharp.length > 0 ? ready.length / sharp.length : 1 });
  }

  /** The worst first: those of an earlier style, and then the coarse ones. */
  function standIns(): Picture<Tag>[] {
    const level = levelFor(state.camera);
    const look = writeQuery(state.style);
    const rank = ({ tag }: Picture<Tag>) => (tag.address?.z ?? 0) + tag.scale / 4 + (tag.look === look ? 2.5 : 0);
    return [...store.pictures.values()]
      .filter(
        ({ tag: { address, julia } }) =>
          address &&
          julia === state.style.julia &&
          address.z >= level - COARSEST_STAND_IN &&
          address.z <= level + FINEST_STAND_IN,
      )
      .sort((a, b) => rank(a) - rank(b));
  }

  /** The canvas is never cleared: where nothing is ready, the last frame is better than a blank. */
  function draw(pictures: readonly Picture<Tag>[], beyond?: Picture<Tag>): void {
    const { camera, screen } = state;
    const [width, height] = [screen.width, screen.height].map((length) => Math.round(length * screen.density));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    const edgesOf = (layout: TileLayout, address: TileAddress) => {
      const [from, to] = [layout.cornerOf(address), layout.cornerOf({ x: address.x + 1n, y: address.y + 1n })];
      return [from.x, from.y, to.x, to.y].map((edge, at) =>
        Math.round(edge * screen.density + (at % 2 ? height : width) / 2),
      );
    };
    if (beyond) context.drawImage(beyond.bitmap, 0, 0, width, height);
    const layouts = new Map<number, TileLayout>();
    for (const { tag, bitmap } of pictures) {
      if (!tag.address) continue;
      const layout = layouts.get(tag.address.z) ?? new TileLayout(camera, tag.address.z);
      layouts.set(tag.address.z, layout);
      const [left, top, right, bottom] = edgesOf(layout, tag.address);
      if (right > 0 && bottom > 0 && left < width && top < height)
        context.drawImage(bitmap, left, top, right - left, bottom - top);
    }
  }

  watch(['camera', 'style', 'screen', 'motion', 'leapTo'], schedule);
}

/** Whether the screen reaches past the edge of tile 0/0/0. */
function seesBeyond(): boolean {
  const { camera, screen } = state;
  const reach = 2 ** pixelLog2(camera.zoom) / 2;
  const [re, im] = asNumbers(camera);
  return Math.max(Math.abs(re) + screen.width * reach, Math.abs(im) + screen.height * reach) >= Number(WORLD_RADIUS);
}
