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

/** A point as people write it: `-0.75+0.1i`, `-0.75, 0.1`, `(−0.75; 1e-1)`, with long numbers broken over lines. */
export function parseCoordinates(given: string): { re: string; im: string } {
  const text = plainCharacters(given)
    .toLowerCase()
    .replace(/^\s*[cz]\s*=/, '')
    .replace(/[()[\]{}"\\]/g, '')
    .replace(/[x×*] ?10\^/g, 'e')
    .trim();
  const joined = text.replace(/\s+/g, '');
  // Space alone may stand between the parts, unless what follows it is more digits of the first.
  const spaced = text.replace(/(?<=\d)\s+(?=\d+(?![\d.]))/g, (gap) => (/\d{12}/.test(text) ? '' : gap));
  const match = TWO_NUMBERS.exec(spaced) ?? FORMS.map((form) => form.exec(joined)).find(Boolean);
  if (!match || text === '') {
    throw new InputError(undefined, `${quote(given.trim())} is no point: write it like -0.75+0.1i or -0.75, 0.1`);
  }
  const digits = match[2].replace(/[ij]\*?/, '');
  const isImaginary = /[ij]$/.test(joined);
  const im = /\d/.test(digits) ? digits : isImaginary ? `${digits}1` : '0';
  const point = { re: (match[1] || '0').replace(/^\+/, ''), im: im.replace(/^\+/, '') };
  if (coordinate.parse(point.re) && coordinate.parse(point.im)) return point;
  throw new InputError(undefined, `each part must be ${coordinate.accepts}`);
}
