import { fixedLog2 } from '../plane/fixed.js';
import { centreOf, zoomOfPixel } from '../plane/grid.js';
import type { Medium } from '../plane/view.js';
import type { Colours } from './formats/colours.js';
import { InputError, quote } from './input-error.js';
import { formatPosition } from './link.js';
import { readParameters } from './parameter.js';
import { sizeOf, type View, viewGrid, viewParameters } from './view.js';

/** A view that was stored or sent. */
export interface Location {
  /** Its parameters, as `/image` takes them. */
  readonly parameters: Readonly<Record<string, string>>;
  /** log2 of the view's height in the plane, where the source gives that and not a zoom. */
  readonly heightLog2?: number;
  /** What the user should know about how it was read. */
  readonly notes: readonly string[];
}

/** One of the locations in a file. Most files hold one, without a name. */
export interface Entry {
  readonly name: string;
  /** Why it cannot be drawn, as far as that shows without opening it. */
  readonly problem?: string;
  /** Throws if it cannot be drawn. */
  open(): Location;
  /** Reads its colours, if it has any of its own. Throws if they are damaged. */
  readonly colours?: () => Colours;
  /** Whether it is only a palette, with no view. */
  readonly isPlaceless?: boolean;
}

/** A note for the user that lists the location's unknown parameters, if it has any. */
export function notesOnUnknown({ parameters }: Location, known: readonly string[]): string[] {
  const unknown = Object.keys(parameters).filter((name) => !known.includes(name));
  return unknown.length > 0 ? [`ignored, as no parameter of Mandeltile: ${quote(unknown.join(', '))}`] : [];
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
