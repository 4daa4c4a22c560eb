// Perturbation: one sample c = C + δc, followed as its small difference δ from the orbit Z of C.
//
//   z = Z + δ,  δ = (x + iy) 2^exponent,  d = (dx + i dy) 2^exponent,  δc = (cx + i cy) 2^unit
//   a step:  δ <- (2Z + δ) δ + δc,  d <- 2zd + pitch
//   a jump:  δ <- A δ + B δc,       d <- A d + B pitch
//
// Where Z + δ cancels, or the orbit ends, the sample is rebased: δ <- z, and it goes on from Z_0 = 0.
import { BRINK, GLITCH, JUMP, JUMP_A, JUMP_B, JUMP_REACH, POINT, SHORTEST_JUMP } from '../constants.js';
import { exponentOf, powerOfTwo } from '../powers.js';
import { firstLevelEntries } from './jumps.js';
import type { Orbit } from './orbit.js';

/** Where a walker stands. */
export interface Footing {
  readonly index: number;
  readonly x: number;
  readonly y: number;
  readonly dx: number;
  readonly dy: number;
  readonly exponent: number;
}

/** x + iy may drift this far from 1 before the exponent takes over; a product of two is still a double. */
const DRIFT = 2 ** 200;
/** Above 2 to this power, δ does without an exponent. */
const PLAIN_EXPONENT = -100;

export class Walker implements Footing {
  index = 0;
  x = 0;
  y = 0;
  dx = 0;
  dy = 0;
  exponent = 0;
  /** z = (zx + i zy) 2^zExponent. `toZ` takes δ and d to that exponent, which is 0 unless z is tiny. */
  zx = 0;
  zy = 0;
  zExponent = 0;
  toZ = 1;
  private cx = 0;
  private cy = 0;
  private pitch = 0;

  constructor(
    private readonly orbit: Orbit,
    private readonly unit: number,
    private readonly jumps?: Float64Array,
  ) {}

  /** Chooses the sample, in units, and the move of it that d is the derivative for. */
  aim(cx: number, cy: number, pitch: number): this {
    this.cx = cx;
    this.cy = cy;
    this.pitch = pitch;
    return this;
  }

  place(index: number, x: number, y: number, dx: number, dy: number, exponent: number): this {
    this.index = index;
    this.x = x;
    this.y = y;
    this.dx = dx;
    this.dy = dy;
    this.exponent = exponent | 0;
    this.look();
    return this;
  }

  /** Goes to z_0 = 0. */
  start(): this {
    return this.place(0, 0, 0, 0, 0, this.unit);
  }

  /** |z|², or 0 where that is too small for a double. */
  get size(): number {
    const size = this.zx * this.zx + this.zy * this.zy;
    return this.zExponent === 0 ? size : size * powerOfTwo(2 * this.zExponent);
  }

  /** 4 - |z|² as a mantissa and an exponent. On the brink it is 4 - |Z|² - 2 Z·δ - |δ|², which does not cancel. */
  margin(): [number, number] {
    const { points, crossing } = this.orbit;
    const { x, y, index } = this;
    const fine = points[index * POINT + 2];
    if (fine <= 0) return [4 - this.size, 0];
    const gain = 2 * (points[index * POINT] * x + points[index * POINT + 1] * y) + (x * x + y * y) * this.toZ;
    const exponent = Math.ceil(gain === 0 ? -fine : Math.max(-fine, this.exponent + exponentOf(Math.abs(gain))));
    const sign = crossing > 0 && index >= crossing ? -1 : 1;
    return [sign * 2 ** (-fine - exponent) - gain * powerOfTwo(this.exponent - exponent), exponent];
  }

  get isOutside(): boolean {
    const size = this.size;
    return Math.abs(size - 4) < BRINK ? this.margin()[0] < 0 : size > 4;
  }

  rebase(): void {
    this.place(0, this.zx, this.zy, this.dx * this.toZ, this.dy * this.toZ, this.zExponent);
  }

  step(): void {
    const { x, y, zx, zy, toZ } = this;
    const cancelled = zx * zx + zy * zy < GLITCH * (x * x + y * y) * toZ * toZ;
    if (cancelled || this.index === this.orbit.last) this.rebase();
    if (this.zExponent === 0 && this.exponent >= this.unit) this.stepAtSameExponent();
    else this.stepFromTiny();
  }

  private stepAtSameExponent(): void {
    const { x, y, dx, dy, zx, zy, toZ } = this;
    const fromUnit = powerOfTwo(this.unit - this.exponent);
    const ax = 2 * zx - x * toZ;
    const ay = 2 * zy - y * toZ;
    this.x = ax * x - ay * y + this.cx * fromUnit;
    this.y = ax * y + ay * x + this.cy * fromUnit;
    this.dx = 2 * (zx * dx - zy * dy) + this.pitch * fromUnit;
    this.dy = 2 * (zx * dy + zy * dx);
    this.index++;
    this.arrive();
  }

  private stepFromTiny(): void {
    const { x, y, zx, zy, toZ } = this;
    this.index++;
    this.combine(2 * zx - x * toZ, 2 * zy - y * toZ, 2 * zx, 2 * zy, this.zExponent, 1, 0, 0);
  }

  /** Takes the longest valid jump of at most `most` steps, as if δ were 2^`slack` times larger. Returns its length, or 0. */
  jump(most: number, slack: number): number {
    const { jumps, index, orbit } = this;
    if (!jumps || index === 0 || index === orbit.last || (index - 1) % SHORTEST_JUMP !== 0) return 0;
    const top = this.exponent + exponentOf(Math.abs(this.x) + Math.abs(this.y)) + slack;
    let entry = 0;
    let length = 0;
    let level = 0;
    let entries = firstLevelEntries(orbit);
    for (let span = SHORTEST_JUMP, at = (index - 1) / SHORTEST_JUMP; ; span *= 2, at /= 2) {
      const steps = Math.min(span, orbit.last - index);
      if (steps > most || !(top < jumps[level + at * JUMP + JUMP_REACH])) break;
      entry = level + at * JUMP;
      length = steps;
      if (at % 2 !== 0 || entries === 1) break;
      level += entries * JUMP;
      entries = Math.ceil(entries / 2);
    }
    if (length === 0) return 0;
    const a = entry + JUMP_A;
    const b = entry + JUMP_B;
    this.index += length;
    this.combine(jumps[a], jumps[a + 1], jumps[a], jumps[a + 1], jumps[a + 2], jumps[b], jumps[b + 1], jumps[b + 2]);
    return length;
  }

  /** δ <- a δ 2^gain + b δc 2^drive, d <- a' d 2^gain + b pitch 2^drive, at the exponent of the larger term. */
  private combine(
    ax: number,
    ay: number,
    adx: number,
    ady: number,
    gain: number,
    bx: number,
    by: number,
    drive: number,
  ): void {
    const own = this.exponent + gain;
    // As integers, exponents stay in registers.
    const exponent = Math.max(own, this.unit + drive) | 0;
    const keep = powerOfTwo(own - exponent);
    const add = powerOfTwo(this.unit + drive - exponent);
    const { x, y, dx, dy, cx, cy } = this;
    this.x = (ax * x - ay * y) * keep + (bx * cx - by * cy) * add;
    this.y = (ax * y + ay * x) * keep + (bx * cy + by * cx) * add;
    this.dx = (adx * dx - ady * dy) * keep + bx * this.pitch * add;
    this.dy = (adx * dy + ady * dx) * keep + by * this.pitch * add;
    this.exponent = exponent;
    this.arrive();
  }

  private arrive(): void {
    const size = Math.abs(this.x) + Math.abs(this.y) || Math.abs(this.dx) + Math.abs(this.dy);
    if (size > DRIFT || (size < 1 / DRIFT && size > 0) || this.exponent > 0) this.normalize(exponentOf(size));
    this.look();
  }

  private normalize(shift: number): void {
    const exponent = this.exponent + shift > PLAIN_EXPONENT ? 0 : this.exponent + shift;
    const factor = powerOfTwo(this.exponent - exponent);
    this.x *= factor;
    this.y *= factor;
    this.dx *= factor;
    this.dy *= factor;
    this.exponent = exponent;
  }

  private look(): void {
    const { points } = this.orbit;
    const at = this.index * POINT;
    const fine = points[at + 2] | 0;
    this.zExponent = fine < 0 ? Math.max(this.exponent, fine) : 0;
    const pointScale = fine < 0 ? powerOfTwo(fine - this.zExponent) : 1;
    this.toZ = powerOfTwo(this.exponent - this.zExponent);
    this.zx = points[at] * pointScale + this.x * this.toZ;
    this.zy = points[at + 1] * pointScale + this.y * this.toZ;
  }
}
