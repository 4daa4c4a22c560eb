// Fields as numbers and as ASCII art.

import type { Field } from '../fractal/field.js';
import { scoreOf } from './flat.js';
import { phaseOf } from './phase.js';
import { structurePhaseOf } from './structure.js';

export interface Text {
  readonly kind: 'text';
  readonly value: 'count' | 'smooth' | 'score' | 'phase' | 'art';
  readonly delimiter: string;
  readonly limit: number;
  readonly gamma: number;
}

const INSIDE_CHARACTER = '#';
/** The characters by distance from the set. The first is for two cells or more, and each next one for half as far. */
const ART_CHARACTERS = ' .:-=+*%';

function cellWriter(
  { counts, fractions, slopesX, slopesY, paces }: Field,
  value: Exclude<Text['value'], 'count'>,
  { limit, gamma }: Text,
): (sample: number) => string | number {
  const sixPlaces = (number: number) => Math.round(number * 1e6) / 1e6;
  switch (value) {
    case 'smooth':
      return (sample) => counts[sample] && sixPlaces(counts[sample] + fractions[sample]);
    case 'score':
      return (sample) => Number(scoreOf(counts[sample], limit, gamma).toPrecision(9));
    case 'phase':
      return (sample) => {
        const [count, distance] = [counts[sample] + fractions[sample], Math.hypot(slopesX[sample], slopesY[sample])];
        const phase = paces.length > 0 ? structurePhaseOf(count, distance, paces[sample]) : phaseOf(count, distance);
        return counts[sample] && (sixPlaces(phase) || 1e-6);
      };
    case 'art':
      return (sample) => {
        if (counts[sample] === 0) return INSIDE_CHARACTER;
        const halvings = Math.ceil(1 - Math.log2(Math.hypot(slopesX[sample], slopesY[sample])));
        return ART_CHARACTERS[Math.max(0, Math.min(ART_CHARACTERS.length - 1, halvings))];
      };
  }
}

/** A line for each row, without a line break. */
export function writeRows(field: Field, text: Text): string[] {
  if (text.value === 'count') return writeCounts(field, text.delimiter.charCodeAt(0));
  const cell = cellWriter(field, text.value, text);
  const cells = new Array<string | number>(field.width);
  return Array.from({ length: field.height }, (_, row) => {
    for (let column = 0; column < field.width; column++) cells[column] = cell(row * field.width + column);
    return cells.join(text.delimiter);
  });
}

/** Writes the counts digit by digit from the end of each line, which is three times as fast as joining numbers. */
function writeCounts({ counts, width, height }: Field, delimiter: number): string[] {
  const line = new Uint8Array(11 * width);
  const decoder = new TextDecoder();
  return Array.from({ length: height }, (_, row) =>
    decoder.decode(line.subarray(writeLine(counts, row * width, width, delimiter, line) + 1)),
  );
}

/** Writes a row into the end of `line`, with a delimiter before every count. Returns the index of the first one. */
function writeLine(counts: Uint32Array, first: number, width: number, delimiter: number, line: Uint8Array): number {
  let at = line.length;
  for (let sample = first + width - 1; sample >= first; sample--) {
    let rest = counts[sample] | 0;
    do {
      const tens = (rest / 10) | 0;
      line[--at] = 48 + rest - 10 * tens;
      rest = tens;
    } while (rest > 0);
    line[--at] = delimiter;
  }
  return at;
}
