// The .toml files of rust-fractal.

import { quote } from '../input-error.js';
import type { Location } from '../location.js';
import { type Entries, entriesOf, locationOf, otherFormula } from './foreign.js';

export function isRustFractal(entries: Entries): boolean {
  return entries.has('real') || entries.has('imag');
}

export function readRustFractal(entries: Entries, maxIterations: number): Location {
  const entry = entriesOf(entries);
  const power = entries.get('fractal_power') ?? '2';
  if (power !== '2') throw otherFormula(`fractal_power ${quote(power)}`);
  const source = { re: entry('real'), im: entry('imag'), zoom: entry('zoom'), iterations: entry('iterations') };
  return locationOf({ ...source, transforms: [entry('rotate')] }, maxIterations);
}
