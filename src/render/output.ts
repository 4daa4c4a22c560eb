// What a format and a style need of a field, and what a worker then makes of that field.
import { colourParameters, isFlat, type Style, structureOf } from '../color/style.js';
import { DELIMITERS, type tableParameters } from '../color/table-parameters.js';
import { THRESHOLDS } from '../fractal/rounds/resolving.js';
import type { Picture, Rule } from '../fractal/rule.js';
import { pickValues, type Values } from '../input/parameter.js';
import { hasFolds } from '../plane/formula.js';
import type { Format } from './formats.js';
import type { Output } from './tasks.js';

type Given = Style & Values<typeof tableParameters>;

interface Needs {
  /** Whether the result depends on the iteration limit itself, so that `auto` has to stand for a fixed one. */
  readonly needsLimit: boolean;
  readonly slopes: boolean;
  /** Whether it is coloured by resolving counts. */
  readonly isStructure: boolean;
}

export function needsOf(format: Format, given: Given): Needs {
  if (format === 'txt') return { needsLimit: isFlat(given), slopes: true, isStructure: false };
  // The format `field` needs the same data as a CSV of phases: the explorer colours it.
  const isShaded = format === 'csv' ? given.value === 'phase' : format === 'field' || !isFlat(given);
  return {
    needsLimit: isFlat(given) || (format === 'csv' && given.value === 'score'),
    slopes: isShaded,
    isStructure: isShaded && given.mapping === 'structure',
  };
}

export function pictureOf({ v, shade }: Style, pixelSide: number, patience?: number): Picture {
  const version = structureOf(v);
  return { pixelSide, version, isScalar: version > 2 && shade !== 'relief', patience };
}

export function outputOf(format: Format, given: Given, rule: Rule, scale: number): Output {
  const [limit, { gamma }] = [rule.iterations, given];
  if (format === 'field') return { kind: format };
  if (format === 'txt') return { kind: 'text', value: 'art', delimiter: '', limit, gamma };
  if (format === 'csv')
    return { kind: 'text', value: given.value, delimiter: DELIMITERS[given.delimiter], limit, gamma };
  const hasFineInk = hasFolds(rule) && THRESHOLDS[structureOf(given.v)].keepsDistances;
  return {
    kind: 'paint',
    style: pickValues(colourParameters, given),
    limit,
    scale,
    structure: rule.picture?.version,
    hasFineInk,
  };
}
