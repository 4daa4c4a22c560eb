import type { Colours } from '../input/formats/colours.js';
import { InputError } from '../input/input-error.js';
import type { Kind } from '../input/parameter.js';

/** Palettes whose last colour leads back to the first. */
export const CYCLES = {
  harbour: ['#1b477f', '#2388b8', '#7fd3d4', '#fbf3d9', '#f7bc4c', '#e4702c', '#a83a45', '#4d3a78'],
  ember: ['#2b1020', '#7d1d2e', '#d4502a', '#f7a83e', '#fdeec0', '#c98a6b', '#5d3a55'],
  lagoon: ['#0b2f3f', '#0f6e78', '#3fb6a0', '#c8efc9', '#fdf3d8', '#e5a97c', '#4c7391'],
  orchid: ['#251547', '#63308f', '#c4549f', '#f8a3a8', '#fdeedd', '#9db8e8', '#4553a8'],
  moss: ['#16281d', '#35633a', '#8fae4f', '#efe8ad', '#c99a52', '#7a4b2e', '#33403b'],
  glacier: ['#182b4d', '#3f6fa8', '#9cc9e8', '#f6fbff', '#b9b7dd', '#5c629e'],
  paper: ['#fbf7ee', '#e9dcc0', '#c9b08a', '#efe3cc', '#ffffff', '#d5dde2', '#a9bac6', '#e4e9ea'],
  prism: ['#e0475b', '#f39a3d', '#f5dd62', '#5fc27e', '#37a6cf', '#5b5fc7', '#ad55b5'],
} as const;

/** Palettes that run from dark to light. A cyclic mapping goes there and back. */
export const RAMPS = ['gray', 'viridis', 'magma', 'inferno', 'plasma', 'cividis', 'turbo'] as const;

/** Flat colourings with a formula of their own. */
export const CLASSICS = ['blues', 'rainbow', 'cyan-red'] as const;

const NAMES: readonly string[] = [...Object.keys(CYCLES), ...RAMPS, ...CLASSICS];
export const MOST_COLOURS = 64;

export function isClassic(palette: string): palette is (typeof CLASSICS)[number] {
  return CLASSICS.some((name) => name === palette);
}

export interface Stop {
  /** As `rrggbb`. */
  readonly colour: string;
  /** From 0 up to 1. Either all stops of a palette have one, or they are evenly spaced. */
  readonly place?: number;
}

/** A stop's place is written as a whole number of hundredths. */
export const PLACES = 100;

function readStops(text: string): Stop[] | undefined {
  const parts = text
    .split(',', MOST_COLOURS + 1)
    .map((part) => /^#?((?:[0-9a-f]{3}){1,2})(?:-(\d\d?))?$/.exec(part.trim()));
  if (parts.length < 2 || parts.length > MOST_COLOURS || !parts.every((part) => part !== null)) return undefined;
  const isEven = parts.every((part) => part[2] === undefined);
  if (!isEven && !parts.every((part, at) => Number(part[2]) > Number(parts[at - 1]?.[2] ?? -1))) return undefined;
  return parts.map(([, colour, place]) => ({
    colour: colour.length === 3 ? colour.replace(/./g, '$&$&') : colour,
    place: isEven ? undefined : Number(place) / PLACES,
  }));
}

export function writeStops(stops: readonly Stop[]): string {
  return stops
    .map(({ colour, place }) => (place === undefined ? colour : `${colour}-${Math.round(PLACES * place)}`))
    .join();
}

/** The `palette` parameter: a name, or a list of stops. */
export const palette: Kind<string> = {
  accepts: `one of ${NAMES.join(', ')}, or 2 to ${MOST_COLOURS} hex colours such as 003049,fcbf49,eae2b7, all or none with a rising percentage as in 003049-0,fcbf49-20`,
  schema: { type: 'string' },
  parse(given) {
    const text = given.toLowerCase();
    const stops = readStops(text);
    return NAMES.includes(text) ? text : stops && writeStops(stops);
  },
};

/** The stops of a palette in `CYCLES`, or of a list of colours. Other palettes have none. */
export function stopsOf(palette: string): readonly Stop[] {
  return readStops(Object.hasOwn(CYCLES, palette) ? CYCLES[palette as keyof typeof CYCLES].join() : palette) ?? [];
}

export const hexOf = (channels: readonly number[]): string =>
  channels.map((channel) => Math.round(channel).toString(16).padStart(2, '0')).join('');

/**
 * Writes a list of colours as a palette. If there are too many it picks some at even steps, since averaging them would
 * make them greyer.
 */
export function paletteOf(colours: Colours): string {
  if (colours.length < 2) throw new InputError('palette', 'a palette needs at least two colours');
  const length = Math.min(MOST_COLOURS, colours.length);
  return Array.from({ length }, (_, at) => hexOf(colours[Math.floor((at * colours.length) / length)])).join();
}
