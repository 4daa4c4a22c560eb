// Compiles the C kernels into build/mandeltile.node with the compiler in CC, adding CFLAGS.
// It runs on install, before anything else is built, so it is plain JavaScript.
// usage: build-addon.js [--optional] [--out FILE]
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';

const root = fileURLToPath(new URL('..', import.meta.url));
const sources = join(root, 'src/native');
const [compiler, ...compilerArguments] = (process.env.CC || 'cc').split(' ');

/** @type {(args: string[]) => string} */
const cc = (args) => execFileSync(compiler, [...compilerArguments, ...args], { encoding: 'utf8', stdio: 'pipe' });

/** @type {(target: string) => Record<string, string[]>} */
function instructionSets(target) {
  if (/^(aarch64|arm64)/.test(target)) return { neon: [] };
  if (!/^(x86_64|amd64)/.test(target)) return { baseline: [] };
  return { avx512: ['-mavx512f', '-mavx512dq', '-mfma'], avx2: ['-mavx2', '-mfma'], baseline: [] };
}

/** @type {() => string[]} */
function commonFlags() {
  const constants = ['src/fractal/constants.ts', 'src/color/look.ts']
    .map((file) => readFileSync(join(root, file), 'utf8'))
    .join('');
  return [
    ...[
      '-std=gnu11',
      '-O3',
      '-fPIC',
      '-fvisibility=hidden',
      '-fno-math-errno',
      '-fno-trapping-math',
      '-Wall',
      '-Wextra',
    ],
    // Settling repeats a batch and has to round just as the batch did, so every fused operation is explicit.
    '-ffp-contract=off',
    `-I${createRequire(import.meta.url)('node-api-headers').include_dir}`,
    ...[...constants.matchAll(/^export const (\w+) = (.+);/gm)].map(([, name, value]) => `-D${name}=(${value})`),
    ...(process.env.CFLAGS?.split(' ').filter(Boolean) ?? []),
  ];
}

/** @type {(out: string) => void} */
function build(out) {
  const target = cc(['-dumpmachine']);
  const flags = commonFlags();
  mkdirSync(dirname(out), { recursive: true });
  const scratch = mkdtempSync(`${out}-`);
  try {
    const objects = Object.entries(instructionSets(target)).map(([name, isaFlags]) => {
      const object = join(scratch, `${name}.o`);
      cc([...flags, ...isaFlags, `-DISA=${name}`, '-c', join(sources, 'loops.c'), '-o', object]);
      return object;
    });
    const linking = ['-shared', '-lm', ...(target.includes('darwin') ? ['-undefined', 'dynamic_lookup'] : [])];
    const linked = join(scratch, 'addon.node');
    cc([...flags, join(sources, 'addon.c'), join(sources, 'reference.c'), ...objects, ...linking, '-o', linked]);
    renameSync(linked, out);
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

const { values } = parseArgs({ options: { optional: { type: 'boolean' }, out: { type: 'string' } } });
try {
  build(values.out ?? join(root, 'build/mandeltile.node'));
} catch (error) {
  const { code, stderr, message } = /** @type {{ code?: string, stderr?: string, message: string }} */ (error);
  const cause = code === 'ENOENT' ? `no C compiler named '${compiler}' was found` : stderr || message;
  console.error(`mandeltile: the fast kernel was not built: ${cause}`);
  process.exitCode = values.optional ? 0 : 1;
}
