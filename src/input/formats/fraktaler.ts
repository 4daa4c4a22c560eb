// The .f3.toml files of Fraktaler 3, which leave out what is at its default.
import { quote } from '../input-error.js';
import type { Location } from '../location.js';
import { type Entries, entriesOf, locationOf, otherFormula } from './foreign.js';

export function isFraktaler(entries: Entries): boolean {
  return (
    entries.get('program') === 'fraktaler-3' ||
    [...entries.keys()].some((name) => /^(location|bailout|formula)\./.test(name))
  );
}

export function readFraktaler(entries: Entries, maxIterations: number): Location {
  const entry = entriesOf(entries);
  checkFormula(entries);
  return locationOf(
    {
      re: entry('location.real', '0'),
      im: entry('location.imag', '0'),
      zoom: entry('location.zoom', '1'),
      iterations: entry('bailout.iterations', '1024'),
      transforms: ['rotate', 'stretch_amount', 'reflect', 'exponential_map'].map((key) => entry(`transform.${key}`)),
    },
    maxIterations,
  );
}

function checkFormula(entries: Entries): void {
  const changes = [...entries]
    .filter(([name]) => name.startsWith('formula.'))
    .map(([name, value]) => `${name.split('.').at(-1)} = ${value}`)
    .filter((setting) => !/ = false$|^power = 2$|^opcodes = sqr add$/.test(setting));
  if (changes.length === 0) return;
  const isShip = changes.includes('abs_x = true') && changes.includes('abs_y = true');
  throw otherFormula(isShip ? 'Burning Ship' : quote(changes.join(', ')));
}
