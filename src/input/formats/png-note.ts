// A PNG carries its view in a text chunk: `format=2&` and then the image's own parameters and render version, as a
// query string.
import { InputError, quote } from '../input-error.js';

export const NOTE_KEYWORD = 'Mandeltile';
const NOTE_FORMAT = '2';

export function writeViewNote(parameters: Readonly<Record<string, string>>): string {
  return new URLSearchParams({ format: NOTE_FORMAT, ...parameters }).toString();
}

export function readViewNote(note: string): Record<string, string> {
  const { format = '', ...parameters } = Object.fromEntries(new URLSearchParams(note));
  if (format === '1') return { ...parameters, v: '1' };
  if (format === NOTE_FORMAT) return parameters;
  throw new InputError(undefined, `the view in this PNG has format ${quote(format)}, which needs a newer Mandeltile`);
}
