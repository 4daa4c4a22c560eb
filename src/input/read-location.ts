import type { Limits } from '../plane/limits.js';
import { isFraktaler, readFraktaler } from './formats/fraktaler.js';
import { isKallesFraktaler, readKallesFraktaler } from './formats/kalles-fraktaler.js';
import { type ByteSource, isPng, readViewNote } from './formats/png-note.js';
import { isRustFractal, readRustFractal } from './formats/rust-fractal.js';
import { parseToml } from './formats/toml.js';
import { InputError } from './input-error.js';
import { isLink, readLink } from './link.js';
import type { Location } from './location.js';
import { decodeText, LARGEST_TEXT_FILE } from './text-file.js';
/** A file's kind follows from its content, whatever its name. */
export async function readLocationFile(file: ByteSource, limits: Limits): Promise<Location> {
  if (isPng(await file.read(0, 8))) return { parameters: await readViewNote(file), notes: [] };
  if (file.size > LARGEST_TEXT_FILE)
    throw new InputError(undefined, 'this file is over 1 MB, too large for a location');
  return readLocation(decodeText(await file.read(0, file.size)), limits);
}

export function readLocation(text: string, { maxZoom, maxIterations }: Limits): Location {
  if (text === '') throw new InputError(undefined, 'this file is empty');
  if (isLink(text)) return { parameters: readLink(text, maxZoom), notes: [] };
  if (isKallesFraktaler(text)) return readKallesFraktaler(text, maxIterations);
  const entries = parseToml(text);
  if (isRustFractal(entries)) return readRustFractal(entries, maxIterations);
  if (isFraktaler(entries)) return readFraktaler(entries, maxIterations);
  throw new InputError(undefined, 'this file holds no location: expected Re and Im, location.real, or real and imag');
}
