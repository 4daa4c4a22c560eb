// Fields as numbers and as ASCII art.

import type { Field } from '../fractal/field.js';
import { oneOf, withDefault } from '../input/parameter.js';
import { scoreOf } from './flat.js';
import { phaseOf } from './phase.js';
import { structurePhaseOf } from './structure.js';

export const tableParameters = {
  value: withDefault(
    oneOf(['count', 'smooth', 'score', 'phase']),
    'count',
    'What a CSV holds for each pixel; 0 where it did not escape. A phase is a position in the palette, in cycles.',
  ),
  delimiter: withDefault(oneOf(['comma', 'space', 'tab']), 'comma', 'What stands between the values of a CSV row.'),
};

export const DELIMITERS = { comma: ',', space: ' ', tab: '\t' } as const;

export interface Text {
  readonly kind: 'text';
  readonly value: 'count' | 'smooth' | 'score' | 'phase' | 'art';
  readonly delimiter: string;
  readonly limit: number;
  readonly gamma: number;
}

const INSIDE_CHARACTER = '#';
/** Each is for half the distance to the set of the one before; the first is for two cells and more. */
const ART_CHARACTERS = ' .:-=+*%';

function cellWriter(
  { counts, fractions, slopesX, slopesY, paces }: Field,
  { value, limit, gamma }: Text,
): (sample: number) => string | number {
  const sixPlaces = (number: number) => Math.round(number * 1e6) / 1e6;
  switch (value) {
    case 'count':
      return (sample) => counts[sample];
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

/** A line for each row, without its end. */
export function writeRows(field: Field, text: Text): string[] {
  const cell = cellWriter(field, text);
  const cells = new Array<string | number>(field.width);
  return Array.from({ length: field.height }, (_, row) => {
    for (let column = 0; column < field.width; column++) cells[column] = cell(row * field.width + column);
    return cells.join(text.delimiter);
  });
}
