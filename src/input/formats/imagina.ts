// The .imt files of Imagina: lines of `Name: value`, with the numbers of the place in hexadecimal.
import { BITS_PER_DIGIT, formatFixed } from '../../plane/decimal.js';
import { fixedLog2, rescale } from '../../plane/fixed.js';
import type { FormulaName } from '../../plane/formula.js';
import type { Location } from '../location.js';
import { locationOf, named, otherFormula, readLines, readSetting, type Setting, settingsOf } from './foreign.js';

const FORMULAS = new Map<unknown, FormulaName>([
  ['mandelbrot', 'mandelbrot'],
  ['tricorn', 'tricorn'],
  ['burning ship', 'burning-ship'],
]);
/** As GMP writes it: `-0.be5c`, or `1.8@-4` for 1.5 times 16 to the -4. */
const HEXADECIMAL = /^([+-]?)([\da-f]{1,9}|(?=\.[\da-f]))(?:\.([\da-f]{0,60000}))?(?:@([+-]?\d{1,5}))?$/i;

export function isImagina(text: string): boolean {
  return /^location[ \t]*:$/im.test(text) && /^size[ \t]*:/im.test(text);
}

/** Reads a hexadecimal setting as a fixed-point number. */
function hexadecimalIn(setting: Setting, isPositive = false): { value: bigint; bits: number } {
  return readSetting(setting, `a hexadecimal number${isPositive ? ' above 0' : ''}, such as 1.8@-4`, (text) => {
    const [match, sign, whole, fraction = '', exponent = 0] = HEXADECIMAL.exec(text) ?? [];
    const value = match ? BigInt(`${sign}1`) * BigInt(`0x${whole}${fraction}`) : undefined;
    if (value === undefined || (isPositive && value <= 0n)) return undefined;
    return { value, bits: 4 * (fraction.length - Number(exponent)) };
  });
}

export function readImagina(text: string, maxIterations: number): Location {
  const setting = settingsOf(readLines(text, /^[\da-f.@+-]+$/i));
  const type = setting('Formula', 'Mandelbrot');
  const formula = FORMULAS.get(type[1]?.toLowerCase());
  if (!formula) throw otherFormula(named(type));
  const half = hexadecimalIn(setting('Size'), true);
  const heightLog2 = 1 + fixedLog2(half.value, half.bits);
  const bits = 40 + Math.max(0, Math.ceil(-heightLog2));
  const [re, im] = ['Re', 'Im'].map((name): Setting => {
    const part = hexadecimalIn(setting(name));
    return [name, formatFixed(rescale(part.value, part.bits, bits), bits, Math.floor(bits / BITS_PER_DIGIT))];
  });
  return locationOf({ re, im, heightLog2, iterations: setting('Iterations'), formula }, maxIterations);
}
