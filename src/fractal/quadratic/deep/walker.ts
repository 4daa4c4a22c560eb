// Perturbation: the orbit z of c = C + δc is followed as its small difference δ from the reference orbit Z of C.
//
//   z = Z + δ,  δ = (a_0 + a_1 t + ... + a_K t^K) 2^exponent,  δc = (cx + i cy + addend t) 2^unit
//   a move:  u = δ (2Z + δ),  δ <- A u + B δc,  where A and B are a jump's (see jumps.ts), or 1 for a plain step
//
// For a block, t runs over the unit disc and the addend is its radius. For a sample, K = 1, the addend is the pitch,
// and a_1 is d, the derivative of z per sample. Where Z + δ cancels, or the orbit ends, the walker is rebased: δ <- z,
// and it goes on from Z_0 = 0.
import {
  LONGEST_SEGMENT,
  RECORD_EXPONENT,
  RECORD_ORBIT_X,
  RECORD_ORBIT_Y,
  RECORD_PLACE,
  RECORD_TERMS,
  ROW,
  ROW_A,
  ROW_B,
  ROW_DC_REACH,
  ROW_END,
  ROW_FINE,
  ROW_NEAREST,
  ROW_NEXT,
  ROW_REACH,
  ROW_SEGMENT,
  ROW_SHORTER,
  ROW_STEPS,
  ROW_X,
  ROW_Y,
  ZERO_EXPONENT,
} from '../../constants.js';
import { exponentOf, powerOfTwo, roughLog2 } from '../../powers.js';
import type { Orbit } from './orbit.js';

/** Stands for a plain step, where the position of a jump in the table is expected. */
export const STEP = -1;

export class Walker {
  /** a_0, a_1, ... as pairs of re and im. */
  readonly terms: Float64Array;
  exponent = 0;
  /** The position in the table of the last waypoint that it passed, and the steps since. */
  at = 0;
  offset = 0;
  /** Z, as in a row of the table. */
  orbitX = 0;
  orbitY = 0;
  fine = 0;
  /** z = (zx + i zy) 2^zExponent at t = 0, where zExponent is 0 unless z is tiny. `toZ` brings δ to that scale. */
  zx = 0;
  zy = 0;
  zExponent = 0;
  toZ = 1;
  cx = 0;
  cy = 0;
  addend = 0;

  constructor(
    readonly orbit: Orbit,
    readonly unit: number,
    degree = 1,
  ) {
    this.terms = new Float64Array(2 * degree + 2);
  }

  /** Sets δc. */
  aim(cx: number, cy: number, addend: number): this {
    this.cx = cx;
    this.cy = cy;
    this.addend = addend;
    return this;
  }

  load(record: Float64Array): this {
    for (let k = 0; k < this.terms.length; k++) this.terms[k] = record[RECORD_TERMS + k];
    this.exponent = record[RECORD_EXPONENT];
    this.arrive(Math.floor(record[RECORD_PLACE] / LONGEST_SEGMENT));
    this.offset = record[RECORD_PLACE] % LONGEST_SEGMENT;
    if (this.offset > 0) [this.orbitX, this.orbitY, this.fine] = [record[RECORD_ORBIT_X], record[RECORD_ORBIT_Y], 0];
    this.locate();
    return this;
  }

  store(record: Float64Array): void {
    record.set(this.terms, RECORD_TERMS);
    record[RECORD_EXPONENT] = this.exponent;
    record[RECORD_PLACE] = (this.at / ROW) * LONGEST_SEGMENT + this.offset;
    record[RECORD_ORBIT_X] = this.orbitX;
    record[RECORD_ORBIT_Y] = this.orbitY;
  }

  /** Goes to Z_0, halfway through a move: as if `square` had just given u = (x + iy + dx t) 2^exponent there. */
  restart(x: number, y: number, dx: number, exponent: number): this {
    const { terms } = this;
    terms[0] = x;
    terms[1] = y;
    terms[2] = dx;
    terms[3] = 0;
    this.exponent = exponent;
    this.arrive(0);
    return this;
  }

  /** |z|², or 0 where that is too small for a double. */
  get size(): number {
    return (this.zx * this.zx + this.zy * this.zy) * powerOfTwo(2 * this.zExponent);
  }

  get sizeLog2(): number {
    return roughLog2(this.zx * this.zx + this.zy * this.zy) / 2 + this.zExponent;
  }

  /** log2 |a_1|, with the exponent. */
  get slopeLog2(): number {
    return roughLog2(this.terms[2] ** 2 + this.terms[3] ** 2) / 2 + this.exponent;
  }

  /** A bound on the terms from a_k on, without the exponent. */
  sumFrom(k: number): number {
    let sum = 0;
    for (let at = 2 * k; at < this.terms.length; at++) sum += Math.abs(this.terms[at]);
    return sum;
  }

  /** Whether the reference orbit itself has left the escape circle by this point. */
  get hasOrbitCrossed(): boolean {
    return this.orbit.crossing > 0 && this.at >= this.orbit.crossing * ROW;
  }

  /** Whether |z| > 2. Near the escape circle the test is 2 Z·δ + |δ|² > 4 - |Z|², which does not cancel. */
  get isOutside(): boolean {
    if (this.fine <= 0) return !(this.size <= 4);
    const [x, y] = this.terms;
    const gain = 2 * (this.orbitX * x + this.orbitY * y) + (x * x + y * y) * this.toZ;
    const margin = 2 ** Math.min(1000, -this.fine - this.exponent);
    return gain > (this.hasOrbitCrossed ? -margin : margin);
  }

  rebase(): void {
    const { terms } = this;
    for (let k = 2; k < terms.length; k++) terms[k] *= this.toZ;
    terms[0] = this.zx;
    terms[1] = this.zy;
    this.exponent = this.zExponent;
    this.arrive(0);
    this.locate();
  }

  /** The first half of a move: δ <- u, after rebasing if that is due. */
  square(): void {
    const { terms } = this;
    const isCancelled = 4 * (this.zx ** 2 + this.zy ** 2) < (terms[0] ** 2 + terms[1] ** 2) * this.toZ ** 2;
    if (isCancelled || this.at === this.orbit.last * ROW) this.rebase();
    const { zx, zy, toZ } = this;
    for (let k = terms.length - 2; k >= 0; k -= 2) {
      let x = 0;
      let y = 0;
      for (let i = 2, j = k - 2; j > 0; i += 2, j -= 2) {
        x += terms[i] * terms[j] - terms[i + 1] * terms[j + 1];
        y += terms[i] * terms[j + 1] + terms[i + 1] * terms[j];
      }
      const factorX = k === 0 ? 2 * zx - terms[0] * toZ : 2 * zx;
      const factorY = k === 0 ? 2 * zy - terms[1] * toZ : 2 * zy;
      const nextX = factorX * terms[k] - factorY * terms[k + 1] + x * toZ;
      terms[k + 1] = factorX * terms[k + 1] + factorY * terms[k] + y * toZ;
      terms[k] = nextX;
    }
    this.exponent += this.zExponent;
  }

  /**
   * The longest jump from here that has these reaches, takes at most `most` steps, and skips no point whose log2 |Z| is
   * `nearest` or less. Returns STEP if there is none.
   */
  longestJump(reach: number, dcReach: number, most = Number.POSITIVE_INFINITY, nearest = ZERO_EXPONENT): number {
    const { table } = this.orbit;
    if (this.offset > 0) return STEP;
    for (let jump = this.at; ; ) {
      const reaches = reach < table[jump + ROW_REACH] && dcReach < table[jump + ROW_DC_REACH];
      if (reaches && table[jump + ROW_STEPS] <= most && nearest < table[jump + ROW_NEAREST]) return jump;
      jump = (table[jump + ROW_SHORTER] * ROW) | 0;
      if (jump === 0) return STEP;
    }
  }

  /** The second half of a move: δ <- A u + B δc. Returns the steps taken. */
  take(jump: number): number {
    const { table } = this.orbit;
    if (jump !== STEP) {
      const a = jump + ROW_A;
      const b = jump + ROW_B;
      this.combine(table[a], table[a + 1], table[a + 2], table[b], table[b + 1], table[b + 2]);
      this.arrive(table[jump + ROW_END]);
    } else {
      this.combine(1, 0, 0, 1, 0, 0);
      if (++this.offset === table[this.at + ROW_SEGMENT]) this.arrive(table[this.at + ROW_NEXT]);
      else this.replay();
    }
    this.locate();
    return jump === STEP ? 1 : table[jump + ROW_STEPS];
  }

  private combine(ax: number, ay: number, gain: number, bx: number, by: number, dcGain: number): void {
    const { terms, unit } = this;
    const exponent = Math.max(this.exponent + gain, unit + dcGain);
    const keep = powerOfTwo(this.exponent + gain - exponent);
    const add = powerOfTwo(unit + dcGain - exponent);
    for (let k = 0; k < terms.length; k += 2) {
      const x = terms[k];
      terms[k] = (ax * x - ay * terms[k + 1]) * keep;
      terms[k + 1] = (ax * terms[k + 1] + ay * x) * keep;
    }
    terms[0] += (bx * this.cx - by * this.cy) * add;
    terms[1] += (bx * this.cy + by * this.cx) * add;
    terms[2] += bx * this.addend * add;
    terms[3] += by * this.addend * add;
    this.exponent = Math.min(0, Math.max(unit, exponent + exponentOf(this.sumFrom(0))));
    const factor = powerOfTwo(exponent - this.exponent);
    for (let k = 0; k < terms.length; k++) terms[k] *= factor;
  }

  private arrive(row: number): void {
    const { table } = this.orbit;
    this.at = (row * ROW) | 0;
    this.offset = 0;
    this.orbitX = table[this.at + ROW_X];
    this.orbitY = table[this.at + ROW_Y];
    this.fine = table[this.at + ROW_FINE];
  }

  private replay(): void {
    const x = this.fine < 0 ? 0 : this.orbitX;
    const y = this.fine < 0 ? 0 : this.orbitY;
    this.orbitX = x * x - y * y + this.orbit.cx;
    this.orbitY = 2 * x * y + this.orbit.cy;
    this.fine = 0;
  }

  private locate(): void {
    const { fine } = this;
    this.zExponent = fine < 0 ? Math.max(this.exponent, fine) : 0;
    const orbitScale = fine < 0 ? powerOfTwo(fine - this.zExponent) : 1;
    this.toZ = powerOfTwo(this.exponent - this.zExponent);
    this.zx = this.orbitX * orbitScale + this.terms[0] * this.toZ;
    this.zy = this.orbitY * orbitScale + this.terms[1] * this.toZ;
  }
}
