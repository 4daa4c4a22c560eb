// Interior detection along a reference orbit; ../../rounds/probe.ts explains the mathematics. Here a lap starts from u,
// the square of the cycle's point near 0, because that is of the same size as δc.
import {
  LEAST_GAP,
  MOST_PROBING,
  MOST_PRODUCT,
  MOST_SCOUTING_MOVES,
  PROBE_TOLERANCE_LOG2,
  ROW_DC_REACH,
  ROW_REACH,
  ROW_STEPS,
  ZERO_EXPONENT,
} from '../../constants.js';
import { exponentOf, powerOfTwo } from '../../powers.js';
import { answerProbes, type Disc, type Lap, solveCycle } from '../../rounds/probe.js';
import type { Sheet } from '../../rounds/sheet.js';
import type { GrowingOrbit } from './growth.js';
import type { Orbit } from './orbit.js';
import { STEP, Walker } from './walker.js';

/** The cost of a move, counted in steps of the direct loop. */
const MOVE_COST = 60;

class InteriorProbe {
  /** The steps spent so far. */
  spent = 0;
  private readonly scout: Walker;
  private readonly walker: Walker;
  private hasJumped = false;
  /** The power of two in which u is measured. */
  private exponent = 0;

  constructor(orbit: Orbit, unit: number) {
    this.scout = new Walker(orbit, unit);
    this.walker = new Walker(orbit, unit);
  }

  /**
   * Searches for the period. It tries each step at which the orbit of 0 comes closer to 0 than ever before, unless the
   * derivative along the orbit is large by then.
   */
  find(
    cx: number,
    cy: number,
    horizon: number,
    mostMoves = Math.min(4 * horizon + 256, MOST_SCOUTING_MOVES),
  ): Disc | undefined {
    const scout = this.scout.aim(cx, cy, 0).restart(0, 0, 1, this.scout.unit);
    const allowance = this.spent + MOVE_COST * mostMoves;
    let closest = 2;
    for (let n = 0; n < horizon && this.spent < allowance; scout.square()) {
      n += scout.take(this.jumpFor(scout, horizon - n, closest));
      if (!(scout.size <= 4)) break;
      if (scout.sizeLog2 >= closest) continue;
      closest = scout.sizeLog2;
      if (scout.slopeLog2 - scout.unit + closest + 1 > Math.log2(MOST_PRODUCT)) continue;
      const disc = this.solve(cx, cy, n);
      if (disc) return disc;
    }
    return undefined;
  }

  private jumpFor(walker: Walker, most: number, nearest?: number): number {
    this.spent += MOVE_COST;
    if (walker.offset > 0) return STEP;
    const reach = reachFor(walker.terms[0], walker.terms[1], walker.exponent);
    return walker.longestJump(reach, reachFor(walker.cx, walker.cy, walker.unit), most, nearest);
  }

  solve(cx: number, cy: number, period: number): Disc | undefined {
    const { walker } = this;
    walker.aim(cx, cy, 0);
    // The first lap, from 0, finds the scale of u.
    [this.exponent, this.hasJumped] = [walker.unit, false];
    if (!this.lap(period, 0, 0, 1, 0)) return undefined;
    this.exponent = Math.max(walker.unit, walker.exponent);
    const start = [0, 1].map((part) => walker.terms[part] * powerOfTwo(walker.exponent - this.exponent));
    const found = solveCycle((x, y, dx, [addend]) => this.lap(period, x, y, dx, addend), start);
    return found && !(this.hasJumped && found.gap < LEAST_GAP) ? { period, radius: found.radius } : undefined;
  }

  private lap(period: number, x: number, y: number, dx: number, addend: number): Lap | undefined {
    const { walker } = this;
    const { table } = walker.orbit;
    const { terms } = walker.aim(walker.cx, walker.cy, addend).restart(x, y, dx, this.exponent);
    let sumX = 0;
    let sumY = 0;
    let doubt = 0;
    for (let left = period; left > 0; walker.square()) {
      const jump = this.jumpFor(walker, left);
      if (jump !== STEP && table[jump + ROW_STEPS] > 1) {
        const own = powerOfTwo(Math.ceil(walker.slopeLog2 - table[jump + ROW_REACH]));
        doubt +=
          2 *
          table[jump + ROW_STEPS] *
          (own + addend * powerOfTwo(Math.ceil(walker.unit - table[jump + ROW_DC_REACH])));
        this.hasJumped = true;
      }
      left -= walker.take(jump);
      if (!(walker.size < 8) || this.spent > MOST_PROBING) return undefined;
      if (left === 0) walker.rebase();
      const factor = walker.toZ / (walker.zx * walker.zx + walker.zy * walker.zy + 1e-300);
      sumX += (terms[2] * walker.zx + terms[3] * walker.zy) * factor;
      sumY += (terms[3] * walker.zx - terms[2] * walker.zy) * factor;
    }
    const scale = powerOfTwo(walker.exponent - this.exponent);
    return { x: terms[0] * scale, y: terms[1] * scale, dx: terms[2] * scale, dy: terms[3] * scale, sumX, sumY, doubt };
  }
}

/** The disc around an orbit's own point, if its orbit so far shows one. Takes some milliseconds at most. */
export function probeOwnPoint(orbit: GrowingOrbit, unit: number): Disc | undefined {
  return new InteriorProbe(orbit, unit).find(0, 0, orbit.length - 1, 2 ** 17);
}

export function probePerturbed({ unit }: Sheet, probes: Float64Array, horizon: number, orbit: Orbit): number {
  const probe = new InteriorProbe(orbit, unit);
  answerProbes(probes, (cx, cy, period) => (period > 0 ? probe.solve(cx, cy, period) : probe.find(cx, cy, horizon)));
  return probe.spent;
}

function reachFor(x: number, y: number, exponent: number): number {
  const size = Math.abs(x) + Math.abs(y);
  return size === 0 ? ZERO_EXPONENT : exponentOf(size) + exponent - PROBE_TOLERANCE_LOG2;
}
