import { BITS_PER_DIGIT, formatFixed } from '../plane/decimal.js';
import { centreOf, pixelLog2 } from '../plane/grid.js';
import type { Position } from '../plane/position.js';
import { TILE_SIZE, tileGrid } from '../plane/tile.js';
import { InputError } from './input-error.js';
import { parseTileAddress } from './tile-address.js';

/** A position as text, with as many digits as place it within a hundredth of a pixel. */
export function formatPosition(point: Position, zoom: number): { re: string; im: string } {
  const places = Math.max(0, Math.ceil(-pixelLog2(zoom) / BITS_PER_DIGIT) + 2);
  return { re: formatFixed(point.re, point.bits, places), im: formatFixed(point.im, point.bits, places) };
}

/** Like a query string, but commas stay readable. */
export function writeQuery(parameters: Readonly<Record<string, string>>): string {
  return new URLSearchParams(parameters).toString().replaceAll('%2C', ',');
}

export function readQuery(query: string): Record<string, string> {
  const entries = [...new URLSearchParams(query)];
  const names = new Set<string>();
  for (const [name] of entries) {
    if (names.has(name)) throw new InputError(name, `${name.slice(0, 40)} is repeated: give it once`);
    names.add(name);
  }
  return Object.fromEntries(entries);
}

export function isLink(text: string): boolean {
  return /^(https?:\/\/|#[a-z]+=|[/?]|(re|im|zoom|bbox|corner)=[^\n]*&)/i.test(text.trim());
}

/** The parameters of a link to the explorer, an image or a tile. Mail programs break long ones over lines. */
export function readLink(link: string, maxZoom: number): Record<string, string> {
  const text = link.replace(/\s+/g, '');
  const parameters = readQuery(
    /#.*=/.test(text) ? text.slice(text.indexOf('#') + 1) : text.slice(text.indexOf('?') + 1).split('#')[0],
  );
  const tile = /\/tiles\/(\d+)\/(\d+)\/(\d+)/.exec(text);
  if (tile) {
    const address = parseTileAddress({ z: tile[1], x: tile[2], y: tile[3] }, maxZoom);
    // z decimal places are exact, because a tile's centre is a multiple of 2^(2-z).
    const { re, im, bits } = centreOf(tileGrid(address));
    const size = `${TILE_SIZE}`;
    const [reText, imText] = [re, im].map((part) => formatFixed(part, bits, address.z));
    return { ...parameters, re: reText, im: imText, zoom: `${address.z}`, width: size, height: size };
  }
  if (['re', 'im', 'zoom', 'bbox', 'corner'].some((name) => name in parameters)) return parameters;
  throw new InputError(undefined, 'this link names no view: it should hold re, im and zoom');
}
