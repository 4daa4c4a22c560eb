// Route schemas, made from the same tables that parse the requests.
import type { FastifySchema } from 'fastify';
import type { Table } from '../input/parameter.js';
import { PROBLEM_TYPE } from './problems.js';

declare module 'fastify' {
  interface FastifyContextConfig {
    /** The route's URL in the API description, if that differs from the router's pattern. */
    documentedUrl?: string;
  }
}

const PROBLEM = {
  type: 'object',
  properties: {
    type: { type: 'string' },
    title: { type: 'string' },
    status: { type: 'integer' },
    detail: { type: 'string', description: 'What is wrong, and what would be accepted.' },
    parameter: { type: 'string', description: 'The parameter at fault.' },
  },
};

const FAILURES = {
  400: 'A parameter is malformed or past a limit.',
  404: 'There is nothing at that place.',
  503: 'The server is overloaded; see Retry-After.',
  504: 'The render took longer than the deadline.',
};

export interface RouteDescription {
  readonly summary: string;
  readonly path?: Table;
  readonly query?: Table;
  readonly required?: readonly string[];
  readonly contentTypes: readonly string[];
  /** The members of a JSON answer. */
  readonly answer?: Readonly<Record<string, object>>;
  readonly failures?: readonly (keyof typeof FAILURES)[];
}

function objectOf(table: Table, required: readonly string[] = []): object {
  const properties = Object.entries(table).map(([name, { schema, description, accepts }]) => [
    name,
    { ...schema, description: `${description} Accepts ${accepts}.` },
  ]);
  return { type: 'object', properties: Object.fromEntries(properties), required };
}

export function describeRoute({
  summary,
  path,
  query,
  required,
  contentTypes,
  answer,
  failures = [],
}: RouteDescription): { schema: FastifySchema } {
  const schemaOf = (type: string) =>
    type.includes('json') ? { type: 'object', properties: answer ?? {} } : { type: 'string' };
  const content = Object.fromEntries(contentTypes.map((type) => [type.split(';')[0], { schema: schemaOf(type) }]));
  const problems = failures.map((status) => [
    status,
    { description: FAILURES[status], content: { [PROBLEM_TYPE]: { schema: PROBLEM } } },
  ]);
  return {
    schema: {
      summary,
      ...(path && { params: objectOf(path) }),
      ...(query && { querystring: objectOf(query, required) }),
      response: { 200: { description: summary, content }, ...Object.fromEntries(problems) },
    },
  };
}

export const JSON_TYPE = 'application/json; charset=utf-8';
