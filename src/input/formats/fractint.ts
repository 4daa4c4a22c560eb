// The .par files of Fractint and Iterated Dynamics: entries such as `name { type=mandel center-mag=x/y/mag }`.
import { BITS_PER_DIGIT, type Decimal, decimalToFixed, formatFixed, parseDecimal } from '../../plane/decimal.js';
import { fixedLog2, fixedToNumber } from '../../plane/fixed.js';
import { MIRROR, product, rotation } from '../../plane/warp.js';
import { InputError } from '../input-error.js';
import type { Entry, Location } from '../location.js';
import { readPackedColours } from './colours.js';
import {
  changedOf,
  coordinateIn,
  formulaParameters,
  locationOf,
  log2In,
  named,
  noPlace,
  numberIn,
  otherFormula,
  paletteEntry,
  type Setting,
  type Settings,
  type Source,
  settingsOf,
  type View,
} from './foreign.js';

const AROUND_0 = '-2/2/-1.5/1.5';
/**
 * Fractint's fractal types, with their default `corners` and `params`. The params are c or z_0, and then the real and
 * imaginary parts of the power, which only the last three types let a file set.
 */
const TYPES = new Map<unknown, { isJulia: boolean; params: string; corners: string }>([
  ['mandel', { isJulia: false, params: '0/0/2/0', corners: '-2.5/1.5/-1.5/1.5' }],
  ['julia', { isJulia: true, params: '0.3/0.6/2/0', corners: AROUND_0 }],
  ['mandel4', { isJulia: false, params: '0/0/4/0', corners: AROUND_0 }],
  ['julia4', { isJulia: true, params: '0.6/0.55/4/0', corners: AROUND_0 }],
  ['manzpower', { isJulia: false, params: '0/0/2/0', corners: AROUND_0 }],
  ['julzpower', { isJulia: true, params: '0.3/0.6/2/0', corners: AROUND_0 }],
  ['burning-ship', { isJulia: false, params: '0/0/2/0', corners: '-2.5/1.5/-1.2/1.8' }],
]);
/** The defaults of settings that change Fractint's picture, and that Mandeltile ignores. */
const PLAIN_PICTURE = { bailout: '4', bailoutest: 'mod', biomorph: '-1', finattract: 'no', symmetry: 'none' };
/** The most entries of a file. Fractint itself lists no more. */
const MOST_ENTRIES = 2000;

function withoutComments(text: string): string {
  return text.replace(/\\\n/g, '').replace(/;.*/g, '');
}

export function isFractint(text: string): boolean {
  return (
    text.includes('{') && /(^|[\s{])(reset\b|(type|center-mag|corners|colors)[ \t]*=)/i.test(withoutComments(text))
  );
}

export function readFractint(text: string, maxIterations: number): Entry[] {
  const parts = withoutComments(text)
    .split('}')
    .map((part) => part.split('{'))
    .map(([head, body]) => ({ name: head.trim().split('\n').at(-1)?.trim() ?? '', body }))
    // Formulas and the like have a prefix, as in `frm:name`.
    .filter(({ name, body }) => body !== undefined && !/^(comment|\w{1,4}:.*|)$/i.test(name));
  if (parts.length === 0) throw noPlace('formulas or comments');
  if (parts.length > MOST_ENTRIES)
    throw new InputError(undefined, `this file has ${parts.length} entries, and the most is ${MOST_ENTRIES}: split it`);
  return parts.map(({ name, body }) => {
    const settings = parse(body);
    // The colours are read from the original text, because their digits are case-sensitive.
    const packed = /(?:^|\s)colors[ \t]*=[ \t]*(\S+)/i.exec(body)?.[1];
    const colours = packed ? () => readPackedColours(packed) : undefined;
    if (colours && !hasPlace(settings)) return paletteEntry(colours, name);
    return { name, problem: problemWith(settings), open: () => readEntry(settings, maxIterations), colours };
  });
}

const hasPlace = (settings: Settings) => ['reset', 'type', 'center-mag', 'corners'].some((name) => settings.has(name));

/** Why an entry's formula cannot be drawn, if it cannot. The view is not checked, since that can take long. */
function problemWith(settings: Settings): string | undefined {
  try {
    formulaParameters(formulaIn(settings));
    return undefined;
  } catch (error) {
    if (error instanceof InputError) return error.message;
    throw error;
  }
}

function parse(body: string): Settings {
  const words = body.toLowerCase().split(/\s+/).join(' ').replace(/ ?= ?/g, '=').split(' ');
  return new Map(words.map((word) => [word.split('=', 1)[0], word.slice(word.indexOf('=') + 1)]));
}

function partsOf(settings: Settings, name: string, defaults: readonly (string | undefined)[]): Setting[] {
  const given = settings.get(name)?.split('/') ?? [];
  return defaults.map((fallback, at) => [`part ${at + 1} of ${name}`, given[at] || fallback]);
}

function formulaIn(settings: Settings): Pick<Source, 'formula' | 'power' | 'julia'> & { corners: string } {
  const setting = settingsOf(settings);
  if (!hasPlace(settings)) throw noPlace('settings');
  const [, name] = setting('type', 'mandel');
  const type = TYPES.get(name);
  if (!type) throw otherFormula(named(setting(name === 'formula' ? 'formulaname' : 'type')));
  const [change] = changedOf(settings, { invert: '0/0/0', '3d': 'no', initorbit: 'pixel' });
  if (change) throw otherFormula(named(change));
  const defaults = type.params.split('/');
  const [re, im, ...given] = partsOf(settings, 'params', defaults);
  const [power, imaginary] = /zpower|ship/.test(`${name}`)
    ? given
    : defaults.slice(2).map((text): Setting => ['', text]);
  if (numberIn(imaginary) !== 0) throw otherFormula(`${named(setting('params'))}, with a complex power`);
  if (!type.isJulia && (numberIn(re) !== 0 || numberIn(im) !== 0))
    throw otherFormula(`${named(setting('params'))}, another start than 0`);
  const formula = name === 'burning-ship' ? name : undefined;
  return { formula, power, julia: type.isJulia ? [re, im] : undefined, corners: type.corners };
}

function readEntry(settings: Settings, maxIterations: number): Location {
  const { corners, ...formula } = formulaIn(settings);
  const setting = settingsOf(settings);
  const view = settings.has('center-mag') ? centredView(settings) : cornerView(settings, corners);
  // The other values of `passes` only choose the order of the pixels. This one plots orbits.
  const orbits = settings.get('passes') === 'o' ? [setting('passes')] : [];
  return locationOf(
    {
      ...(formula.formula === 'burning-ship' ? conjugateOf(view) : view),
      ...formula,
      iterations: setting('maxiter', '150'),
      ignored: [...changedOf(settings, PLAIN_PICTURE), ...orbits],
    },
    maxIterations,
  );
}

/** Mirrors a view in the real axis. Fractint's Burning Ship subtracts the imaginary part of c, so it mirrors ours. */
function conjugateOf(view: View): View {
  const im = `-${coordinateIn(view.im)}`.replace(/^--|^-\+/, (signs) => (signs === '--' ? '' : '-'));
  return { ...view, im: [view.im[0], im], matrix: product(MIRROR, view.matrix) };
}

function centredView(settings: Settings): View {
  const [re, im, magnification, ...shape] = partsOf(settings, 'center-mag', [undefined, undefined, '1', '1', '0', '0']);
  const [squeeze, turn, skew] = shape.map(numberIn);
  const matrix = product(rotation(-turn), [1 / squeeze, Math.tan((skew * Math.PI) / 180), 0, 1]);
  return { re, im, heightLog2: 1 - log2In(magnification), matrix };
}

/**
 * Reads `corners`, which describes a 4 : 3 screen as left/right/bottom/top. A rotated or skewed view adds the position
 * of its lower left corner.
 */
function cornerView(settings: Settings, fallback: string): View {
  const box = partsOf(
    settings,
    'corners',
    settings.has('corners') ? new Array(4).fill(undefined) : fallback.split('/'),
  );
  const parts = partsOf(settings, 'corners', [...box.map(([, text]) => text), box[0][1], box[2][1]]);
  const decimals = parts.map((part) => parseDecimal(coordinateIn(part)) as Decimal);
  const places = 1 + Math.min(2 ** 16, Math.max(0, ...decimals.map(({ exponent }) => -exponent)));
  const bits = Math.ceil(places * BITS_PER_DIGIT) + 64;
  const [left, right, bottom, top, x, y] = decimals.map((decimal) => decimalToFixed(decimal, bits));
  const sides = [(3n * (right - x)) / 4n, left - x, (3n * (bottom - y)) / 4n, top - y];
  const heightLog2 = Math.floor(Math.max(...sides.map((side) => fixedLog2(side, bits))));
  if (!Number.isFinite(heightLog2)) throw new InputError('corners', 'corners must not all be one point');
  const [a, b, c, d] = sides.map((side) => fixedToNumber(side, bits + heightLog2));
  const [re, im] = [left + right, bottom + top].map((sum): Setting => ['corners', formatFixed(sum, bits + 1, places)]);
  return { re, im, heightLog2, matrix: [a, b, c, d] };
}
