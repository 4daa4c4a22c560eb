// Where the compiled kernel lies, and how it gets there if installation did not build it.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { accessSync, constants, existsSync, readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { homedir } from 'node:os';
import { extname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const OWN_FILE = join(ROOT, 'build/mandeltile.node');
const PREBUILT = join(ROOT, `prebuilds/${process.platform}-${process.arch}.node`);
const SCRIPT = join(ROOT, 'scripts/build-addon.js');

function isWritable(folder: string): boolean {
  try {
    accessSync(folder, constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

/**
 * Where the addon is built if the package's folder is read-only, as when root installed it. The name is a hash of the
 * sources, so an upgrade never loads an old kernel.
 */
function fileInCache(): string {
  const sources = readdirSync(join(ROOT, 'src'), { recursive: true, encoding: 'utf8' }).filter((name) => extname(name));
  const hash = createHash('sha256').update(process.platform + process.arch);
  for (const source of sources.sort()) hash.update(readFileSync(join(ROOT, 'src', source)));
  return join(
    process.env.XDG_CACHE_HOME || join(homedir(), '.cache'),
    'mandeltile',
    `${hash.digest('hex').slice(0, 16)}.node`,
  );
}

function builtFile(): string {
  if (process.env.MANDELTILE_ADDON) return process.env.MANDELTILE_ADDON;
  return existsSync(OWN_FILE) || isWritable(ROOT) || !existsSync(SCRIPT) ? OWN_FILE : fileInCache();
}

/** Builds the addon, and returns whether that worked. If it is `optional`, a missing compiler is not reported. */
export function buildAddon(optional: boolean): boolean {
  const args = [SCRIPT, '--out', builtFile(), ...(optional ? ['--first-start'] : [])];
  return existsSync(SCRIPT) && spawnSync(process.execPath, args, { stdio: ['ignore', 2, 2] }).status === 0;
}

const load = (file: string): unknown => createRequire(import.meta.url)(file);

/** Loads the addon: one that was built on this machine, or else the one that a release carries, or else a new build. */
export function loadAddon(): unknown {
  const built = builtFile();
  if (process.env.MANDELTILE_ADDON || existsSync(built)) return load(built);
  try {
    return load(PREBUILT);
  } catch (error) {
    if (!buildAddon(true) && existsSync(PREBUILT)) throw error;
    return load(built);
  }
}
