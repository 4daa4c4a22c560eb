import { InputError } from '../../src/input/input-error.js';
import { decodeUnicode } from '../../src/input/text-file.js';
import { byId, download, element, onFileChosen } from '../dom.js';
import { notify, notifyFailure } from '../notice.js';
import { withCommas } from '../numbers.js';
import { hashOf } from '../scene.js';
import { state, watch } from '../state.js';
import { type Bookmark, isSame, merge, readBookmarks, writeBookmarks } from './bookmark-format.js';
import { openText } from './go-to.js';

const KEY = 'mandeltile.bookmarks';
/** More than a browser stores. */
const LARGEST_FILE = 2 ** 24;

/** Read afresh each time, since another tab may have changed them. Throws if they cannot be read, so they are never written over. */
function stored(): Bookmark[] {
  const text = localStorage.getItem(KEY);
  return text === null ? [] : readBookmarks(text);
}

function change(edit: (bookmarks: Bookmark[]) => Bookmark[]): boolean {
  try {
    localStorage.setItem(KEY, writeBookmarks(edit(stored())));
    list();
    return true;
  } catch (error) {
    notify(
      `The bookmarks are unchanged: ${error instanceof InputError ? error.message : "the browser's storage is full or switched off"}.`,
    );
    return false;
  }
}

function row(bookmark: Bookmark, at: number): HTMLElement {
  const open = () => {
    try {
      openText(bookmark.link);
    } catch (error) {
      notifyFailure(error);
    }
  };
  const remove = () => {
    const undo = () => change((all) => all.toSpliced(at, 0, bookmark));
    if (!change((all) => all.filter((other) => !isSame(other, bookmark)))) return;
    notify('Bookmark removed.', { action: ['Undo', undo] });
    byId('places-panel').focus();
  };
  const tool = (label: string, sign: string, onclick: () => void) =>
    element('button', { type: 'button', className: 'plain', ariaLabel: `${label} ${bookmark.name}`, onclick }, sign);
  const opener = element('button', { type: 'button', onclick: open }, bookmark.name);
  const rename = () => {
    const field = nameField(bookmark, at);
    opener.replaceWith(field);
    field.select();
  };
  return element('li', {}, opener, tool('Rename', '✎', rename), tool('Remove', '×', remove));
}

/** Enter, or leaving the field, keeps the new name, and Esc the old. */
function nameField(bookmark: Bookmark, at: number): HTMLInputElement {
  const field = element('input', { value: bookmark.name, ariaLabel: `New name for ${bookmark.name}`, maxLength: 200 });
  const finish = (name: string) => {
    field.onblur = null;
    const renamed = (other: Bookmark) => (isSame(other, bookmark) ? { ...other, name } : other);
    if (name === '' || name === bookmark.name) field.parentElement?.replaceWith(row(bookmark, at));
    else change((all) => merge([], all.map(renamed)));
  };
  field.onblur = () => finish(field.value.trim());
  field.onkeydown = (event) => {
    if (event.key !== 'Enter' && event.key !== 'Escape') return;
    event.preventDefault();
    event.stopPropagation();
    finish(event.key === 'Enter' ? field.value.trim() : '');
    byId('bookmarks').children[at]?.querySelector('button')?.focus();
  };
  return field;
}

function list(): void {
  try {
    byId('bookmarks').replaceChildren(...stored().map(row));
  } catch (error) {
    const words = `The stored bookmarks cannot be shown, and are left as they are: ${(error as Error).message}.`;
    byId('bookmarks').replaceChildren(element('li', { className: 'error' }, words));
  }
}

export async function importBookmarks(file: File): Promise<void> {
  if (file.size > LARGEST_FILE) throw new InputError(undefined, 'this file is too large to be bookmarks');
  const added = readBookmarks(decodeUnicode(new Uint8Array(await file.arrayBuffer())));
  const before = stored().length;
  if (!change((held) => merge(held, added))) return;
  const count = stored().length - before;
  notify(`Imported ${count} new ${count === 1 ? 'bookmark' : 'bookmarks'}.`);
}

export function runBookmarks(): void {
  const name = byId<HTMLInputElement>('bookmark-name');
  byId('bookmark-form').addEventListener('submit', (event) => {
    event.preventDefault();
    const bookmark = { name: name.value.trim() || `Zoom ${withCommas(state.camera.zoom)}`, link: hashOf(state) };
    if (change((held) => merge(held, [bookmark]))) name.value = '';
  });
  byId('export').addEventListener('click', () => {
    download(
      'mandeltile-bookmarks.json',
      new Blob([localStorage.getItem(KEY) ?? writeBookmarks([])], { type: 'application/json' }),
    );
  });
  onFileChosen('import', (file) => importBookmarks(file).catch(notifyFailure));
  addEventListener('storage', list);
  watch(['panel'], () => state.panel === 'places' && list());
}
