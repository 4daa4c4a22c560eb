// The nucleus of a minibrot or bulb of period p is a root of Z_p(C). A view holds one when Newton's step from
// its centre stays within it. With λ the product of 2Z over the period, its size is 1 / |λ dZ_p/dC|.
import { BITS_PER_DIGIT, formatFixed } from '../../plane/decimal.js';
import { fixedLog2, magnitude, rescale, scaledToFixed } from '../../plane/fixed.js';
import { blocksOf, centreOf, coarsen, type Grid, subgrid } from '../../plane/grid.js';
import type { Position } from '../../plane/position.js';
import { wholeSetZoom } from '../../plane/view.js';
import { stepsPerStretch } from '../deep/reference.js';
import { type SurveyOrder, type SurveyReport, wideLog2 } from './survey.js';

export interface Nucleus {
  readonly re: string;
  readonly im: string;
  readonly period: number;
  /** log2 of its size, where the whole set has size 1. */
  readonly sizeLog2: number;
  /** The zoom at which it fills a view of the size asked about. */
  readonly zoom: number;
}

export interface NucleusSearch {
  readonly view: Grid;
  readonly longestPeriod: number;
  readonly mostBits: number;
  /** Computes an orbit, elsewhere. */
  survey(order: Omit<SurveyOrder, 'mostBytes'>): Promise<SurveyReport>;
}

interface Root extends Position {
  readonly period: number;
  readonly sizeLog2: number;
}

const NEWTON_STEPS = 48;
/** A nucleus is found to this many bits under its size, and computed with twice as many. */
const ACCURACY_BITS = 40;
/** The last bits of a computed orbit are rounding. */
const NOISE_BITS = 24;
/** A point serves in the next three secant steps, each of which multiplies the bits gained by 1.62. */
const BITS_AHEAD = 4.3;

/** A second opinion from each part of the view is worth about 10 ms. */
const CHEAP_STRETCHES = 10;
/** A first look takes in a disc of 2 to the minus this, with twice as many bits. */
const WIDE_BITS = 96;

/** Searches from the view's centre and then, for a lower period, from each sixteenth of the view. */
export async function findNucleus(search: NucleusSearch): Promise<Nucleus | undefined> {
  const { view } = search;
  if (await isEmptyAround(search)) return undefined;
  const parts = coarsen(view, 4);
  let best = await searchFrom(view, search, search.longestPeriod);
  const isWorthIt = !best || best.period < CHEAP_STRETCHES * stepsPerStretch(view.bits);
  for (const block of isWorthIt ? blocksOf(parts, 1) : []) {
    if (best?.period === 1) break;
    best = (await searchFrom(subgrid(parts, block, 1), search, best ? best.period - 1 : search.longestPeriod)) ?? best;
  }
  if (!best) return undefined;
  const places = Math.ceil(Math.min(best.bits, ACCURACY_BITS - best.sizeLog2) / BITS_PER_DIGIT);
  const round = (value: number) => Math.round(100 * value) / 100 + 0;
  return {
    re: formatFixed(best.re, best.bits, places),
    im: formatFixed(best.im, best.bits, places),
    period: best.period,
    sizeLog2: round(best.sizeLog2),
    // The nucleus lies off the middle of the shape, which therefore needs more room than the whole set.
    zoom: round(wholeSetZoom(view.width, view.height) - best.sizeLog2 - 0.5),
  };
}

/** Beside a cusp or a neck an orbit says nothing for millions of steps, which is far cheaper to learn in few bits. */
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

async function searchFrom(part: Grid, search: NucleusSearch, length: number): Promise<Root | undefined> {
  const [across, down] = halfSides(part);
  const radiusLog2 = fixedLog2(across * across + down * down, 2 * part.bits) / 2;
  const { periods } = await search.survey({ ...centreOf(part), length, search: true, radiusLog2 });
  for (const period of periods) {
    const root = await solve(centreOf(part), period, search);
    if (root && isInView(root, search.view, 1n)) return root;
  }
  return undefined;
}

async function solve(start: Position, period: number, search: NucleusSearch): Promise<Root | undefined> {
  let point = start;
  let previous: { point: Position; z: Position; stepLog2: number } | undefined;
  for (let steps = 0; steps < NEWTON_STEPS && isInView(point, search.view, 4n); steps++) {
    const report = await search.survey({
      ...point,
      length: period,
      search: false,
      radiusLog2: NOISE_BITS - point.bits,
    });
    if (report.length < period) return undefined;
    // A root of Z_p may be the nucleus of a divisor of p.
    if (report.periods[0] < period) return solve(point, report.periods[0], search);
    const sizeLog2 = -report.growthLog2 - wideLog2(report.slope);
    const stepLog2 = wideLog2(report.z) - wideLog2(report.slope);
    const finalBits = Math.min(search.mostBits, Math.ceil(2 * ACCURACY_BITS - sizeLog2));
    if (point.bits >= finalBits && stepLog2 < Math.max(sizeLog2 - ACCURACY_BITS, NOISE_BITS - point.bits))
      return { ...point, period, sizeLog2 };
    const gained = Math.max(0, 4 * ACCURACY_BITS - start.bits - stepLog2);
    const bits = Math.max(point.bits, Math.min(finalBits, Math.ceil(start.bits + BITS_AHEAD * gained)));
    const z = { re: report.x, im: report.y, bits: report.bits };
    // A slope in doubles gains 50 bits a step at best. Once that is the limit, the secant's slope does better.
    const step =
      previous && stepLog2 < previous.stepLog2 - 24 ? secantStep(point, z, previous, bits) : newtonStep(report, bits);
    if (!step) return undefined;
    previous = { point, z, stepLog2 };
    point = subtract(point, step, bits);
  }
  return undefined;
}

function subtract(a: Position, b: Position, bits: number): Position {
  const part = (name: 're' | 'im') => rescale(a[name], a.bits, bits) - rescale(b[name], b.bits, bits);
  return { re: part('re'), im: part('im'), bits };
}

function newtonStep({ z, slope }: SurveyReport, bits: number): Position | undefined {
  const size = slope.x * slope.x + slope.y * slope.y;
  const parts = [(z.x * slope.x + z.y * slope.y) / size, (z.y * slope.x - z.x * slope.y) / size];
  if (!parts.every(Number.isFinite) || !Number.isFinite(bits)) return undefined;
  const [re, im] = parts.map((part) => scaledToFixed(part, z.exponent - slope.exponent, bits));
  return { re, im, bits };
}

function secantStep(
  point: Position,
  z: Position,
  previous: { point: Position; z: Position },
  bits: number,
): Position | undefined {
  const run = subtract(point, previous.point, bits);
  const rise = subtract(z, previous.z, z.bits);
  const size = rise.re * rise.re + rise.im * rise.im;
  if (size === 0n) return undefined;
  const [re, im] = [z.re * rise.re + z.im * rise.im, z.im * rise.re - z.re * rise.im];
  return { re: (re * run.re - im * run.im) / size, im: (re * run.im + im * run.re) / size, bits };
}
