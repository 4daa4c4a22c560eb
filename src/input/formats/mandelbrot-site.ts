// The links of Mandelbrot.site. Its `z` is our zoom; all but its limit `i` and its power `e` are about colours.
import type { Location } from '../location.js';
import { coordinateIn, formulaParameters, limitOf, numberIn, settingsOf } from './foreign.js';

export function isMandelbrotSite(parameters: Location['parameters']): boolean {
  return 'z' in parameters && !('zoom' in parameters);
}

export function readMandelbrotSite(parameters: Location['parameters'], maxIterations: number): Location {
  const setting = settingsOf(new Map(Object.entries(parameters)));
  const [re, im] = [setting('re'), setting('im')].map(coordinateIn);
  const limit = limitOf(setting('i', '200'), maxIterations);
  const power = formulaParameters({ power: setting('e', '2') });
  return { ...limit, parameters: { re, im, zoom: `${numberIn(setting('z'))}`, ...limit.parameters, ...power } };
}
