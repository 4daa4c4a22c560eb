import { type Decimal, decimalLog2, decimalToFixed } from '../plane/decimal.js';
import { fixedLog2, scaledToFixed } from '../plane/fixed.js';
import { type Choice, outlineOf } from '../plane/formula.js';
import { bitsAt, centreOf, type Grid, pixelLog2, zoomOf, zoomOfPixel } from '../plane/grid.js';
import { type Box, type Medium, PICTURE, wholeSetZoom } from '../plane/view.js';
import { IDENTITY, isSameMatrix, matrixOf, type Transform } from '../plane/warp.js';
import { InputError } from './input-error.js';
import {
  coordinate,
  listOf,
  optional,
  realNumber,
  type Values,
  wholeNumber,
  withDefault,
  yesOrNo,
} from './parameter.js';

const LONGEST_SIDE = 65_535;
const LEAST_ZOOM = -16;
/**
 * The greatest ratio of a pixel's sides. The kernels measure offsets in units of the shorter side, and those along the
 * longer one have to stay precise in a double.
 */
const MOST_STRETCH = 1_000_000n;
/**
 * The greatest `stretch`. It lengthens one direction and shortens the other, so the two differ by its square, and an
 * offset in doubles has to resolve both.
 */
export const MOST_WARP = 1e6;

export function viewParameters(maxZoom: number) {
  return {
    re: optional(coordinate, 'The real part of the centre, with as many digits as the depth needs.'),
    im: optional(coordinate, 'The imaginary part of the centre.'),
    zoom: optional(realNumber(LEAST_ZOOM, maxZoom), 'The map zoom: a pixel is 2^(-zoom-5) wide. May be fractional.'),
    bbox: optional(
      listOf(coordinate, ['left', 'bottom', 'right', 'top']),
      'The edges of the view. Stretched if both sizes are given, true to shape if one is.',
    ),
    corner: optional(listOf(coordinate, ['re', 'im']), 'The point of the upper-left pixel; goes with step.'),
    step: optional(coordinate, 'The distance between neighbouring pixels; goes with corner.'),
    width: optional(wholeNumber(1, LONGEST_SIDE), 'The width in pixels.'),
    height: optional(wholeNumber(1, LONGEST_SIDE), 'The height in pixels.'),
  };
}

export type View = Values<ReturnType<typeof viewParameters>>;

const degrees = realNumber(-36_000, 36_000);

/** For images and videos; plane/warp.ts has their meaning. */
export const transformParameters = {
  rotate: withDefault(degrees, '0', 'Degrees by which the view turns anticlockwise, and so the picture clockwise.'),
  stretch: withDefault(
    realNumber(1 / MOST_WARP, MOST_WARP),
    '1',
    'The view takes in this many times more of the plane along stretch-angle, and as many times less across.',
  ),
  'stretch-angle': withDefault(degrees, '0', 'The direction of the stretch, in degrees from the horizontal.'),
  reflect: withDefault(yesOrNo, 'false', 'Mirror the picture top to bottom, so that the imaginary axis points down.'),
};

export function transformed(grid: Grid, transform: Transform): Grid {
  const matrix = matrixOf(transform);
  return isSameMatrix(matrix, IDENTITY) ? grid : { ...grid, warp: { matrix, pivot: centreOf(grid) } };
}

export function viewGrid(view: View & Choice, maxZoom: number, medium: Medium = PICTURE): Grid {
  const ways = [
    (['re', 'im', 'zoom'] as const).find((name) => view[name] !== undefined),
    view.bbox && 'bbox',
    (view.corner && 'corner') ?? (view.step && 'step'),
  ].filter((name) => name !== undefined);
  if (ways.length > 1) {
    throw new InputError(
      ways[1],
      `${ways[1]} cannot go with ${ways[0]}: give re, im and zoom, or bbox, or corner and step`,
    );
  }
  if (view.bbox) return boxGrid(view, view.bbox, maxZoom, medium);
  if (view.corner || view.step) return cornerGrid(view, maxZoom, medium);
  return centredGrid(view, medium);
}

/** The size asked for, with a missing side taken from `shape`, the height over the width. */
export function sizeOf(view: Pick<View, 'width' | 'height'>, medium: Medium, shape = medium.height / medium.width) {
  const side = (length: number) => Math.max(1, Math.round(length));
  const width = view.width ?? (view.height === undefined ? medium.width : side(view.height / shape));
  const height = view.height ?? side(width * shape);
  if (Math.max(width, height) <= LONGEST_SIDE) return { width, height };
  const name = width > height ? 'width' : 'height';
  throw new InputError(name, `${name} would be over ${LONGEST_SIDE} pixels at this shape: give both width and height`);
}

function centredGrid(view: View & Choice, medium: Medium): Grid {
  if ((view.re === undefined) !== (view.im === undefined)) {
    const missing = view.re ? 'im' : 're';
    throw new InputError(missing, `${missing} is missing: a centre needs both re and im`);
  }
  const { width, height } = sizeOf(view, medium);
  const outline = outlineOf(view);
  const zoom = view.zoom ?? wholeSetZoom(width, height * medium.cellShape, outline);
  const bits = bitsAt(zoom);
  const stepRe = scaledToFixed(1, pixelLog2(zoom), bits);
  const stepIm = stepRe * BigInt(medium.cellShape);
  const [re, im] = [view.re ?? coordinate.parse(outline.re), view.im ?? coordinate.parse(outline.im)].map((part) =>
    part ? decimalToFixed(part, bits) : 0n,
  );
  const [left, top] = [re - (stepRe * BigInt(width)) / 2n, im + (stepIm * BigInt(height)) / 2n];
  return { left, top, stepRe, stepIm, bits, width, height };
}

function cornerGrid(view: View, maxZoom: number, medium: Medium): Grid {
  if (!view.corner)
    throw new InputError('corner', 'corner is missing: step needs the upper-left pixel as corner=re,im');
  if (!view.step || view.step.digits <= 0n)
    throw new InputError('step', 'step must be a number above 0, given with corner');
  const bits = bitsAt(checkedZoom('step', zoomOfPixel(decimalLog2(view.step)), maxZoom));
  const [re, im, step] = [...view.corner, view.step].map((part) => decimalToFixed(part, bits));
  return { left: re - step / 2n, top: im + step / 2n, stepRe: step, stepIm: step, bits, ...sizeOf(view, medium) };
}

export function readBox(edges: readonly Decimal[], bits: number): Box {
  const [left, bottom, right, top] = edges.map((edge) => decimalToFixed(edge, bits));
  if (left < right && bottom < top) return { left, bottom, right, top, bits };
  throw new InputError('bbox', 'bbox must be left,bottom,right,top, with left under right and bottom under top');
}

function boxGrid(view: View, box: readonly Decimal[], maxZoom: number, medium: Medium): Grid {
  const finest = bitsAt(maxZoom);
  const { left, bottom, right, top } = readBox(box, finest);
  const shape = 2 ** (fixedLog2(top - bottom, 0) - fixedLog2(right - left, 0)) / medium.cellShape;
  const { width, height } = sizeOf(view, medium, shape);
  const [stepRe, stepIm] = [(right - left) / BigInt(width), (top - bottom) / BigInt(height)];
  const exact = { left, top, stepRe, stepIm, bits: finest, width, height };
  const bits = Math.min(finest, bitsAt(checkedZoom('bbox', zoomOf(exact), maxZoom)));
  if (stepRe > stepIm * MOST_STRETCH || stepIm > stepRe * MOST_STRETCH) {
    throw new InputError('bbox', `bbox at this size has pixels over ${MOST_STRETCH} times as long as they are wide`);
  }
  const cut = BigInt(finest - bits);
  return { ...exact, left: left >> cut, top: top >> cut, stepRe: stepRe >> cut, stepIm: stepIm >> cut, bits };
}

function checkedZoom(parameter: string, zoom: number, maxZoom: number): number {
  if (zoom <= maxZoom + 1e-6) return zoom;
  throw new InputError(parameter, `${parameter} gives pixels finer than those of zoom ${maxZoom}, the deepest allowed`);
}
