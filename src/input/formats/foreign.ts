// What the location files of other programs have in common. In all of them the view's height in the plane is 4 / zoom.
import { decimalLog2, parseDecimal } from '../../plane/decimal.js';
import { InputError, quote, refusal } from '../input-error.js';
import type { Location } from '../location.js';
import { coordinate } from '../parameter.js';

/** A value from a file, with the name that it has there. */
type Entry = readonly [name: string, text: string | undefined];
export type Entries = ReadonlyMap<string, string>;

interface Source {
  readonly re: Entry;
  readonly im: Entry;
  readonly zoom: Entry;
  readonly iterations: Entry;
  /** Settings that turn or stretch the view unless they are 0. */
  readonly transforms: readonly Entry[];
  readonly notes?: readonly string[];
}

export function entriesOf(entries: Entries): (name: string, fallback?: string) => Entry {
  // A setting that is there but empty is not at its default: it is missing.
  return (name, fallback) => [name, (entries.get(name.toLowerCase()) ?? fallback) || undefined];
}

export function otherFormula(formula: string): InputError {
  return new InputError(undefined, `this location is for another formula, ${formula}: Mandeltile draws z² + c only`);
}

export function locationOf(source: Source, maxIterations: number): Location {
  const read = <Value>(
    [name, text]: Entry,
    accepts: string,
    parseValue: (text: string) => Value | undefined,
  ): Value => {
    if (text === undefined) throw new InputError(name, `${name} is missing from this location`);
    const value = parseValue(text.replace(/\s+/g, ''));
    if (value === undefined) throw refusal(name, accepts, text);
    return value;
  };
  const [re, im] = [source.re, source.im].map((entry) =>
    read(entry, coordinate.accepts, (text) => coordinate.parse(text) && text),
  );
  const zoomLog2 = read(source.zoom, 'a number above 0, such as 1e50', (text) => {
    const zoom = parseDecimal(text);
    return zoom && zoom.digits > 0n ? decimalLog2(zoom) : undefined;
  });
  const ignored = source.transforms.filter(([, text]) => text !== undefined && text !== 'false' && Number(text) !== 0);
  const notes = [
    ...(source.notes ?? []),
    ...ignored.map(
      ([name, text = '']) => `${name} ${quote(text)} is ignored: the view is not rotated, stretched or mirrored`,
    ),
  ];
  if (source.iterations[1] === undefined) return { parameters: { re, im }, heightLog2: 2 - zoomLog2, notes };
  const limit = read(source.iterations, 'a whole number above 0', (text) =>
    /^0*[1-9]\d*(\.0+)?$/.test(text) ? Number(text) : undefined,
  );
  if (limit > maxIterations) notes.push(`the limit of ${limit} iterations is lowered to ${maxIterations}`);
  return { parameters: { re, im, iterations: `${Math.min(limit, maxIterations)}` }, heightLog2: 2 - zoomLog2, notes };
}
