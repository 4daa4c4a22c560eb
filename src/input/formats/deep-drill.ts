// The .ini files of DeepDrill. Many would pass for TOML, but not all.
import type { Location } from '../location.js';
import { heightAtZoom, locationOf, type Settings, settingsOf } from './foreign.js';

/** Fraktaler 3 has a `[location]` too, but puts its numbers in quotes and has no `depth`. */
export function isDeepDrill(text: string): boolean {
  if (!/^\[ ?location ?\]/im.test(text) || /^(program[ \t]*=|\[*(bailout|formula|transform)\b)/im.test(text))
    return false;
  return /^(depth[ \t]*=|(real|imag|zoom)[ \t]*=[ \t]*[-+.\d])/im.test(text);
}

function parse(text: string): Settings {
  const settings = new Map<string, string>();
  let [section, name] = ['', ''];
  for (const line of text.toLowerCase().split('\n')) {
    const [key, value] = line
      .replace(/[#;].*/, '')
      .replace(/[\s"]/g, '')
      .split('=');
    if (key.startsWith('[')) section = key.slice(1, -1);
    // A long number may have been broken over lines.
    else if (value === undefined) settings.set(name, `${settings.get(name)}${key}`);
    else {
      name = `${section}.${key}`;
      settings.set(name, value);
    }
  }
  return settings;
}

export function readDeepDrill(text: string, maxIterations: number): Location {
  const setting = settingsOf(parse(text));
  return locationOf(
    {
      re: setting('location.real', '0'),
      im: setting('location.imag', '0'),
      heightLog2: heightAtZoom(setting('location.zoom', '1')),
      iterations: setting('location.depth', '800'),
    },
    maxIterations,
  );
}
