import { escapeMarkup } from './markup.js';

interface Operation {
  readonly summary: string;
  readonly parameters?: readonly { name: string; in: string; description?: string; schema: { default?: unknown } }[];
  readonly responses: Readonly<Record<string, Answer>>;
}

interface Answer {
  readonly description: string;
  readonly content: Readonly<
    Record<string, { schema: { properties?: Record<string, { type: string | string[]; description?: string }> } }>
  >;
}

/** As much of an OpenAPI document as the page shows. */
export interface ApiDocument {
  readonly info: { readonly title: string; readonly description: string };
  readonly paths: Readonly<Record<string, { readonly get: Operation }>>;
}

const EXAMPLES: Readonly<Record<string, string>> = {
  '/tiles/{z}/{x}/{y}.{format}': 'tiles/2/1/1.png?palette=ember',
  '/image.{format}': 'image.png?re=-0.7436&im=0.1318&zoom=14&width=800&height=500',
  '/point': 'point?re=0.26&im=0&orbit=3',
  '/nucleus': 'nucleus?re=-1.75&im=0&zoom=8',
};

function table(heads: readonly string[], rows: readonly (readonly string[])[]): string {
  if (rows.length === 0) return '';
  const body = rows.map(
    ([name, ...cells]) =>
      `<tr><th scope="row">${escapeMarkup(name)}${cells.map((cell) => `<td>${escapeMarkup(cell)}`).join('')}`,
  );
  return `<table><thead><tr>${heads.map((head) => `<th scope="col">${head}`).join('')}<tbody>${body.join('')}</table>`;
}

function section(path: string, { summary, parameters = [], responses }: Operation): string {
  const example = escapeMarkup(EXAMPLES[path] ?? path.slice(1));
  const members = Object.entries(Object.values(responses[200].content)[0].schema.properties ?? {});
  const ordered = parameters.toSorted((a, b) => a.in.localeCompare(b.in));
  return `<section><h2>GET ${escapeMarkup(path)}</h2><p>${escapeMarkup(summary)}. Try <a href="${example}">${example}</a></p>
${table(
  ['Parameter', 'Default', 'Meaning'],
  ordered.map(({ name, schema, description = '' }) => [name, `${schema.default ?? ''}`, description]),
)}
${table(
  ['Member', 'Type', 'Meaning'],
  members.map(([name, { type, description = '' }]) => [name, [type].flat().join(' or '), description]),
)}
${table(
  ['Status', 'Type', 'Meaning'],
  Object.entries(responses).map(([status, { content, description }]) => [
    status,
    Object.keys(content).join(' '),
    description,
  ]),
)}
</section>`;
}

export function apiPage({ info, paths }: ApiDocument): string {
  return `<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escapeMarkup(info.title)} API</title><link rel="icon" href="assets/icon.svg"><link rel="stylesheet" href="assets/api.css">
<main><h1>${escapeMarkup(info.title)} API</h1><p>${escapeMarkup(info.description)}</p>
<p><a href="./">Open the explorer</a> · <a href="openapi.json">OpenAPI document</a></p>
${Object.entries(paths)
  .map(([path, { get }]) => section(path, get))
  .join('\n')}</main></html>`;
}
