import {
  exactNumber,
  type Given,
  type Kind,
  listOf,
  oneOf,
  optional,
  realNumber,
  type Values,
  wholeNumber,
  withDefault,
} from '../input/parameter.js';
import { FORMULA_NAMES, POWERS } from '../plane/formula.js';
import { isClassic, palette } from './palettes.js';

/** Raise this whenever the same URL would look different: CDNs and browsers keep `?v=` responses for good. */
export const RENDER_VERSION = '3';

/** Every render version, with those of its defaults that differ from today's. */
const VERSION_DEFAULTS = new Map<unknown, Given>([
  ['1', { mapping: 'cyclic' }],
  ['2', {}],
  [RENDER_VERSION, {}],
]);

export function isRenderVersion(text: unknown): text is string {
  return VERSION_DEFAULTS.has(text);
}

/**
 * Whether `v` names a render version that this server does not have. A newer server may have it and draw something
 * else, so this server's answer must not be cached under that URL.
 */
export function isUnknownVersion(v: unknown): boolean {
  return v !== undefined && !isRenderVersion(String(v).trim());
}

/** The version of `mapping=structure` that `v` names. Version 1 had none of its own. */
export function structureOf(v: string | undefined): 2 | 3 {
  return v === '1' || v === '2' ? 2 : 3;
}

/** Fills in the defaults of the render version that `v` names. */
export function withVersionDefaults(given: Given): Given {
  const defaults = Object.entries(VERSION_DEFAULTS.get(String(given.v).trim()) ?? {});
  return { ...given, ...Object.fromEntries(defaults.filter(([name]) => given[name] === undefined)) };
}

export const versionParameter = {
  v: optional(
    { accepts: 'a render version', schema: { type: 'string' }, parse: (text) => text },
    `The render version whose defaults and look apply, from 1 to ${RENDER_VERSION}. A response to any is immutable.`,
  ),
};

/** What `auto` means where a colour depends on the limit, which then has to be the same for every tile. */
export const CLASSIC_LIMIT = 300;

function limitKind(maxIterations: number): Kind<number | 'auto'> {
  const limits = wholeNumber(1, maxIterations);
  return {
    accepts: `auto, or ${limits.accepts}`,
    schema: { type: 'string' },
    parse: (text) => (text.toLowerCase() === 'auto' ? 'auto' : limits.parse(text)),
  };
}

/** How a field is turned into pixels. */
export const colourParameters = {
  palette: withDefault(palette, 'harbour', 'The colours. On the command line, also a file that has some.'),
  mapping: withDefault(
    oneOf(['structure', 'cyclic', 'score', 'histogram']),
    'structure',
    'From counts to colours: by resolving count, by smooth count, by 1 - count/limit, or (images only) by rank.',
  ),
  density: withDefault(realNumber(0.001, 1000), '1', 'How fast the palette cycles.'),
  offset: withDefault(realNumber(-1000, 1000), '0', 'Where the palette starts, in cycles.'),
  gamma: withDefault(realNumber(0.01, 100), '1', 'The power that a score or a rank is raised to.'),
  shade: withDefault(
    oneOf(['distance', 'relief', 'none']),
    'distance',
    'Ink on the filaments, lighting from the side, or neither.',
  ),
  samples: withDefault(wholeNumber(1, 4), '1', 'Anti-aliasing: samples along each side of a pixel.'),
};

/** Which set is drawn. */
export const setParameters = {
  formula: withDefault(
    oneOf(FORMULA_NAMES),
    'mandelbrot',
    'What is iterated: z^p + c, or that with z conjugated, folded, or the power folded.',
  ),
  power: withDefault(wholeNumber(POWERS.least, POWERS.most), '2', 'The p of the formula.'),
  julia: optional(listOf(exactNumber, ['re', 'im']), 'Draw the Julia set of this point instead.'),
};

/** All parameters of a style. Tiles, images, links and flags share them. */
export function styleParameters(maxIterations: number) {
  return {
    iterations: withDefault(limitKind(maxIterations), 'auto', 'The limit. With auto, the pixels decide.'),
    ...colourParameters,
    ...setParameters,
    ...versionParameter,
  };
}

export type Style = Values<ReturnType<typeof styleParameters>>;

/** Whether a pixel's colour follows from its count and the limit alone. */
export function isFlat(style: Pick<Style, 'palette' | 'mapping'>): boolean {
  return style.mapping === 'score' || isClassic(style.palette);
}
