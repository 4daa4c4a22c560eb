// The palettes of other programs, as lists of red, green and blue. Each is a cycle.
import { InputError, quote, refusal } from '../input-error.js';

export type Colours = readonly (readonly number[])[];

/** The length of Fractint's colour table. Its first colour is for the inside, and is no part of the cycle. */
const TABLE_LENGTH = 256;
/** Fractint's digits for the six bits of a channel. */
const DIGITS = '0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ_`abcdefghijklmnopqrstuvwxyz';

const cycleOf = (table: Colours): Colours => table.slice(table.length === TABLE_LENGTH ? 1 : 0);

/** Channels from 0 to 255, three to a colour. */
export function readChannels(name: string, numbers: readonly string[]): Colours {
  const bad = numbers.find((number) => !/^\d{1,3}$/.test(number) || Number(number) > 255);
  if (bad !== undefined) throw refusal(`a channel of ${name}`, 'a whole number from 0 to 255', bad);
  if (numbers.length % 3 !== 0) throw new InputError(undefined, `the last colour of ${name} is cut short`);
  return Array.from({ length: numbers.length / 3 }, (_, at) => numbers.slice(3 * at, 3 * at + 3).map(Number));
}

/** A .map file has lines of `red green blue`, and any remark after them. */
export const isMap = (text: string): boolean =>
  /^(?:[;#].*\n+){0,50}\d+[ \t,]+\d+[ \t,]+\d+(?:[ \t;].*)?\n+\d/.test(text);

export function readMap(text: string): Colours {
  const lines = text.split('\n').filter((line) => !/^([;#]|$)/.test(line));
  const channelsIn = (line: string) => [...line.split(/[ \t,;]+/, 3), '', ''].slice(0, 3);
  return cycleOf(readChannels('this map', lines.slice(0, TABLE_LENGTH).flatMap(channelsIn)));
}

/** Reads Fractint's `colors`: three digits or `#rrggbb` for a colour, and `<n>` for n interpolated ones between two. */
export function readPackedColours(text: string): Colours {
  if (text.startsWith('@'))
    throw new InputError('colors', `its colours are in the file ${quote(text.slice(1))}: open that`);
  const table: number[][] = [];
  const pattern = /(?:<(\d{1,3})>)?(?:#([\da-fA-F]{6})|([\w`]{3}))/y;
  while (pattern.lastIndex < text.length) {
    const [match, between = 0, hex, digits] = pattern.exec(text) ?? [];
    const from = table.at(-1);
    if (!match || (between && !from) || table.length >= TABLE_LENGTH)
      throw refusal('colors', `up to ${TABLE_LENGTH} colours as Fractint packs them`, text);
    const to = [0, 1, 2].map((at) =>
      hex ? Number.parseInt(hex.slice(2 * at, 2 * at + 2), 16) : (255 * DIGITS.indexOf(digits[at])) / 63,
    );
    for (let steps = Number(between) + 1, step = 1; step <= steps; step++)
      table.push(to.map((channel, at) => channel + ((from ?? to)[at] - channel) * (1 - step / steps)));
  }
  return cycleOf(table);
}
