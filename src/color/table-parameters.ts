import { oneOf, withDefault } from '../input/parameter.js';
export const tableParameters = {
  value: withDefault(
    oneOf(['count', 'smooth', 'score', 'phase']),
    'count',
    'What a CSV holds for each pixel; 0 where it did not escape. A phase is a position in the palette, in cycles.',
  ),
  delimiter: withDefault(oneOf(['comma', 'space', 'tab']), 'comma', 'What stands between the values of a CSV row.'),
};

export const DELIMITERS = { comma: ',', space: ' ', tab: '\t' } as const;
