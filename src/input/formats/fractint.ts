// The .par files of Fractint and Iterated Dynamics: entries such as `name { type=mandel center-mag=x/y/mag }`.
import { BITS_PER_DIGIT, type Decimal, decimalToFixed, formatFixed, parseDecimal } from '../../plane/decimal.js';
import { fixedLog2, fixedToNumber } from '../../plane/fixed.js';
import { type Matrix, MIRROR, product, rotation } from '../../plane/warp.js';
import { InputError } from '../input-error.js';
import type { Entry, Location } from '../location.js';
import {
  changedOf,
  coordinateIn,
  locationOf,
  log2In,
  named,
  noPlace,
  numberIn,
  otherFormula,
  type Setting,
  type Settings,
  settingsOf,
} from './foreign.js';

/** The defaults of `params`: c or z_0, and then the power's two parts. Only the last three types let those be set. */
const TYPES = new Map<unknown, { isJulia: boolean; params: string }>([
  ['mandel', { isJulia: false, params: '0/0/2/0' }],
  ['julia', { isJulia: true, params: '0.3/0.6/2/0' }],
  ['mandel4', { isJulia: false, params: '0/0/4/0' }],
  ['julia4', { isJulia: true, params: '0.6/0.55/4/0' }],
  ['manzpower', { isJulia: false, params: '0/0/2/0' }],
  ['julzpower', { isJulia: true, params: '0.3/0.6/2/0' }],
  ['burning-ship', { isJulia: false, params: '0/0/2/0' }],
]);

function withoutComments(text: string): string {
  return text.replace(/\\\n/g, '').replace(/;.*/g, '');
}

export function isFractint(text: string): boolean {
  return (
    text.includes('{') && /(^|[\s{])(reset\b|(type|center-mag|corners|colors)[ \t]*=)/i.test(withoutComments(text))
  );
}

export function readFractint(text: string, maxIterations: number): Entry[] {
  const entries = withoutComments(text)
    .split('}')
    .flatMap((part) => {
      const [head, body] = part.split('{');
      const name = head.trim().split('\n').at(-1)?.trim() ?? '';
      // Formulas and the like have a prefix, as in `frm:name`.
      if (body === undefined || /^(comment|\w{1,4}:.*|)$/i.test(name)) return [];
      return [{ name, open: () => readEntry(parse(body), maxIterations) }];
    });
  if (entries.length > 0) return entries;
  throw noPlace('formulas or comments');
}

function parse(body: string): Settings {
  const words = body.toLowerCase().split(/\s+/).join(' ').replace(/ ?= ?/g, '=').split(' ');
  return new Map(words.map((word) => [word.split('=', 1)[0], word.slice(word.indexOf('=') + 1)]));
}

function partsOf(settings: Settings, name: string, defaults: readonly (string | undefined)[]): Setting[] {
  const given = settings.get(name)?.split('/') ?? [];
  return defaults.map((fallback, at) => [`part ${at + 1} of ${name}`, given[at] || fallback]);
}

function readEntry(settings: Settings, maxIterations: number): Location {
  const setting = settingsOf(settings);
  if (!['reset', 'type', 'center-mag', 'corners'].some((name) => settings.has(name))) throw noPlace('settings');
  const [, name] = setting('type', 'mandel');
  const type = TYPES.get(name);
  if (!type) throw otherFormula(named(setting(name === 'formula' ? 'formulaname' : 'type')));
  const [change] = changedOf(settings, { invert: '0/0/0', '3d': 'no' });
  if (change) throw otherFormula(named(change));
  const defaults = type.params.split('/');
  const [re, im, ...given] = partsOf(settings, 'params', defaults);
  const [power, imaginary] = /zpower|ship/.test(`${name}`)
    ? given
    : defaults.slice(2).map((text): Setting => ['', text]);
  if (numberIn(imaginary) !== 0) throw otherFormula(`${named(setting('params'))}, with a complex power`);
  if (!type.isJulia && (numberIn(re) !== 0 || numberIn(im) !== 0))
    throw otherFormula(`${named(setting('params'))}, another start than 0`);
  const view = settings.has('center-mag') ? centredView(settings) : cornerView(settings, name === 'mandel' ? -0.5 : 0);
  return locationOf(
    {
      ...(name === 'burning-ship' ? { ...conjugateOf(view), formula: name } : view),
      iterations: setting('maxiter', '150'),
      power,
      julia: type.isJulia ? [re, im] : undefined,
      ignored: changedOf(settings, { bailout: '4', bailoutest: 'mod', biomorph: '-1', finattract: 'no' }),
    },
    maxIterations,
  );
}

interface View {
  readonly re: Setting;
  readonly im: Setting;
  readonly heightLog2: number;
  readonly matrix: Matrix;
}

/** Its ship stands upright because it subtracts the imaginary part of c. */
function conjugateOf(view: View): View {
  const im = `-${coordinateIn(view.im)}`.replace(/^--|^-\+/, (signs) => (signs === '--' ? '' : '-'));
  return { ...view, im: [view.im[0], im], matrix: product(MIRROR, view.matrix) };
}

function centredView(settings: Settings): View {
  const [re, im, magnification, ...shape] = partsOf(settings, 'center-mag', [undefined, undefined, '1', '1', '0', '0']);
  const [squeeze, turn, skew] = shape.map(numberIn);
  const matrix = product(rotation(-turn), [1 / squeeze, -Math.tan((skew * Math.PI) / 180), 0, 1]);
  return { re, im, heightLog2: 1 - log2In(magnification), matrix };
}

/** The corners of a screen of 4 : 3 are left/right/bottom/top, and then the lower left one if that is elsewhere. */
function cornerView(settings: Settings, middle: number): View {
  const box = partsOf(
    settings,
    'corners',
    settings.has('corners') ? new Array(4).fill(undefined) : [`${middle - 2}`, `${middle + 2}`, '-1.5', '1.5'],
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
