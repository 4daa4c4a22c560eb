// Proof that a sample is inside the set, and its surroundings with it.
//
// Let F be p steps of the iteration. Newton's method finds a cycle, F(y) = y. If its multiplier λ = F'(y) has
// |λ| < 1, c is inside. λ maps c's component one-to-one onto the unit disc, so by Koebe's quarter theorem
// every point within (1 - |λ|²) / (4 |dλ/dc|) of c is inside too: no filament can cross that disc.
//
// y is the cycle's δ at index 1, just after its pass by 0, where it has the scale of c.
import type { Orbit } from '../deep/orbit.js';
import { Walker } from '../deep/walker.js';
import { powerOfTwo, roughLog2 } from '../powers.js';

export interface Disc {
  readonly period: number;
  /** In units. Infinite where the component is larger than doubles can say. */
  readonly radius: number;
}

/** One turn from y: where it ends, the derivative there, and the sum of d/z, which is the derivative of ln λ. */
interface Turn {
  readonly x: number;
  readonly y: number;
  readonly dx: number;
  readonly dy: number;
  readonly sumX: number;
  readonly sumY: number;
}

const NEWTON_STEPS = 12;
/** What setting up a turn costs, in steps. */
const TURN_COST = 4;

export class InteriorProbe {
  /** The steps taken so far. */
  work = 0;
  private readonly scout: Walker;
  private readonly walker: Walker;
  /** 1 - |λ| must be above this to be believed. Jumps make λ less accurate. */
  private readonly leastGap: number;
  private cx = 0;
  private cy = 0;
  /** y = (x + iy) 2^exponent */
  private x = 0;
  private y = 0;
  private exponent = 0;

  constructor(
    orbit: Orbit,
    private readonly unit: number,
    jumps?: Float64Array,
  ) {
    this.scout = new Walker(orbit, unit, jumps);
    this.walker = new Walker(orbit, unit, jumps);
    this.leastGap = jumps ? 2 ** -16 : 2 ** -30;
  }

  /** Looks for an attracting cycle of the sample at δc = (cx + i cy) 2^unit, with a period up to `horizon`. */
  find(cx: number, cy: number, horizon: number): Disc | undefined {
    this.cx = cx;
    this.cy = cy;
    const scout = this.scout.aim(cx, cy, 0).place(1, cx, cy, 1, 0, this.unit);
    const allowance = this.work + 4 * horizon + 256;
    let closest = Number.POSITIVE_INFINITY;
    for (let n = 1; n <= horizon && scout.size <= 4 && this.work < allowance; this.work++) {
      // The period is among the times at which the orbit of 0 comes closer to 0 than ever, while not expanding.
      const distance = roughLog2(scout.zx * scout.zx + scout.zy * scout.zy) / 2 + scout.zExponent;
      if (distance < closest) {
        closest = distance;
        const growth = roughLog2(Math.abs(scout.dx) + Math.abs(scout.dy)) + scout.exponent - this.unit;
        const disc = growth + distance < 1.5 ? this.tryPeriod(n) : undefined;
        if (disc) return disc;
      }
      const skipped = scout.jump(horizon, 0);
      if (skipped === 0) scout.step();
      n += skipped || 1;
    }
    return undefined;
  }

  private tryPeriod(period: number): Disc | undefined {
    const { scout, walker } = this;
    walker.aim(this.cx, this.cy, 0).place(0, scout.zx, scout.zy, 0, 0, scout.zExponent).step();
    this.x = walker.x;
    this.y = walker.y;
    this.exponent = walker.exponent;
    return this.solve(period);
  }

  private solve(period: number): Disc | undefined {
    let previous: Turn | undefined;
    for (let steps = 0; steps < NEWTON_STEPS; steps++) {
      const turn = this.turn(period, 1, 0);
      if (!turn) return undefined;
      const [stepX, stepY] = divide(turn.x - this.x, turn.y - this.y, 1 - turn.dx, -turn.dy);
      this.x += stepX;
      this.y += stepY;
      const gap = 1 - length(turn.dx, turn.dy);
      const error = length(stepX, stepY) * curvatureOf(turn);
      const change = previous ? length(turn.dx - previous.dx, turn.dy - previous.dy) : Number.POSITIVE_INFINITY;
      if (error < Math.abs(gap) / 64 && change < Math.abs(gap) / 4)
        return gap > this.leastGap ? this.measure(period, turn) : undefined;
      if (!(gap > -8)) return undefined;
      previous = turn;
    }
    return undefined;
  }

  private measure(period: number, turn: Turn): Disc | undefined {
    const multiplier = length(turn.dx, turn.dy);
    // Koebe's theorem holds for the least period only.
    for (const factor of primeFactors(period)) {
      const part = this.turn(period / factor, 1, 0);
      if (part && length(part.x - this.x, part.y - this.y) * curvatureOf(turn) < (1 - multiplier) / 16) {
        return this.solve(period / factor) ?? { period, radius: 0 };
      }
    }
    const driven = this.turn(period, 0, 1);
    if (!driven || multiplier === 0) return { period, radius: 0 };
    // The cycle itself moves with c, by ∂F/∂c / (1 - λ).
    const [moveX, moveY] = divide(driven.dx, driven.dy, 1 - turn.dx, -turn.dy);
    const rate = length(
      driven.sumX + moveX * turn.sumX - moveY * turn.sumY,
      driven.sumY + moveX * turn.sumY + moveY * turn.sumX,
    );
    return { period, radius: (0.9 * (1 - multiplier * multiplier)) / (4 * multiplier * rate) || 0 };
  }

  /** d starts as `dx`, and each step adds `pitch` to it. Gives undefined if z escapes. */
  private turn(period: number, dx: number, pitch: number): Turn | undefined {
    const walker = this.walker.aim(this.cx, this.cy, pitch).place(1, this.x, this.y, dx, 0, this.exponent);
    let sumX = 0;
    let sumY = 0;
    this.work += TURN_COST;
    for (let left = period; left > 0; this.work++) {
      if (!(walker.size < 8)) return undefined;
      const skipped = walker.jump(left - 1, 0);
      left -= skipped || 1;
      if (skipped > 0) continue;
      if (left === 0) walker.rebase();
      const factor = walker.toZ / (walker.zx * walker.zx + walker.zy * walker.zy + 1e-300);
      sumX += (walker.dx * walker.zx + walker.dy * walker.zy) * factor;
      sumY += (walker.dy * walker.zx - walker.dx * walker.zy) * factor;
      walker.step();
    }
    const scale = powerOfTwo(walker.exponent - this.exponent);
    return { x: walker.x * scale, y: walker.y * scale, dx: walker.dx * scale, dy: walker.dy * scale, sumX, sumY };
  }
}

function length(x: number, y: number): number {
  return Math.sqrt(x * x + y * y);
}

function divide(x: number, y: number, byX: number, byY: number): [number, number] {
  const size = byX * byX + byY * byY;
  return [(x * byX + y * byY) / size, (y * byX - x * byY) / size];
}

/** |F''(y)| */
function curvatureOf(turn: Turn): number {
  return length(turn.dx, turn.dy) * length(turn.sumX, turn.sumY);
}

function primeFactors(number: number): number[] {
  const factors: number[] = [];
  let rest = number;
  for (let factor = 2; factor * factor <= rest; factor++) {
    if (rest % factor === 0) factors.push(factor);
    while (rest % factor === 0) rest /= factor;
  }
  return rest > 1 ? [...factors, rest] : factors;
}
