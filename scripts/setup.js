// Brings a clone up to date: installs if need be, and builds what is older than its sources.
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));

/** @type {(path: string) => number} */
function changedAt(path) {
  const stats = statSync(join(root, path));
  const members = stats.isDirectory() ? readdirSync(join(root, path)) : [];
  return Math.max(stats.mtimeMs, ...members.map((name) => changedAt(join(path, name))));
}

/** @type {(product: string, sources: string[], command: string) => void} */
function make(product, sources, command) {
  if (existsSync(join(root, product)) && sources.every((source) => changedAt(source) <= changedAt(product))) return;
  const { status } = spawnSync(command, { cwd: root, shell: true, stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}

// An installed package has no sources, and is built already.
if (existsSync(join(root, 'client'))) {
  make('node_modules/.package-lock.json', ['package-lock.json'], 'npm ci --include=dev --ignore-scripts');
  make('dist/client', ['src', 'client', 'package-lock.json'], 'npm run --silent build');
  const nativeSources = ['src/native', 'src/fractal/constants.ts', 'src/color/look.ts', 'scripts/build-addon.js'];
  make('build/mandeltile.node', nativeSources, 'node scripts/build-addon.js --optional');
}
