// The .kfr files of Kalles Fraktaler: lines of `Name: value`.

import { InputError, quote } from '../input-error.js';
import type { Location } from '../location.js';
import { entriesOf, locationOf, otherFormula } from './foreign.js';

const KALLES_FRACTALS = ['Mandelbrot', 'Burning Ship', 'Buffalo', 'Celtic', 'Mandelbar'];

export function isKallesFraktaler(text: string): boolean {
  return /^(re|im|zoom)[ \t]*:/im.test(text);
}

export function readKallesFraktaler(text: string, maxIterations: number): Location {
  const entries = new Map<string, string>();
  let name = '';
  for (const line of text.split('\n')) {
    const colon = line.indexOf(':');
    if (colon < 0) {
      // An editor or a mail program has broken a long number over lines.
      if (/^[\d.e+-]+$/i.test(line)) entries.set(name, `${entries.get(name)}${line}`);
      continue;
    }
    name = line.slice(0, colon).trim().toLowerCase();
    const value = line.slice(colon + 1).trim();
    if (/^(re|im|zoom)$/.test(name) && entries.has(name) && entries.get(name) !== value) {
      throw new InputError(name, `${name} stands twice in this location, with different values`);
    }
    entries.set(name, value);
  }
  const entry = entriesOf(entries);
  const [type, power] = [entries.get('fractaltype') || '0', entries.get('power') || '2'];
  if (Number(entries.get('usehybridformula') ?? 0) !== 0) throw otherFormula('a hybrid');
  if (Number(type) !== 0) throw otherFormula(KALLES_FRACTALS[Number(type)] ?? `FractalType ${quote(type)}`);
  if (Number(power) !== 2) throw otherFormula(`Power ${quote(power)}`);
  const pointsUp = entries.get('imagpointsup') === '1';
  return locationOf(
    {
      re: entry('Re'),
      im: entry('Im'),
      zoom: entry('Zoom'),
      iterations: entry('Iterations'),
      transforms: ['Rotate', 'RotateAngle', 'StretchAmount'].map((key) => entry(key)),
      notes: pointsUp ? [] : ['Kalles Fraktaler shows this place mirrored, with the imaginary axis pointing down'],
    },
    maxIterations,
  );
}
