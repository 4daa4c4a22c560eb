import { InputError } from './input-error.js';

export const LARGEST_TEXT_FILE = 2 ** 20;

/** Guesses the encoding. UTF-16 without a byte order mark shows in its zero bytes, as these files are mostly ASCII. */
function encodingOf(bytes: Uint8Array): string {
  if ((bytes[0] === 0xff && bytes[1] === 0xfe) || (bytes[0] !== 0 && bytes[1] === 0)) return 'utf-16le';
  if ((bytes[0] === 0xfe && bytes[1] === 0xff) || (bytes[0] === 0 && bytes[1] !== 0)) return 'utf-16be';
  return 'utf-8';
}

export function decodeUnicode(bytes: Uint8Array): string {
  return new TextDecoder(encodingOf(bytes)).decode(bytes);
}

/** Undoes what word processors and web pages do to numbers. */
export function plainCharacters(text: string): string {
  return text
    .normalize('NFKC')
    .replace(/[\u2010-\u2015\u2212]/g, '-')
    .replace(/[\u201c\u201d]/g, '"')
    .replace(/[\u00ad\u200b-\u200f\u2060\ufeff]/g, '');
}

/** Decodes a text file in UTF-8 or UTF-16. */
export function decodeText(bytes: Uint8Array): string {
  const text = decodeUnicode(bytes);
  if (text.includes('\0'))
    throw new InputError(undefined, 'this file is neither a PNG, a JPEG nor text in UTF-8 or UTF-16');
  return tidyText(text);
}

/** Normalises characters and line ends, trims each line, and removes a Markdown fence around the text. */
export function tidyText(text: string): string {
  // MS-DOS ended a file with Ctrl-Z.
  const lines = plainCharacters(text)
    .replaceAll('\x1a', '')
    .split(/\r{0,2}\n|\r/);
  return lines
    .map((line) => line.trim().replace(/^```\w*$/, ''))
    .join('\n')
    .trim();
}
