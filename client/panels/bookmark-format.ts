// Bookmarks as the browser keeps them and as they are exported. docs/formats.md describes the format.
import { InputError } from '../../src/input/input-error.js';

export interface Bookmark {
  readonly name: string;
  /** The hash of a link to the explorer. */
  readonly link: string;
}

const FORMAT = 'mandeltile-bookmarks';
const VERSION = 1;

export function writeBookmarks(bookmarks: readonly Bookmark[]): string {
  return `${JSON.stringify({ format: FORMAT, version: VERSION, bookmarks }, null, 2)}\n`;
}

export function readBookmarks(text: string): Bookmark[] {
  let file: { format?: unknown; version?: unknown; bookmarks?: unknown } | null;
  try {
    file = JSON.parse(text);
  } catch {
    throw new InputError(undefined, 'the bookmarks are not valid JSON');
  }
  if (file?.format !== FORMAT || !Array.isArray(file.bookmarks))
    throw new InputError(undefined, 'this is not a file of Mandeltile bookmarks');
  if (file.version !== VERSION) throw new InputError(undefined, 'the bookmarks are from a newer Mandeltile');
  const broken = file.bookmarks.findIndex(
    (bookmark) => typeof bookmark?.name !== 'string' || typeof bookmark?.link !== 'string',
  );
  if (broken >= 0) throw new InputError(undefined, `the bookmark at place ${broken + 1} has no name or no link`);
  return file.bookmarks;
}

export function isSame(a: Bookmark, b: Bookmark): boolean {
  return a.name === b.name && a.link === b.link;
}

/** Adds those that are not there yet. */
export function merge(held: readonly Bookmark[], added: readonly Bookmark[]): Bookmark[] {
  const byContent = new Map(
    [...held, ...added].map((bookmark) => [JSON.stringify([bookmark.name, bookmark.link]), bookmark]),
  );
  return [...byContent.values()];
}
