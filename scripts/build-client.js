// Bundles the explorer into dist/client.
import { chmodSync, cpSync, rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

/** @type {(relative: string) => string} */
const path = (relative) => fileURLToPath(new URL(`../${relative}`, import.meta.url));

rmSync(path('dist/client'), { recursive: true, force: true });
await build({
  entryPoints: { explorer: path('client/main.ts') },
  outdir: path('dist/client'),
  bundle: true,
  minify: true,
  format: 'esm',
  target: ['es2022', 'safari16'],
  // Leaflet's style sheet names images for controls that the explorer does not use.
  loader: { '.png': 'empty' },
  logLevel: 'warning',
});
cpSync(path('client/static'), path('dist/client'), { recursive: true });
chmodSync(path('dist/cli/main.js'), 0o755);
