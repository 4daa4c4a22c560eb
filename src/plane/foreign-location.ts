// The location files of other programs. In all of them the view's height in the plane is 4 / zoom.
import { parse, TomlError } from 'smol-toml';
import { decimalLog2, parseDecimal } from './decimal.js';
import { InputError, quote, refusal } from './input-error.js';
import type { Location } from './location.js';
import { coordinate } from './parameter.js';

/** A value from a file, with the name that it has there. */
type Entry = readonly [name: string, text: string | undefined];
type Entries = ReadonlyMap<string, string>;

interface Source {
  readonly re: Entry;
  readonly im: Entry;
  readonly zoom: Entry;
  readonly iterations: Entry;
  /** Settings that turn or stretch the view unless they are 0. */
  readonly transforms: readonly Entry[];
  readonly notes?: readonly string[];
}

const KALLES_FRACTALS = ['Mandelbrot', 'Burning Ship', 'Buffalo', 'Celtic', 'Mandelbar'];

function entriesOf(entries: Entries): (name: string, fallback?: string) => Entry {
  // A setting that is there but empty is not at its default: it is missing.
  return (name, fallback) => [name, (entries.get(name.toLowerCase()) ?? fallback) || undefined];
}

function otherFormula(formula: string): InputError {
  return new InputError(undefined, `this location is for another formula, ${formula}: Mandeltile draws z² + c only`);
}

function locationOf(source: Source, maxIterations: number): Location {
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

export function isKallesFraktaler(text: string): boolean {
  return /^(re|im|zoom)[ \t]*:/im.test(text);
}

export function readKallesFraktaler(text: string, maxIterations: number): Location {
  const entries = new Map<string, string>();
  let name = '';
  for (const line of text.split('\n')) {
    const colon = line.indexOf(':');
    if (colon < 0) {
      // An editor or a mail program has broken a long number over lines.
      if (/^[\d.e+-]+$/i.test(line)) entries.set(name, `${entries.get(name)}${line}`);
      continue;
    }
    name = line.slice(0, colon).trim().toLowerCase();
    const value = line.slice(colon + 1).trim();
    if (/^(re|im|zoom)$/.test(name) && entries.has(name) && entries.get(name) !== value) {
      throw new InputError(name, `${name} stands twice in this location, with different values`);
    }
    entries.set(name, value);
  }
  const entry = entriesOf(entries);
  const [type, power] = [entries.get('fractaltype') || '0', entries.get('power') || '2'];
  if (Number(entries.get('usehybridformula') ?? 0) !== 0) throw otherFormula('a hybrid');
  if (Number(type) !== 0) throw otherFormula(KALLES_FRACTALS[Number(type)] ?? `FractalType ${quote(type)}`);
  if (Number(power) !== 2) throw otherFormula(`Power ${quote(power)}`);
  const pointsUp = entries.get('imagpointsup') === '1';
  return locationOf(
    {
      re: entry('Re'),
      im: entry('Im'),
      zoom: entry('Zoom'),
      iterations: entry('Iterations'),
      transforms: ['Rotate', 'RotateAngle', 'StretchAmount'].map((key) => entry(key)),
      notes: pointsUp ? [] : ['Kalles Fraktaler shows this place mirrored, with the imaginary axis pointing down'],
    },
    maxIterations,
  );
}

/** No setting that we read has a longer name. */
const LONGEST_NAME = 100;

/** The values of a TOML document under their dotted names. */
function flatten(value: unknown, name = '', entries = new Map<string, string>()): Entries {
  if (name.length > LONGEST_NAME) return entries;
  if (typeof value !== 'object' || value === null) return entries.set(name, String(value));
  for (const [key, member] of Object.entries(value)) flatten(member, name ? `${name}.${key}` : key, entries);
  return entries;
}

function parseToml(text: string): Entries {
  try {
    return flatten(parse(text.toLowerCase(), { integersAsBigInt: 'asNeeded' }));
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

export function readToml(text: string, maxIterations: number): Location {
  const entries = parseToml(quoteCoordinates(text));
  const entry = entriesOf(entries);
  const names = [...entries.keys()];
  if (names.some((name) => /^(real|imag)$/.test(name))) {
    const power = entries.get('fractal_power') ?? '2';
    if (power !== '2') throw otherFormula(`fractal_power ${quote(power)}`);
    const source = { re: entry('real'), im: entry('imag'), zoom: entry('zoom'), iterations: entry('iterations') };
    return locationOf({ ...source, transforms: [entry('rotate')] }, maxIterations);
  }
  if (!names.some((name) => /^(location|bailout|formula)\./.test(name)) && entries.get('program') !== 'fraktaler-3') {
    throw new InputError(undefined, 'this file holds no location: expected Re and Im, location.real, or real and imag');
  }
  checkFraktalerFormula(entries);
  return locationOf(
    {
      re: entry('location.real', '0'),
      im: entry('location.imag', '0'),
      zoom: entry('location.zoom', '1'),
      iterations: entry('bailout.iterations', '1024'),
      transforms: ['rotate', 'stretch_amount', 'reflect', 'exponential_map'].map((key) => entry(`transform.${key}`)),
    },
    maxIterations,
  );
}

function checkFraktalerFormula(entries: Entries): void {
  const changes = [...entries]
    .filter(([name]) => name.startsWith('formula.'))
    .map(([name, value]) => `${name.split('.').at(-1)} = ${value}`)
    .filter((setting) => !/ = false$|^power = 2$|^opcodes = sqr add$/.test(setting));
  if (changes.length === 0) return;
  const isShip = changes.includes('abs_x = true') && changes.includes('abs_y = true');
  throw otherFormula(isShip ? 'Burning Ship' : quote(changes.join(', ')));
}
