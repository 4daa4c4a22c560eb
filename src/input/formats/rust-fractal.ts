// The .toml files of rust-fractal, whose imaginary axis points down.
import type { FormulaName } from '../../plane/formula.js';
import { MIRROR, product, rotation } from '../../plane/warp.js';
import type { Location } from '../location.js';
import { heightAtZoom, locationOf, named, numberIn, otherFormula, type Settings, settingsOf } from './foreign.js';

const FRACTAL_TYPES = new Map<unknown, FormulaName>([
  ['mandelbrot', 'mandelbrot'],
  ['burningship', 'burning-ship'],
]);

export function isRustFractal(settings: Settings): boolean {
  return settings.has('real') || settings.has('imag');
}

export function readRustFractal(settings: Settings, maxIterations: number): Location {
  const setting = settingsOf(settings);
  const type = setting('fractal_type', 'mandelbrot');
  const formula = FRACTAL_TYPES.get(type[1]);
  if (!formula) throw otherFormula(named(type));
  return locationOf(
    {
      re: setting('real'),
      im: setting('imag'),
      heightLog2: heightAtZoom(setting('zoom')),
      matrix: product(rotation(numberIn(setting('rotate', '0'))), MIRROR),
      iterations: setting('iterations'),
      formula,
      power: setting('fractal_power', '2'),
    },
    maxIterations,
  );
}
