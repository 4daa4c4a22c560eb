import { type Color, interpolate, interpolatorSplineMonotone, modeOklab, modeRgb, useMode } from 'culori/fn';
import {
  interpolateCividis,
  interpolateInferno,
  interpolateMagma,
  interpolatePlasma,
  interpolateTurbo,
  interpolateViridis,
} from 'd3-scale-chromatic';
import { LRUCache } from 'lru-cache';
import { TABLE_SIZE } from './look.js';
import { type RAMPS, type Stop, stopsOf } from './palettes.js';

export type Rgb = readonly [number, number, number];
/** From 0..1 to a colour with channels from 0 to 255. */
export type Gradient = (position: number) => Rgb;

const toRgb = useMode(modeRgb);
const toOklab = useMode(modeOklab);

const RAMP_COLOURS: Record<(typeof RAMPS)[number], (position: number) => Parameters<typeof toRgb>[0]> = {
  gray: (position) => ({ mode: 'rgb', r: position, g: position, b: position }),
  viridis: interpolateViridis,
  magma: interpolateMagma,
  inferno: interpolateInferno,
  plasma: interpolatePlasma,
  cividis: interpolateCividis,
  turbo: interpolateTurbo,
};

export function channelsOf(colour?: Color | string): Rgb {
  const { r, g, b } = toRgb(colour) ?? { r: 0, g: 0, b: 0 };
  const channel = (value: number) => Math.round(255 * Math.min(1, Math.max(0, value)));
  return [channel(r), channel(g), channel(b)];
}

function isRamp(palette: string): palette is keyof typeof RAMP_COLOURS {
  return Object.hasOwn(RAMP_COLOURS, palette);
}

const placed = ({ colour, place }: Stop): string | [string, number] =>
  place === undefined ? `#${colour}` : [`#${colour}`, place];

/** Maps a position in a cycle whose stops have places of their own to that in a cycle of evenly spaced stops. */
function evenPosition(stops: readonly Stop[], position: number): number {
  const places = stops.flatMap(({ place }) => place ?? []);
  if (places.length === 0) return position;
  const lapped = position < places[0] ? position + 1 : position;
  const before = places.findLastIndex((place) => place <= lapped);
  const [from, to] = [places[before], places[before + 1] ?? places[0] + 1];
  return (before + (lapped - from) / (to - from)) / places.length;
}

/** A palette from its first colour to its last. */
export function openGradient(palette: string): Gradient {
  const colourAt = isRamp(palette) ? RAMP_COLOURS[palette] : interpolate(stopsOf(palette).map(placed), 'rgb');
  return (position) => channelsOf(colourAt(position));
}

/** A palette as a smooth cycle, whose end leads back to its start. */
export function closedGradient(palette: string): Gradient {
  if (isRamp(palette)) {
    const ramp = openGradient(palette);
    return (position) => ramp((1 - Math.cos(2 * Math.PI * position)) / 2);
  }
  const stops = stopsOf(palette);
  // The spline goes through the stops three times. Only the middle lap is used, whose ends have matching slopes.
  const laps = [...stops, ...stops, ...stops, stops[0]].map(
    ({ colour }) => toOklab(`#${colour}`) ?? { l: 0, a: 0, b: 0 },
  );
  const [l, a, b] = (['l', 'a', 'b'] as const).map((channel) =>
    interpolatorSplineMonotone(laps.map((stop) => stop[channel])),
  );
  return (position) => {
    const at = (1 + evenPosition(stops, position)) / 3;
    return channelsOf({ mode: 'oklab', l: l(at), a: a(at), b: b(at) });
  };
}

const tables = new LRUCache<string, Int32Array>({ max: 64 });

/** A palette's lookup table, with entries of 0xbbggrr. */
export function colourTable(palette: string, closed: boolean): Int32Array {
  const key = `${palette} ${closed}`;
  let table = tables.get(key);
  if (!table) {
    const gradient = closed ? closedGradient(palette) : openGradient(palette);
    table = Int32Array.from({ length: TABLE_SIZE }, (_, at) =>
      pack(gradient(at / (closed ? TABLE_SIZE : TABLE_SIZE - 1))),
    );
    tables.set(key, table);
  }
  return table;
}

export function pack([red, green, blue]: Rgb): number {
  return red | (green << 8) | (blue << 16);
}
