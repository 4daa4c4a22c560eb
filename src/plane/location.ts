import { fixedLog2 } from './fixed.js';
import { isKallesFraktaler, readKallesFraktaler, readToml } from './foreign-location.js';
import { centreOf, zoomOfPixel } from './grid.js';
import { InputError } from './input-error.js';
import type { Limits } from './limits.js';
import { formatPosition, isLink, readLink } from './link.js';
import { readParameters } from './parameter.js';
import { type ByteSource, isPng, readViewNote } from './png-note.js';
import { decodeText, LARGEST_TEXT_FILE } from './text-file.js';
import { type Medium, sizeOf, type View, viewGrid, viewParameters } from './view.js';

/** A view that was stored or sent. */
export interface Location {
  /** As `/image` takes them. */
  readonly parameters: Readonly<Record<string, string>>;
  /** log2 of the view's height in the plane, where the source gives that and not a zoom. */
  readonly heightLog2?: number;
  /** What the user should know about how it was read. */
  readonly notes: readonly string[];
}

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
  return isKallesFraktaler(text) ? readKallesFraktaler(text, maxIterations) : readToml(text, maxIterations);
}

/**
 * The parameters that draw a location at a size. A location with an extent of its own keeps it, so a larger
 * size adds detail and not area. A link to the explorer has only a zoom, and keeps that.
 */
export function fitLocation(
  location: Location,
  size: Pick<View, 'width' | 'height'>,
  medium: Medium,
  maxZoom: number,
): Record<string, string> {
  const view = readParameters(viewParameters(maxZoom), location.parameters);
  const hasExtent = view.width !== undefined || view.height !== undefined || view.bbox !== undefined;
  if (hasExtent && size.width === undefined && size.height === undefined) return { ...location.parameters };
  if (!hasExtent) {
    const { width, height } = sizeOf(size, medium);
    const zoom: Record<string, string> =
      location.heightLog2 === undefined
        ? {}
        : { zoom: zoomFor(location.heightLog2, height * medium.cellShape, maxZoom) };
    return { ...location.parameters, ...zoom, width: `${width}`, height: `${height}` };
  }
  const grid = viewGrid(view, maxZoom);
  const heightLog2 = fixedLog2(grid.stepIm * BigInt(grid.height), grid.bits);
  const shape = 2 ** (heightLog2 - fixedLog2(grid.stepRe * BigInt(grid.width), grid.bits)) / medium.cellShape;
  const { width, height } = sizeOf(size, medium, shape);
  const zoom = zoomFor(heightLog2, height * medium.cellShape, maxZoom);
  const { bbox: _box, corner: _corner, step: _step, ...style } = location.parameters;
  return {
    ...style,
    ...formatPosition(centreOf(grid), Number(zoom) + 20),
    zoom,
    width: `${width}`,
    height: `${height}`,
  };
}

function zoomFor(heightLog2: number, pixels: number, maxZoom: number): string {
  const zoom = Number(zoomOfPixel(heightLog2 - Math.log2(pixels)).toFixed(10));
  if (zoom <= maxZoom) return zoom.toFixed(10).replace(/\.?0+$/, '');
  throw new InputError('zoom', `this location lies at zoom ${Math.ceil(zoom)}, and the deepest allowed is ${maxZoom}`);
}
