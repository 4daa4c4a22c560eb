// The .xpf files of XaoS: commands in brackets, such as `(view re im width height)`. Its imaginary axis points down.
import { MIRROR, product, rotation } from '../../plane/warp.js';
import type { Location } from '../location.js';
import {
  changedOf,
  locationOf,
  log2In,
  named,
  noPlace,
  numberIn,
  otherFormula,
  type Setting,
  type Settings,
  settingsOf,
} from './foreign.js';

export function isXaos(text: string): boolean {
  return /^\([ \t]*(initstate|formula|view)\b/im.test(text);
}

/** Reads the commands. A file counts as an animation if it goes on after its first pause. */
function parse(text: string): { settings: Settings; isAnimation: boolean } {
  const commands = text.toLowerCase().replace(/"[^"\n]*"|;.*/g, '');
  const settings = new Map<string, string>();
  let hasPaused = false;
  for (const [, command] of commands.matchAll(/\(([^()]*)\)/g)) {
    const [name, ...values] = command.trim().split(/\s+/);
    if (hasPaused && name.endsWith('view')) return { settings, isAnimation: true };
    hasPaused ||= settings.has('view') && /^(usleep|wait|textsleep)$/.test(name);
    if (!hasPaused) settings.set(name, values.join(' ').replace(/^'/, ''));
  }
  return { settings, isAnimation: false };
}

export function readXaos(text: string, maxIterations: number): Location {
  const { settings, isAnimation } = parse(text);
  const setting = settingsOf(settings);
  const partsOf = (name: string, parts: readonly string[], fallback?: string) =>
    parts.map((part, at): Setting => [`${name}'s ${part}`, setting(name, fallback)[1]?.split(' ')[at]]);
  const type = setting('formula', 'mandel');
  const [, isKnown, power] = /^(mandel(\d)?|mbar)$/.exec(type[1] ?? '') ?? [];
  if (!isKnown) throw otherFormula(named(type));
  if (!settings.has('view')) throw noPlace("XaoS's settings");
  if (numberIn(setting('plane', '0')) !== 0)
    throw otherFormula(`${named(setting('plane'))}, another plane than that of c`);
  const isJulia = settings.get('julia') === '#t';
  if (!isJulia && partsOf('perturbation', ['re', 'im'], '0 0').some((part) => numberIn(part) !== 0))
    throw otherFormula(`${named(setting('perturbation'))}, another start than 0`);
  const [re, im, width, height] = partsOf('view', ['re', 'im', 'width', 'height']);
  const [seedRe, seedIm] = partsOf('juliaseed', ['re', 'im'], '0 0');
  const location = locationOf(
    {
      re,
      im,
      // The width and the height both have to fit a window of 4 : 3.
      heightLog2: Math.max(log2In(height), log2In(width) + Math.log2(3 / 4)),
      matrix: product(rotation(-numberIn(setting('angle', '0'))), MIRROR),
      iterations: setting('maxiter', '170'),
      formula: type[1] === 'mbar' ? 'tricorn' : 'mandelbrot',
      power: ['power', power ?? '2'],
      julia: isJulia ? [seedRe, seedIm] : undefined,
      ignored: changedOf(settings, { bailout: '4' }),
    },
    maxIterations,
  );
  return isAnimation ? { ...location, notes: [...location.notes, 'this is the first view of an animation'] } : location;
}
