// What the locations of other programs have in common.
import { decimalLog2, parseDecimal } from '../../plane/decimal.js';
import { type FormulaName, POWERS } from '../../plane/formula.js';
import { IDENTITY, type Matrix, transformOf } from '../../plane/warp.js';
import { InputError, quote, refusal } from '../input-error.js';
import type { Entry, Location } from '../location.js';
import { coordinate, realNumber } from '../parameter.js';
import { MOST_WARP } from '../view.js';
import type { Colours } from './colours.js';

/** A value from a file, with the name that it has there. */
export type Setting = readonly [name: string, text: string | undefined];
/** A file's settings, by their names in lower case. */
export type Settings = ReadonlyMap<string, string>;

export interface Source {
  readonly re: Setting;
  readonly im: Setting;
  /** log2 of the view's height in the plane, before `matrix` is applied. */
  readonly heightLog2: number;
  /** From an offset on the screen, right and up, to one in the plane. */
  readonly matrix?: Matrix;
  readonly iterations: Setting;
  readonly formula?: FormulaName;
  readonly power?: Setting;
  readonly julia?: readonly [re: Setting, im: Setting];
  /** The settings that change the other program's picture, and that Mandeltile ignores. */
  readonly ignored?: readonly Setting[];
}

export type View = Required<Pick<Source, 're' | 'im' | 'heightLog2' | 'matrix'>>;

/** A stretch under this moves no pixel of a large picture, and is left over from rounding. */
const LEAST_STRETCH = 1.0005;

/**
 * Reads lines of `Name: value`. An editor or a mail program may have broken a long number over lines, so a line without
 * a colon that matches `digits` continues the value before it.
 */
export function readLines(text: string, digits: RegExp): Settings {
  const settings = new Map<string, string>();
  let name = '';
  for (const line of text.split('\n')) {
    const colon = line.indexOf(':');
    if (colon < 0) {
      if (digits.test(line)) settings.set(name, `${settings.get(name)}${line}`);
      continue;
    }
    name = line.slice(0, colon).trim().toLowerCase();
    const value = line.slice(colon + 1).trim();
    if (/^(re|im|zoom|size)$/.test(name) && settings.has(name) && settings.get(name) !== value)
      throw new InputError(name, `${name} stands twice in this location, with different values`);
    settings.set(name, value);
  }
  return settings;
}

export function settingsOf(settings: Settings): (name: string, fallback?: string) => Setting {
  // An empty setting counts as missing, and does not get the default.
  return (name, fallback) => [name, (settings.get(name.toLowerCase()) ?? fallback) || undefined];
}

export function readSetting<Value>(
  [name, text]: Setting,
  accepts: string,
  parse: (text: string) => Value | undefined,
): Value {
  if (text === undefined) throw new InputError(name, `${name} is missing from this location`);
  const value = parse(text.replace(/\s+/g, ''));
  if (value === undefined) throw refusal(name, accepts, text);
  return value;
}

export const numberIn = (setting: Setting): number => readSetting(setting, 'a number', realNumber(-1e300, 1e300).parse);

export const coordinateIn = (setting: Setting): string =>
  readSetting(setting, coordinate.accepts, (text) => coordinate.parse(text) && text);

/** log2 of a positive setting, whose value may be far outside the range of doubles. */
export const log2In = (setting: Setting): number =>
  readSetting(setting, 'a number above 0, such as 1e50', (text) => {
    const number = parseDecimal(text);
    return number && number.digits > 0n ? decimalLog2(number) : undefined;
  });

/** log2 of the view's height, which most programs define as 4 / zoom. */
export const heightAtZoom = (zoom: Setting): number => 2 - log2In(zoom);

export const named = ([name, text = '']: Setting): string => `${name} ${quote(text)}`;

export function otherFormula(formula: string): InputError {
  return new InputError(undefined, `this location is for a formula that Mandeltile does not have: ${formula}`);
}

export function noPlace(contents: string): InputError {
  return new InputError(undefined, `this file holds ${contents}, but no place`);
}

export function paletteEntry(colours: () => Colours, name = ''): Entry {
  const open = () => {
    throw noPlace('a palette');
  };
  return { name, open, colours, isPlaceless: true };
}

export function limitOf(iterations: Setting, maxIterations: number): Location {
  if (iterations[1] === undefined) return { parameters: {}, notes: [] };
  const limit = readSetting(iterations, 'a whole number above 0', (text) =>
    /^0*[1-9]\d*(\.0+)?$/.test(text) ? Number(text) : undefined,
  );
  const notes = limit > maxIterations ? [`the limit of ${limit} iterations is lowered to ${maxIterations}`] : [];
  return { parameters: { iterations: `${Math.min(limit, maxIterations)}` }, notes };
}

export function formulaParameters({ formula, power, julia }: Pick<Source, 'formula' | 'power' | 'julia'>) {
  const exponent = power ? numberIn(power) : 2;
  if (power && !(Number.isInteger(exponent) && exponent >= POWERS.least && exponent <= POWERS.most))
    throw otherFormula(`${named(power)}, where it has the whole powers from ${POWERS.least} to ${POWERS.most}`);
  return {
    ...(formula && formula !== 'mandelbrot' && { formula }),
    ...(exponent !== 2 && { power: `${exponent}` }),
    ...(julia && { julia: julia.map(coordinateIn).join() }),
  };
}

export function locationOf(source: Source, maxIterations: number): Location {
  const formula = formulaParameters(source);
  const [re, im] = [source.re, source.im].map(coordinateIn);
  const limit = limitOf(source.iterations, maxIterations);
  const { rotate, stretch, 'stretch-angle': angle, reflect, scale } = transformOf(source.matrix ?? IDENTITY);
  if (!(stretch <= MOST_WARP))
    throw new InputError('stretch', `this view is squeezed flat, or stretched more than ${MOST_WARP} times`);
  // A strong stretch needs its angle to many places.
  const text = (value: number) => `${Number(value.toFixed(12))}`;
  const transform = {
    ...(text(rotate) !== '0' && { rotate: text(rotate) }),
    ...(stretch > LEAST_STRETCH && { stretch: text(stretch), 'stretch-angle': text(angle) }),
    ...(reflect && { reflect: 'true' }),
  };
  const ignored = (source.ignored ?? []).map((setting) => `${named(setting)} is ignored, so the picture differs`);
  return {
    parameters: { re, im, ...limit.parameters, ...formula, ...transform },
    heightLog2: source.heightLog2 + Math.log2(scale),
    notes: [...limit.notes, ...ignored],
  };
}

/** The settings named in `defaults` to which the file gives another value. */
export function changedOf(settings: Settings, defaults: Readonly<Record<string, string>>): Setting[] {
  const isSame = (text: string, plain: string) => text.toLowerCase() === plain || Number(text) === Number(plain);
  return Object.entries(defaults)
    .map(([name, plain]) => settingsOf(settings)(name, plain))
    .filter(([name, text]) => text !== undefined && !isSame(text, defaults[name]));
}
