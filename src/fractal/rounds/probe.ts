// Interior detection for any formula without folds. A probe tries to prove that a sample is inside the set, and a disc
// around it too.
//
// Let F be p steps of the iteration; one evaluation of F is a lap. A form of Newton's method finds a cycle, F(u) = u.
// If its multiplier λ = F'(u) has |λ| < 1, c is inside. For the least period, a root of λ maps c's component one-to-one
// onto the unit disc. By Koebe's quarter theorem, every point within -ln|λ| / (2 |d ln λ / dc|) of c is then inside
// too: no filament can cross that disc. That radius is the same for all multiples of the period, so any of them will
// do.
//
// With conjugation, as in the Tricorn, F is analytic in u for an even p. But λ is not analytic in c, so there the disc
// is an estimate. For a cycle of odd period, λ is real and says nothing of the distance sideways, so only the sample
// itself is decided.
import {
  MOST_PROBING,
  MOST_PRODUCT,
  NEWTON_STEPS,
  PROBE,
  PROBE_CX,
  PROBE_CY,
  PROBE_PERIOD,
  PROBE_RADIUS,
} from '../constants.js';
import type { Sheet } from './sheet.js';

export interface Disc {
  readonly period: number;
  /** In the sheet's units. It is infinite where the component is too large for a double in those units. */
  readonly radius: number;
}

/**
 * The result of a lap from u: the point where it ends, the derivative there, and the sum of d/z over its points, which
 * is the derivative of ln λ.
 */
export interface Lap {
  readonly x: number;
  readonly y: number;
  readonly dx: number;
  readonly dy: number;
  readonly sumX: number;
  readonly sumY: number;
  /** A bound on what the points that jumps skipped would have added to the sum. */
  readonly doubt: number;
}

/**
 * Runs a lap from u = x + iy, whose derivative starts as `dx` and gains `addend` in each step. With 1 and no addend,
 * that is the derivative by u; with 0 and an addend, by c. Returns undefined if z escapes.
 */
export type LapRunner = (x: number, y: number, dx: number, addend: readonly [number, number]) => Lap | undefined;

/** The cost of one step of a probe in doubles, counted in steps of the direct loop. */
const STEP_COST = 4;

/**
 * Answers a batch of probes in place. The record of each holds a sample's δc, and a period to try, or 0 to search for
 * one. It receives the period and the radius of the disc, or the period 0 if nothing was proven.
 */
export function answerProbes(
  probes: Float64Array,
  answer: (cx: number, cy: number, period: number) => Disc | undefined,
): void {
  for (let at = 0; at < probes.length; at += PROBE) {
    const disc = answer(probes[at + PROBE_CX], probes[at + PROBE_CY], probes[at + PROBE_PERIOD]);
    probes[at + PROBE_PERIOD] = disc?.period ?? 0;
    probes[at + PROBE_RADIUS] = disc?.radius ?? 0;
  }
}

/**
 * Searches for an attracting cycle from u = `start`. Returns the gap 1 - |λ| and the radius of the disc, once the
 * estimate of λ has stopped changing by much compared with that gap.
 */
export function solveCycle(
  runLap: LapRunner,
  start: readonly number[],
  conjugates = false,
): { gap: number; radius: number } | undefined {
  let [x, y, expectedX, expectedY] = [start[0], start[1], Number.NaN, Number.NaN];
  for (let steps = 0; steps < NEWTON_STEPS; steps++) {
    const lap = runLap(x, y, 1, [0, 0]);
    if (!lap) return undefined;
    const surprise = length(lap.dx - expectedX, lap.dy - expectedY);
    const [stepX, stepY, multiplierX, multiplierY] = stepOf(lap, lap.x - x, lap.y - y);
    [x, y, expectedX, expectedY] = [x + stepX, y + stepY, multiplierX, multiplierY];
    const gap = 1 - length(multiplierX, multiplierY);
    const change = length(multiplierX - lap.dx, multiplierY - lap.dy);
    if (!(gap > -1) || Math.max(change, surprise / 4) < -gap) return undefined;
    if (!(8 * change < gap && surprise < gap / 2)) continue;
    if (conjugates && Math.abs(multiplierY) < gap / 4) return { gap, radius: 0 };
    const rateFor = (addend: [number, number]) =>
      rateOf({ ...lap, dx: multiplierX, dy: multiplierY }, runLap(x, y, 0, addend));
    const rate = length(rateFor([1, 0]), conjugates ? rateFor([0, 1]) : 0);
    return { gap, radius: gap < 1 ? (-0.45 * Math.log1p(-gap)) / rate || 0 : 0 };
  }
  return undefined;
}

/** |d ln λ / dc|. The cycle itself moves with c, by ∂F/∂c / (1 - λ). */
function rateOf(lap: Lap, withAddend: Lap | undefined): number {
  if (!withAddend) return Number.POSITIVE_INFINITY;
  const [moveX, moveY] = divide(withAddend.dx, withAddend.dy, 1 - lap.dx, -lap.dy);
  const rate = length(
    withAddend.sumX + moveX * lap.sumX - moveY * lap.sumY,
    withAddend.sumY + moveX * lap.sumY + moveY * lap.sumX,
  );
  return rate + withAddend.doubt + length(moveX, moveY) * lap.doubt;
}

type Running = { -readonly [Name in keyof Lap]: number };

function stepLap({ power, conjugates }: Sheet, z: Running, cx: number, cy: number, addend: readonly number[]): void {
  const { x, y, dx, dy } = z;
  const [sign, factor] = [conjugates ? -1 : 1, (power - 1) / (x * x + y * y + 1e-300)];
  let [lowerX, lowerY] = [x, y];
  for (let done = 2; done < power; done++) [lowerX, lowerY] = [lowerX * x - lowerY * y, lowerX * y + lowerY * x];
  z.sumX += (dx * x + dy * y) * factor;
  z.sumY = sign * (z.sumY + (dy * x - dx * y) * factor);
  z.dx = power * (lowerX * dx - lowerY * dy) + addend[0];
  z.dy = sign * power * (lowerX * dy + lowerY * dx) + addend[1];
  z.x = lowerX * x - lowerY * y + cx;
  z.y = sign * (lowerX * y + lowerY * x) + cy;
}

/** Probes in plain doubles, where u is z_1. Periods are sought up to `horizon`. Returns the steps spent. */
export function probeDirect(sheet: Sheet, probes: Float64Array, horizon: number): number {
  const { power, conjugates } = sheet;
  const startAt = (x: number, y: number, dx: number): Running => ({ x, y, dx, dy: 0, sumX: 0, sumY: 0, doubt: 0 });
  let steps = 0;
  const isSpent = () => STEP_COST * steps > MOST_PROBING;

  function solve(cx: number, cy: number, given: number): Disc | undefined {
    const period = conjugates && given % 2 ? 2 * given : given;
    const runLap: LapRunner = (x, y, dx, addend) => {
      if (isSpent()) return undefined;
      const z = startAt(x, y, dx);
      for (let left = period; left > 0; left--) stepLap(sheet, z, cx, cy, addend);
      steps += period;
      return z.x * z.x + z.y * z.y < 7 ? z : undefined;
    };
    const found = solveCycle(runLap, [cx, cy], conjugates);
    return found && { period, radius: found.radius };
  }

  /**
   * Searches for the period. It tries each step at which the orbit of 0 comes closer to 0 than ever before, unless the
   * derivative along the orbit is large by then.
   */
  function scout(cx: number, cy: number): Disc | undefined {
    const z = startAt(cx, cy, 1);
    for (let n = 1, closest = 7; n <= horizon; n++, steps++, stepLap(sheet, z, cx, cy, [0, 0])) {
      const size = z.x * z.x + z.y * z.y;
      if (!(size < 7) || isSpent()) break;
      if (size >= closest) continue;
      closest = size;
      const isCandidate = n === 1 || power * size ** ((power - 1) / 2) * length(z.dx, z.dy) <= MOST_PRODUCT;
      const disc = isCandidate ? solve(cx, cy, n) : undefined;
      if (disc) return disc;
    }
    return undefined;
  }

  answerProbes(probes, (cx, cy, period) => (period > 0 ? solve(cx, cy, period) : scout(cx, cy)));
  return STEP_COST * steps;
}

/**
 * Fits a parabola to F, and returns the step from u to its attracting fixed point, and the multiplier there. F'' is λ
 * times the lap's sum, and `miss` is F(u) - u. Near the cycle, F is so like a parabola that two such steps do the work
 * of six of Newton's.
 */
function stepOf({ dx, dy, sumX, sumY }: Lap, missX: number, missY: number): [number, number, number, number] {
  const [bendX, bendY] = [dx * sumX - dy * sumY, dx * sumY + dy * sumX];
  const x = (1 - dx) ** 2 - dy * dy - 2 * (bendX * missX - bendY * missY);
  const y = -2 * (1 - dx) * dy - 2 * (bendX * missY + bendY * missX);
  const half = Math.sqrt((length(x, y) + Math.abs(x)) / 2);
  const [rootX, rootY] = x >= 0 ? [half, y / (2 * half)] : [Math.abs(y) / (2 * half), y < 0 ? -half : half];
  return [...divide(2 * missX, 2 * missY, 1 - dx + rootX, rootY - dy), 1 - rootX, -rootY];
}

function length(x: number, y: number): number {
  return Math.sqrt(x * x + y * y);
}

function divide(x: number, y: number, byX: number, byY: number): [number, number] {
  const size = byX * byX + byY * byY;
  return [(x * byX + y * byY) / size, (y * byX - x * byY) / size];
}
