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
const MOST_COLOURS = 64;

export function isClassic(palette: string): palette is (typeof CLASSICS)[number] {
  return CLASSICS.some((name) => name === palette);
}

/** A palette is a name, or colours as `rrggbb,rrggbb,...`. */
export const palette: Kind<string> = {
  accepts: `one of ${NAMES.join(', ')}, or 2 to ${MOST_COLOURS} hex colours such as 003049,fcbf49,eae2b7`,
  schema: { type: 'string' },
  parse(given) {
    const text = given.toLowerCase();
    if (NAMES.includes(text)) return text;
    const colours = text.split(',', MOST_COLOURS + 1).map((colour) => colour.trim().replace(/^#/, ''));
    if (colours.length < 2 || colours.length > MOST_COLOURS) return undefined;
    if (!colours.every((colour) => /^([0-9a-f]{3}){1,2}$/.test(colour))) return undefined;
    return colours.map((colour) => (colour.length === 3 ? colour.replace(/./g, '$&$&') : colour)).join();
  },
};

/** The colours of a cycle or of a list, as `#rrggbb`. */
export function stopsOf(palette: string): readonly string[] {
  return Object.hasOwn(CYCLES, palette)
    ? CYCLES[palette as keyof typeof CYCLES]
    : palette.split(',').map((colour) => `#${colour}`);
}
