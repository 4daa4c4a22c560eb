import { type Command, Option } from 'commander';
import { InputError } from '../input/input-error.js';
import { type Given, readParameter, type Table, type Values } from '../input/parameter.js';

export function flagOf(name: string): string {
  return `--${name.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)}`;
}

function variableOf(name: string): string {
  const variable = name.replace(/[A-Z]/g, '_$&').toUpperCase();
  return name === 'port' || name === 'host' ? variable : `MANDELTILE_${variable}`;
}

function optionOf(name: string, { description, schema }: Table[string]): Option {
  const choices = Array.isArray(schema.enum) ? ` One of ${schema.enum.join(', ')}.` : '';
  return new Option(
    `${flagOf(name)} ${schema.type === 'boolean' ? '[true or false]' : '<value>'}`,
    `${description}${choices}${schema.default === undefined ? '' : ` Default: ${schema.default}.`}`,
  );
}

/** Adds a flag for each parameter. Their values stay text until a job is read from them. */
export function addFlags(command: Command, heading: string, table: Table): void {
  for (const [name, parameter] of Object.entries(table))
    command.addOption(optionOf(name, parameter).helpGroup(heading));
}

/** Adds a flag for each setting, which an environment variable can set too. */
export function addSettings(command: Command, table: Table): void {
  for (const [name, parameter] of Object.entries(table))
    command.addOption(optionOf(name, parameter).env(variableOf(name)).helpGroup('Settings:'));
}

/** An error names the flag or the variable that the user actually set. An empty variable counts as not set. */
export function readSettings<T extends Table>(command: Command, table: T): Values<T> {
  const given: Given = command.opts();
  const entries = Object.entries(table).map(([name, parameter]) => {
    const isVariable = command.getOptionValueSource(name) === 'env';
    return [
      name,
      readParameter(
        isVariable ? variableOf(name) : flagOf(name),
        parameter,
        isVariable && given[name] === '' ? undefined : given[name],
      ),
    ];
  });
  return Object.fromEntries(entries);
}

export function requireFlag<Value>(name: string, value: Value | undefined, purpose: string): Value {
  if (value === undefined) throw new InputError(name, `${flagOf(name)} is missing: ${purpose}`);
  return value;
}
