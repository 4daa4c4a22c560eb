// The kind of a file follows from its content, whatever its name.
import type { Limits } from '../plane/limits.js';
import { isPoint } from './coordinates.js';
import { isMap, readMap } from './formats/colours.js';
import { isDeepDrill, readDeepDrill } from './formats/deep-drill.js';
import { noPlace, paletteEntry } from './formats/foreign.js';
import { isFractint, readFractint } from './formats/fractint.js';
import { isFraktaler, readFraktaler } from './formats/fraktaler.js';
import { isImagina, readImagina } from './formats/imagina.js';
import { isKallesFraktaler, readKallesFraktaler } from './formats/kalles-fraktaler.js';
import { isMandelbrotSite, readMandelbrotSite } from './formats/mandelbrot-site.js';
import { NOTE_KEYWORD, readViewNote } from './formats/png-note.js';
import { isRustFractal, readRustFractal } from './formats/rust-fractal.js';
import { isToml, parseToml } from './formats/toml.js';
import { isXaos, readXaos } from './formats/xaos.js';
import { InputError } from './input-error.js';
import { isLink, readLink } from './link.js';
import type { Entry, Location } from './location.js';
import { type ByteSource, isJpeg, isPng, readJpegComment, readPngText } from './picture-text.js';
import { decodeText, LARGEST_TEXT_FILE, tidyText } from './text-file.js';

type Reader = (text: string, limits: Limits) => Entry[];

const alone = (location: Location): Entry[] => [{ name: '', open: () => location }];

/** The formats, in the order in which they are tried. */
const FORMATS: readonly (readonly [recognises: (text: string) => boolean, read: Reader])[] = [
  [isLink, (text, limits) => alone(readAnyLink(text, limits))],
  // Fraktaler 3 is tried early, because its files hold a colouring program whose text can look like any format.
  [(text) => /^(program ?= ?"fraktaler|location\.\w+ ?=)/im.test(text), readToml],
  [isImagina, (text, { maxIterations }) => alone(readImagina(text, maxIterations))],
  [isKallesFraktaler, (text, { maxIterations }) => [readKallesFraktaler(text, maxIterations)]],
  [isXaos, (text, { maxIterations }) => alone(readXaos(text, maxIterations))],
  [isFractint, (text, { maxIterations }) => readFractint(text, maxIterations)],
  [isDeepDrill, (text, { maxIterations }) => alone(readDeepDrill(text, maxIterations))],
  [isToml, readToml],
  [isMap, (text) => [paletteEntry(() => readMap(text))]],
];

/** Whether text is a location. A bare point such as `Re: 1, Im: 2` is not, though it looks like the start of one. */
export function isLocation(text: string): boolean {
  return !isPoint(text) && FORMATS.some(([recognises]) => recognises(text));
}

export async function readLocationFile(file: ByteSource, limits: Limits): Promise<Entry[]> {
  const head = await file.read(0, 8);
  if (isPng(head)) return readPng(file, limits);
  if (isJpeg(head))
    return readCarried([await readJpegComment(file)], limits, 'JPEG', 'Kalles Fraktaler and Fraktaler 3');
  if (file.size > LARGEST_TEXT_FILE)
    throw new InputError(undefined, 'this file is over 1 MB, too large for a location');
  return readLocation(decodeText(await file.read(0, file.size)), limits);
}

export function readLocation(text: string, limits: Limits): Entry[] {
  if (text === '') throw new InputError(undefined, 'this file is empty');
  const [, read] = FORMATS.find(([recognises]) => recognises(text)) ?? [];
  if (read) return read(text, limits);
  if (/^\[\w+\]\n+[\w.]+ ?=/m.test(text)) throw noPlace('settings');
  throw new InputError(
    undefined,
    'this file is of an unknown format: Mandeltile reads its own PNGs and links, .map palettes, and the locations of Kalles Fraktaler, Fraktaler 3, Imagina, rust-fractal, DeepDrill, Fractint, XaoS and Mandelbrot.site',
  );
}

async function readPng(file: ByteSource, limits: Limits): Promise<Entry[]> {
  const note = await readPngText(file, NOTE_KEYWORD);
  if (note !== undefined) return alone({ parameters: readViewNote(note), notes: [] });
  const texts = [await readPngText(file, 'Comment'), await readPngText(file, 'Metadata')];
  return readCarried(texts, limits, 'PNG', 'Mandeltile, Fraktaler 3, Kalles Fraktaler and XaoS');
}

/** Reads the location file that another program has embedded among the texts of a picture. */
function readCarried(texts: readonly (string | undefined)[], limits: Limits, kind: string, makers: string): Entry[] {
  const found = texts.map((text = '') => tidyText(text)).find((text) => isLocation(text) && !isLink(text));
  if (found) return readLocation(found, limits);
  throw new InputError(undefined, `this ${kind} carries no view: those from ${makers} do`);
}

function readAnyLink(text: string, { maxZoom, maxIterations }: Limits): Location {
  const parameters = readLink(text, maxZoom);
  return isMandelbrotSite(parameters) ? readMandelbrotSite(parameters, maxIterations) : { parameters, notes: [] };
}

function readToml(text: string, { maxIterations }: Limits): Entry[] {
  const settings = parseToml(text);
  if (isRustFractal(settings)) return [readRustFractal(settings, maxIterations)];
  if (isFraktaler(settings)) return alone(readFraktaler(settings, maxIterations));
  throw noPlace('settings');
}
