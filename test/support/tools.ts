import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join, sep } from 'node:path';
import { afterAll } from 'vitest';

/** It has no POSIX shell, and a signal from another process only kills. */
export const isWindows = process.platform === 'win32';

/**
 * The path of the first of these programs that is installed. Without one, its tests are skipped, but not in CI.
 * `npm test` looks for none.
 */
export function findTool(...names) {
  if (process.env.MODE === 'node-only') return undefined;
  const folders = [...process.env.PATH.split(delimiter), '/usr/sbin'];
  const ending = isWindows ? '.exe' : '';
  const path = names
    .flatMap((name) => (name?.includes(sep) ? name : folders.map((folder) => join(folder, `${name}${ending}`))))
    .find(existsSync);
  if (path) return path;
  const name = names.find(Boolean);
  if (process.env.CI) throw new Error(`${name} is not installed, and CI skips nothing`);
  process.stderr.write(`Skipping the tests that need ${name}, which is not installed.\n`);
  return undefined;
}

/** Gives a function that makes an empty folder. All are removed after the test file. */
export function scratchFolders() {
  const root = mkdtempSync(join(tmpdir(), 'mandeltile-'));
  afterAll(() => rmSync(root, { recursive: true, force: true }));
  return () => mkdtempSync(join(root, 'case-'));
}
