// The explorer's one source of state. Every module changes it with `update` and follows it with `watch`.
import { LAST_DIRECT_ZOOM } from '../src/plane/limits.js';
import { WHOLE_SET, wholeSetZoom } from '../src/plane/view.js';
import { type Camera, cameraAt, type Position } from './camera.js';
import { LIMITS } from './limits.js';

/** The style parameters that differ from their defaults. */
export type StyleText = Readonly<Record<string, string>>;
export type PanelName = 'places' | 'style' | 'go-to' | 'julia' | 'share' | 'inspect' | 'help';

/** What a link holds. */
export interface Scene {
  readonly camera: Camera;
  readonly style: StyleText;
}

export interface State extends Scene {
  /** The map's size in CSS pixels, and the device pixels in one. */
  readonly screen: { readonly width: number; readonly height: number; readonly density: number };
  readonly motion: 'rest' | 'hand' | 'flight';
  /** While a flight passes more levels than can be shown: where the picture will resume. */
  readonly leapTo?: Camera;
  /** Counts the moves to another place, each of which gets an entry in the history. */
  readonly journeys: number;
  readonly panel?: PanelName;
  readonly inspected?: { readonly position: Position; readonly orbit: readonly (readonly number[])[] };
  /** The share of the screen's tiles that are there. */
  readonly loaded: number;
  readonly server: 'up' | 'busy' | 'lost';
}

export function measureScreen(): State['screen'] {
  return {
    width: Math.max(1, window.innerWidth),
    height: Math.max(1, window.innerHeight),
    density: window.devicePixelRatio,
  };
}

export function deepestZoom(style: StyleText): number {
  return style.julia ? Math.min(LAST_DIRECT_ZOOM, LIMITS.maxZoom) : LIMITS.maxZoom;
}

export function clampZoom(zoom: number, style: StyleText): number {
  return Math.max(0, Math.min(deepestZoom(style), zoom));
}

export function wholeSet(
  style: StyleText,
  { width, height }: { width: number; height: number } = state.screen,
): Camera {
  const zoom = Math.floor(100 * (wholeSetZoom(width, height) - (width > height || style.julia ? 0.22 : 0.05))) / 100;
  return cameraAt(style.julia ? { re: '0', im: '0' } : WHOLE_SET, clampZoom(zoom, style));
}

export let state: State = {
  camera: wholeSet({}, measureScreen()),
  style: {},
  screen: measureScreen(),
  motion: 'rest',
  journeys: 0,
  loaded: 0,
  server: 'up',
};

const watchers: { keys: readonly (keyof State)[]; react(): void }[] = [];

export function update(change: Partial<State>): void {
  const before = state;
  const after = { ...state, ...change };
  state = after;
  for (const { keys, react } of watchers) if (keys.some((key) => before[key] !== after[key])) react();
}

/** Reacts now, and whenever one of these parts of the state changes. */
export function watch(keys: readonly (keyof State)[], react: () => void): void {
  watchers.push({ keys, react });
  react();
}
