import { type Decimal, decimalLog2, formatDecimal, LONGEST_DECIMAL, parseDecimal } from '../plane/decimal.js';
import { InputError, refusal } from './input-error.js';

/** One parameter, declared once for query strings, links, flags and the API description. */
export interface Parameter<Value> {
  readonly description: string;
  /** Completes the sentence "x must be ...". */
  readonly accepts: string;
  /** JSON Schema, for the API description. */
  readonly schema: Readonly<Record<string, unknown>>;
  /** Gives undefined for text that it does not accept. */
  parse(text: string): Value | undefined;
  /** The value where the parameter is left out. */
  readonly fallback: Value;
}

/** A kind of value, before it has a name and a meaning. */
export type Kind<Value> = Pick<Parameter<Value>, 'accepts' | 'schema' | 'parse'>;
export type Table = Readonly<Record<string, Parameter<unknown>>>;
export type Values<T extends Table> = { -readonly [Name in keyof T]: T[Name]['fallback'] };
/** Parameters as a user gave them. A list is a parameter that was given more than once. */
export type Given = Readonly<Record<string, unknown>>;

export function optional<Value>(kind: Kind<Value>, description: string): Parameter<Value | undefined> {
  return { ...kind, description, fallback: undefined };
}

export function withDefault<Value>(kind: Kind<Value>, text: string, description: string): Parameter<Value> {
  const fallback = kind.parse(text);
  if (fallback === undefined) throw new TypeError(`the default ${text} is not ${kind.accepts}`);
  return {
    ...kind,
    schema: { ...kind.schema, default: kind.schema.type === 'string' ? text : fallback },
    description,
    fallback,
  };
}

export function readParameters<T extends Table>(table: T, given: Given): Values<T> {
  const values: Record<string, unknown> = {};
  for (const name in table) values[name] = readParameter(name, table[name], given[name]);
  return values as Values<T>;
}

export function readParameter<Value>(name: string, parameter: Parameter<Value>, given: unknown): Value {
  if (given === undefined) return parameter.fallback;
  if (Array.isArray(given)) throw new InputError(name, `${name} is repeated: give it once, as ${parameter.accepts}`);
  const value = parameter.parse(String(given).trim());
  if (value === undefined) throw refusal(name, parameter.accepts, String(given));
  return value;
}

/** Flags and options spell `stretch-angle` as `stretchAngle`. */
export function withHyphens(table: Table, given: Given): Given {
  const inCamelCase = (name: string) => name.replace(/-(.)/g, (_all, letter) => letter.toUpperCase());
  return {
    ...given,
    ...Object.fromEntries(Object.keys(table).map((name) => [name, given[name] ?? given[inCamelCase(name)]])),
  };
}

/** The given text of each parameter that the table declares, in the table's order. */
export function pickGiven(table: Table, given: Given): Record<string, string> {
  const names = Object.keys(table).filter((name) => given[name] !== undefined);
  return Object.fromEntries(names.map((name) => [name, String(given[name]).trim()]));
}

/** Picks the values that the table declares, in the table's order. */
export function pickValues<T extends Table>(table: T, values: Values<T>): Values<T> {
  return Object.fromEntries(Object.keys(table).map((name) => [name, values[name]])) as Values<T>;
}

export function wholeNumber(least: number, most: number): Kind<number> {
  return {
    accepts: `a whole number from ${least} to ${most}`,
    schema: { type: 'integer', minimum: least, maximum: most },
    parse: (text) =>
      /^\d{1,15}$/.test(text) && Number(text) >= least && Number(text) <= most ? Number(text) : undefined,
  };
}

export function realNumber(least: number, most: number): Kind<number> {
  return {
    accepts: `a number from ${least} to ${most}`,
    schema: { type: 'number', minimum: least, maximum: most },
    parse(text) {
      const value = parseDecimal(text) ? Number(text.replace(' ', '+')) : Number.NaN;
      return value >= least && value <= most ? value : undefined;
    },
  };
}

export function oneOf<const Name extends string>(names: readonly Name[]): Kind<Name> {
  return {
    accepts: `one of ${names.join(', ')}`,
    schema: { type: 'string', enum: names },
    parse: (text) => names.find((name) => name === text.toLowerCase()),
  };
}

export const yesOrNo: Kind<boolean> = {
  accepts: 'true or false',
  schema: { type: 'boolean' },
  parse: (text) => (/^(true|yes|1|)$/i.test(text) ? true : /^(false|no|0)$/i.test(text) ? false : undefined),
};

/** Gives the address without a slash at its end. */
export const baseUrl: Kind<string> = {
  accepts: 'an http or https address without a query, such as https://example.com/fractal',
  schema: { type: 'string' },
  parse(text) {
    const url = URL.canParse(text) ? new URL(text) : undefined;
    if (!url || !/^https?:$/.test(url.protocol) || url.search || url.hash || url.username || url.password)
      return undefined;
    return url.origin + url.pathname.replace(/\/+$/, '');
  },
};

/** Positions are bounded so that their squares fit the integer part of a reference orbit. */
const FARTHEST = 1000;

export const coordinate: Kind<Decimal> = {
  accepts: `a decimal number from -${FARTHEST} to ${FARTHEST} in up to ${LONGEST_DECIMAL} characters, such as -0.75`,
  schema: { type: 'string' },
  parse(text) {
    const decimal = parseDecimal(text);
    return decimal && decimalLog2(decimal) <= Math.log2(FARTHEST) + 1e-12 ? decimal : undefined;
  },
};

/** A coordinate with all its digits, spelled canonically so that equal numbers give equal text. */
export const exactNumber: Kind<string> = {
  ...coordinate,
  parse(text) {
    const decimal = coordinate.parse(text);
    return decimal && decimal.exponent >= -LONGEST_DECIMAL ? formatDecimal(decimal) : undefined;
  },
};

/** Values between commas, one for each of the names. */
export function listOf<Value>(kind: Kind<Value>, names: readonly string[]): Kind<Value[]> {
  return {
    accepts: `${names.join(',')}, each ${kind.accepts}`,
    schema: { type: 'string' },
    parse(text) {
      const parts = text.split(',', names.length + 1);
      const values = parts.map((part) => kind.parse(part.trim())).filter((value) => value !== undefined);
      return parts.length === names.length && values.length === names.length ? values : undefined;
    },
  };
}
