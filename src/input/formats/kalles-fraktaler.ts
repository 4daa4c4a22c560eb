// The .kfr and .kfp files of Kalles Fraktaler: lines of `Name: value`.
import { BITS_PER_DIGIT, type Decimal, decimalToFixed, formatFixed, parseDecimal } from '../../plane/decimal.js';
import type { FormulaName } from '../../plane/formula.js';
import { LOCAL_LIMITS } from '../../plane/limits.js';
import { IDENTITY, type Matrix, MIRROR, product, rotation, stretching } from '../../plane/warp.js';
import type { Entry, Location } from '../location.js';
import { readChannels } from './colours.js';
import {
  changedOf,
  coordinateIn,
  heightAtZoom,
  locationOf,
  named,
  noPlace,
  numberIn,
  otherFormula,
  paletteEntry,
  readLines,
  type Setting,
  type Settings,
  settingsOf,
  type View,
} from './foreign.js';

const FRACTAL_TYPES = new Map<number, FormulaName>([
  [0, 'mandelbrot'],
  [1, 'burning-ship'],
  [2, 'buffalo'],
  [3, 'celtic'],
  [4, 'tricorn'],
]);
/** The highest power that Kalles Fraktaler has for formulas other than the Mandelbrot set. */
const HIGHEST_POWER = 5;
/** The defaults of settings that, at any other value, make a formula which Mandeltile does not have. */
const PLAIN_FORMULA = { SeedR: '0', SeedI: '0', FactorAR: '1', FactorAI: '0' };
/**
 * The defaults of settings that change its picture, and that Mandeltile ignores. `real` and `imag` weigh the parts of z
 * in the escape test.
 */
const PLAIN_PICTURE = { ExponentialMap: '0', real: '1', imag: '1', BailoutNormPreset: '1' };

export function isKallesFraktaler(text: string): boolean {
  return /^(re|im|fractaltype|iterdiv|colors)[ \t]*:/im.test(text);
}

export function readKallesFraktaler(text: string, maxIterations: number): Entry {
  const settings = readLines(text, /^([\d.e+-]+|[\d,]+)$/i);
  const channels = settings.get('colors')?.match(/[^\s,]+/g);
  // They are in the order of a Windows bitmap: blue, green, red.
  const colours = channels ? () => readChannels('Colors', channels).map((colour) => colour.toReversed()) : undefined;
  if (['re', 'im', 'zoom'].some((name) => settings.has(name)))
    return { name: '', open: () => locationIn(settings, maxIterations), colours };
  if (colours) return paletteEntry(colours);
  throw noPlace('a formula');
}

function locationIn(settings: Settings, maxIterations: number): Location {
  const setting = settingsOf(settings);
  if (numberIn(setting('UseHybridFormula', '0')) !== 0) throw otherFormula('a hybrid');
  const type = setting('FractalType', '0');
  const formula = FRACTAL_TYPES.get(numberIn(type));
  const changes = formula ? changedOf(settings, PLAIN_FORMULA) : [type];
  if (changes.length > 0) throw otherFormula(changes.map(named).join(', '));
  const power = setting('Power', '2');
  if (formula !== 'mandelbrot' && numberIn(power) > HIGHEST_POWER)
    throw otherFormula(`${named(type)} at ${named(power)}`);
  const view = {
    re: setting('Re'),
    im: setting('Im'),
    heightLog2: heightAtZoom(setting('Zoom')),
    matrix: matrixIn(settings),
  };
  const isRotated = formula === 'tricorn' && numberIn(power) === 3;
  const location = locationOf(
    {
      ...(isRotated ? rotatedByAnEighth(view) : view),
      iterations: setting('Iterations'),
      formula,
      power,
      ignored: changedOf(settings, PLAIN_PICTURE),
    },
    maxIterations,
  );
  const note = 'its formula is the cubic Tricorn turned by 45 degrees, so the coordinates are turned too';
  return isRotated ? { ...location, notes: [...location.notes, note] } : location;
}

/**
 * Rotates a view by 45° about 0. The cubic Tricorn of Kalles Fraktaler is c - conj(z)³, which at c has the counts that
 * ours has at c (1 - i) / √2.
 */
function rotatedByAnEighth(view: View): View {
  const bits = 64 + Math.min(LOCAL_LIMITS.maxZoom, Math.max(0, Math.ceil(-view.heightLog2)));
  const [x, y] = [view.re, view.im].map((part) => decimalToFixed(parseDecimal(coordinateIn(part)) as Decimal, bits));
  // Heron's method for √(1/2), from above.
  let root = 1n << BigInt(bits);
  for (let good = 1; good < 4 * bits; good *= 2) root = (root + (1n << BigInt(2 * bits - 1)) / root) >> 1n;
  const places = Math.floor(bits / BITS_PER_DIGIT) - 4;
  const [re, im] = [x + y, y - x].map(
    (sum, at): Setting => [at ? 'Im' : 'Re', formatFixed(sum * root, 2 * bits, places)],
  );
  return { ...view, re, im, matrix: product(rotation(-45), view.matrix) };
}

/**
 * The view's matrix. The imaginary axis points down by default. Old files have `Rotate`, in radians, and `Ratio`, the
 * height of a view 640 wide.
 */
function matrixIn(settings: Settings): Matrix {
  const number = (name: string, fallback = '0') => numberIn(settingsOf(settings)(name, fallback));
  return product(
    number('ImagPointsUp') ? MIRROR : IDENTITY,
    stretching(2 ** number('StretchAmount'), number('StretchAngle')),
    rotation(number('RotateAngle') - (number('Rotate') * 180) / Math.PI),
    [360 / number('Ratio', '360'), 0, 0, 1],
    MIRROR,
  );
}
