import { LONGEST_DECIMAL } from '../plane/decimal.js';
import { InputError, quote } from './input-error.js';
import { coordinate } from './parameter.js';
import { plainCharacters } from './text-file.js';

const NUMBER = String.raw`(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?`;
const SIGNED = `[+-]?${NUMBER}`;
/** Each form captures the real part and the imaginary part, from text without spaces. */
const FORMS = [
  new RegExp(`^(${SIGNED})[,;](${SIGNED})[ij]?$`),
  new RegExp(`^(${SIGNED})([+-](?:${NUMBER})?)\\*?[ij]$`),
  new RegExp(`^(${SIGNED})([+-][ij]\\*?${NUMBER})$`),
  new RegExp(`^(?:re|real|x)[=:](${SIGNED})[,;]?(?:im|imag|y)[=:](${SIGNED})[ij]?$`),
  new RegExp(`^()([+-]?(?:${NUMBER})?)\\*?[ij]$`),
  new RegExp(`^(${SIGNED})()$`),
];
const TWO_NUMBERS = new RegExp(`^(${SIGNED})\\s+(${SIGNED})$`);

/** The most characters of a point: enough for two of the longest numbers with their line breaks. */
const LONGEST_POINT = 2.2 * LONGEST_DECIMAL;

/** Joins the digits of a long number that was broken over lines or set in groups. */
function joinDigits(text: string): string {
  return text.replace(/(?<=\d{3})(?:[ \t]*[\r\n]\s*(?=\d+(?![\d.]))|[ \t]+(?=\d{2,}(?![\d.])))/g, '');
}

function matchPoint(text: string): RegExpExecArray | null | undefined {
  const joined = joinDigits(text);
  // Three short numbers must not run together into one.
  const isAmbiguous = /\d[ \t]+\d+\s+\d/.test(joined);
  return (
    TWO_NUMBERS.exec(joined) ??
    (isAmbiguous ? undefined : FORMS.map((form) => form.exec(joined.replace(/\s+/g, ''))).find(Boolean))
  );
}

/** Normalises the text of a point. Text that is too long for one becomes empty. */
function plainPoint(given: string): string {
  return plainCharacters(given.length <= LONGEST_POINT ? given : '')
    .toLowerCase()
    .replace(/[()[\]{}"\\]/g, '')
    .trim()
    .replace(/^[cz]\s*=\s*/, '')
    .replace(/[x×*] ?10\^/g, 'e');
}

export function isPoint(text: string): boolean {
  return Boolean(matchPoint(plainPoint(text)));
}

/** A point as people write it: `-0.75+0.1i`, `-0.75, 0.1`, `(−0.75; 1e-1)`, with long numbers broken over lines. */
export function parseCoordinates(given: string): { re: string; im: string } {
  const text = plainPoint(given);
  const match = matchPoint(text);
  if (!match)
    throw new InputError(undefined, `${quote(given.trim())} is no point: write it like -0.75+0.1i or -0.75, 0.1`);
  const digits = match[2].replace(/[ij]\*?/, '');
  const isImaginary = /[ij]$/.test(text);
  const im = /\d/.test(digits) ? digits : isImaginary ? `${digits}1` : '0';
  const point = { re: (match[1] || '0').replace(/^\+/, ''), im: im.replace(/^\+/, '') };
  if (coordinate.parse(point.re) && coordinate.parse(point.im)) return point;
  throw new InputError(undefined, `each part must be ${coordinate.accepts}`);
}
