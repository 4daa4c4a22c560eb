import { parse, TomlError } from 'smol-toml';
import { InputError } from '../input-error.js';
import type { Entries } from './foreign.js';

/** No setting that we read has a longer name. */
const LONGEST_NAME = 100;

/** The values of a TOML document under their dotted names. */
function flatten(value: unknown, name = '', entries = new Map<string, string>()): Entries {
  if (name.length > LONGEST_NAME) return entries;
  if (typeof value !== 'object' || value === null) return entries.set(name, String(value));
  for (const [key, member] of Object.entries(value)) flatten(member, name ? `${name}.${key}` : key, entries);
  return entries;
}

export function parseToml(text: string): Entries {
  try {
    return flatten(parse(quoteCoordinates(text).toLowerCase(), { integersAsBigInt: 'asNeeded' }));
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    const cause = error.message.split('\n')[0].replace('Invalid TOML document: ', '');
    throw new InputError(undefined, `this is no .kfr file, link or valid TOML: line ${error.line}: ${cause}`);
  }
}

/** A coordinate without quotes would be read as a double and lose its digits. */
function quoteCoordinates(text: string): string {
  return text.replace(/^((?:location\.)?(?:real|imag|zoom)[ \t]*=[ \t]*)([-+.\d][-+.\de]*)/gim, '$1"$2"');
}
