// Finds the nucleus of a minibrot or a bulb in a view. A survey (survey.ts) gives the periods at which Newton's step
// from the centre stays within the view, and root.ts solves for the nucleus of each.
import { BITS_PER_DIGIT, formatFixed } from '../../plane/decimal.js';
import { fixedLog2, magnitude, rescale } from '../../plane/fixed.js';
import { type Choice, isQuadratic, outlineOf } from '../../plane/formula.js';
import { centreOf, coarsen, type Grid, rectanglesOf, subgrid, zoomOf } from '../../plane/grid.js';
import { distanceLog2, type Position } from '../../plane/position.js';
import { wholeSetZoom } from '../../plane/view.js';
import { METHODS } from '../choose-method.js';
import type { Kernel } from '../kernel.js';
import { longestAutoOrbit, type Method } from '../method.js';
import { untilPaused } from '../pausing.js';
import { followGeneralSurvey, type GeneralSurvey, startGeneralSurvey } from './general-survey.js';
import { ACCURACY_BITS, findRoot, type Root, type RootSearch, type Shape } from './root.js';
import { followSurvey, type Survey, type SurveyOrder, type SurveyReport, startSurvey } from './survey.js';

export interface Nucleus {
  readonly re: string;
  readonly im: string;
  readonly period: number;
  /** log2 of its size, where the whole set has size 1. */
  readonly sizeLog2: number;
  /** The zoom at which it fills a view of the size asked about. */
  readonly zoom: number;
  readonly shape: Shape;
}

export interface NucleusOrder {
  readonly view: Grid;
  readonly choice: Choice;
  readonly shape?: Shape;
  /** The nucleus's `zoom` has to be at least this many levels deeper than that of the view. */
  readonly deeper?: number;
}

export interface NucleusSearch extends NucleusOrder, Omit<RootSearch, 'isPromising'> {
  readonly longestPeriod: number;
}

/** A search is repeated from each part of the view only if an orbit of its best period takes under this many ms. */
const CHEAP_MS = 10;
/** `isEmptyAround` surveys a disc with a radius of 2 to the minus this, in twice as many bits. */
const WIDE_BITS = 96;
/** The parts along a side of the view. Finer ones are tried where unwanted nuclei hide the others. */
const PARTS = [4, 8, 16];

const methodOf = (choice: Choice): Method => METHODS[isQuadratic(choice) ? 'quadratic' : 'general'];

export function longestPeriodIn({ view, choice }: NucleusOrder): number {
  return longestAutoOrbit(methodOf(choice), view.bits);
}

/** The task that a worker runs for `RootSearch.survey`. */
export function carryOutSurvey(
  order: SurveyOrder,
  progress: { quadratic?: Survey; general?: GeneralSurvey },
  kernel: Kernel,
  shouldPause: () => boolean,
): SurveyReport | 'paused' {
  return untilPaused(() => {
    if (isQuadratic(order.choice)) {
      progress.quadratic ??= startSurvey(order);
      return followSurvey(progress.quadratic, order, kernel);
    }
    progress.general ??= startGeneralSurvey(order, order.choice);
    return followGeneralSurvey(progress.general, order, kernel);
  }, shouldPause);
}

/** Searches from the view's centre and then, for a lower period, from each part of the view. */
export async function findNucleus(search: NucleusSearch): Promise<Nucleus | undefined> {
  const { view, longestPeriod } = search;
  if (await isEmptyAround(search)) return undefined;
  const unwanted: Root[] = [];
  let best = await searchFrom(view, search, longestPeriod, unwanted);
  const isCheap = ({ period }: Root) => period < CHEAP_MS * methodOf(search.choice).stepsPerMillisecond(view.bits);
  for (const side of PARTS) {
    if (best && !isCheap(best)) break;
    const parts = coarsen(view, side);
    for (const rectangle of rectanglesOf(parts, 1)) {
      const length = best ? best.period - 1 : longestPeriod;
      if (best && unwanted.length > 0 && !isCheap(best)) break;
      if (length > 0) best = (await searchFrom(subgrid(parts, rectangle, 1), search, length, unwanted)) ?? best;
    }
    if (unwanted.length === 0 || (best && side > PARTS[0])) break;
  }
  return best && describe(best, search);
}

/** A nucleus lies off the middle of its minibrot, so a view centred on it needs more room than the whole set does. */
function zoomFor({ sizeLog2 }: Root, { view, choice }: NucleusOrder): number {
  return wholeSetZoom(view.width, view.height, outlineOf(choice)) - sizeLog2 - 0.5;
}

function describe(root: Root, order: NucleusOrder): Nucleus {
  const { bits, period, sizeLog2, shape } = root;
  const places = Math.ceil(Math.min(bits, ACCURACY_BITS - sizeLog2) / BITS_PER_DIGIT);
  const [re, im] = [root.re, root.im].map((part) => formatFixed(part, bits, places));
  const round = (value: number) => Math.round(100 * value) / 100 + 0;
  return { re, im, period, sizeLog2: round(sizeLog2), zoom: round(zoomFor(root, order)), shape };
}

/**
 * Whether a wide disc around a deep view shows no period at all. Beside a cusp or a neck, an orbit can show none for
 * millions of steps, and that is far cheaper to learn at a low precision.
 */
async function isEmptyAround({ view, longestPeriod, survey }: NucleusSearch): Promise<boolean> {
  const bits = 2 * WIDE_BITS;
  if (view.bits <= 2 * bits) return false;
  const centre = centreOf(view);
  const [re, im] = [centre.re, centre.im].map((part) => rescale(part, centre.bits, bits));
  const { periods } = await survey({ re, im, bits, length: longestPeriod, search: true, radiusLog2: -WIDE_BITS });
  return periods.length === 0;
}

function halfSides(grid: Grid): [bigint, bigint] {
  return [(grid.stepRe * BigInt(grid.width)) / 2n, (grid.stepIm * BigInt(grid.height)) / 2n];
}

/** Whether a point lies in the view, enlarged `times`. */
function isInView(point: Position, view: Grid, times: bigint): boolean {
  const centre = centreOf(view);
  const [across, down] = halfSides(view);
  const away = (part: 're' | 'im') => magnitude(rescale(point[part], point.bits, view.bits) - centre[part]);
  return away('re') <= across * times && away('im') <= down * times;
}

/** The parts of a very wide view can lie further out than an orbit may start. */
function isRemote({ re, im, bits }: Position): boolean {
  return (magnitude(re) + magnitude(im)) >> BigInt(bits) > 2000n;
}

function isWanted(root: Root, order: NucleusOrder): boolean {
  const { view, shape = root.shape, deeper } = order;
  return root.shape === shape && (deeper === undefined || zoomFor(root, order) >= zoomOf(view) + deeper);
}

/**
 * Searches from the centre of one part of the view. Nuclei of the wrong shape or depth are added to `unwanted`, so that
 * none of them is solved for again.
 */
async function searchFrom(
  part: Grid,
  search: NucleusSearch,
  length: number,
  unwanted: Root[],
): Promise<Root | undefined> {
  if (isRemote(centreOf(part))) return undefined;
  const [across, down] = halfSides(part);
  const radiusLog2 = fixedLog2(across * across + down * down, 2 * part.bits) / 2;
  const { periods } = await search.survey({ ...centreOf(part), length, search: true, radiusLog2 });
  const isPromising = (point: Position, period: number) =>
    !isRemote(point) &&
    isInView(point, search.view, 4n) &&
    !unwanted.some((root) => period % root.period === 0 && distanceLog2(point, root) < root.sizeLog2 - 2);
  for (const period of periods) {
    const root = await findRoot(centreOf(part), period, { ...search, isPromising });
    if (!root || !isInView(root, search.view, 1n)) continue;
    if (isWanted(root, search)) return root;
    unwanted.push(root);
  }
  return undefined;
}
