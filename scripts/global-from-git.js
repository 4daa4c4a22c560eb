// Works around npm/cli#8440. To prepare a git URL, npm runs `npm install` in a clone. In a global install that one is
// global too, and replaces the folder that is being filled by a link to the clone, which is about to be deleted.
// As `prepare` this puts a folder back, and as `preinstall` it fetches again the packages that were lost with the first.
// npm 12 does not have the bug, so it does no harm that it blocks `preinstall`.
import { execSync } from 'node:child_process';
import { existsSync, lstatSync, mkdirSync, realpathSync, rmSync, unlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const MARK = '.lost-its-packages';
const { npm_lifecycle_event: event, npm_config_global_prefix: prefix, _PACOTE_NO_PREPARE_: gitUrls } = process.env;

if (event === 'prepare' && gitUrls && prefix) {
  const folder = join(prefix, process.platform === 'win32' ? '' : 'lib', 'node_modules/mandeltile');
  if (
    lstatSync(folder, { throwIfNoEntry: false })?.isSymbolicLink() &&
    existsSync(folder) &&
    realpathSync(folder) === realpathSync('.')
  ) {
    unlinkSync(folder);
    // npm empties all but node_modules before it unpacks.
    mkdirSync(join(folder, 'node_modules'), { recursive: true });
    writeFileSync(join(folder, 'node_modules', MARK), '');
  }
} else if (event === 'preinstall' && existsSync(join('node_modules', MARK))) {
  rmSync('node_modules', { recursive: true });
  const flags = '--global=false --location=project --prefix=. --omit=dev --ignore-scripts --no-package-lock';
  execSync(`npm install ${flags}`, { stdio: ['ignore', 2, 2] });
}
