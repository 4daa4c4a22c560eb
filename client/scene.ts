// Between scenes and what stores them: links, location files and saved images.
import { withVersionDefaults } from '../src/color/style.js';
import { InputError } from '../src/input/input-error.js';
import { writeQuery } from '../src/input/link.js';
import { fitLocation, type Location } from '../src/input/location.js';
import { pickGiven, readParameters } from '../src/input/parameter.js';
import { PICTURE } from '../src/plane/view.js';
import { cameraAt, cameraParameters, withinWorld } from './camera.js';
import { LIMITS, STYLE_PARAMETERS } from './limits.js';
import { clampZoom, type Scene, type StyleText, state, wholeSet } from './state.js';

/** Checked, in the table's order and without defaults, so that equal styles give equal URLs. */
export function tidyStyle(text: Readonly<Record<string, string | undefined>>): StyleText {
  // The explorer always asks for today's render version, so an older one becomes the parameters that it stands for.
  const given = { ...withVersionDefaults(text), v: undefined };
  const [values, plain] = [given, {}].map((each): Record<string, unknown> => readParameters(STYLE_PARAMETERS, each));
  const names = Object.keys(pickGiven(STYLE_PARAMETERS, given)).filter((name) => values[name] !== plain[name]);
  return Object.fromEntries(names.map((name) => [name, String(values[name])]));
}

export function hashOf({ camera, style }: Scene): string {
  return `#${writeQuery({ ...cameraParameters(camera), ...style })}`;
}

/** A location as this window shows it, and what had to be left out. */
export function sceneOf(location: Location): Scene & { notes: string[] } {
  const notes = [...location.notes];
  const parameters = fitLocation(location, state.screen, PICTURE, LIMITS.maxZoom);
  const { re, im, zoom, norm = '2', radius = '2' } = parameters;
  const isHistogram = parameters.mapping?.toLowerCase() === 'histogram';
  if (isHistogram) notes.push('the map has no histogram colouring, so the colours differ');
  if (norm !== '2' || Number(radius) !== 2) notes.push('the map always uses the standard escape test');
  const style = tidyStyle({ ...parameters, ...(isHistogram && { mapping: undefined, v: undefined }) });
  if ([re, im, zoom].every((part) => part === undefined)) return { camera: wholeSet(style), style, notes };
  const missing = ['re', 'im'].find((name) => parameters[name] === undefined);
  if (missing) throw new InputError(missing, `${missing} is missing`);
  const level = zoom === undefined ? wholeSet(style).zoom : Number(zoom.replace(' ', '+'));
  return { camera: withinWorld(cameraAt({ re, im }, clampZoom(level, style))), style, notes };
}
