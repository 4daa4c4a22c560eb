// Perturbation for any formula. A sample is followed as its difference δ from the reference orbit Z, with z = Z + δ. δ
// and its derivative share one exponent. With p the formula's power, a step has three parts:
//
//   δ <- |Z + δ| - |Z|                          in each real or imaginary part that is folded
//   δ <- δ (z^(p-1) + z^(p-2) Z + ... + Z^(p-1))
//   δ <- δ + δc
//
// Each is computed without subtracting nearly equal numbers.
import {
  DIRECT_POWER_LOG2,
  DIRECT_SLOPE_LOG2,
  JUMP_A,
  JUMP_B,
  JUMP_DC_REACH,
  JUMP_DISTANCE_LOG2,
  JUMP_REACH,
  LEAST_JUMP,
  PICTURE_POWER_LOG2,
  POINT_EXPONENT,
  POINT_FOLDS,
  POINT_MARGIN,
  POINT_RAISED,
  ZERO_EXPONENT,
} from '../constants.js';
import { exponentOf, powerOfTwo, roughLog2 } from '../powers.js';
import type { Sheet } from '../rounds/sheet.js';
import { steepnessOf } from './direct.js';
import { type Cycle, type GeneralOrbit, jumpAt, pointAt } from './orbit.js';
import { multiplyColumns, type State } from './step.js';

const lengthLog2 = (x: number, y: number) => roughLog2(x * x + y * y) / 2;

/** From this log2 of its derivative on, a sample can go on in doubles. */
export function directLog2Of({ isPicture, power }: Sheet): number {
  return isPicture ? Math.max(DIRECT_SLOPE_LOG2, PICTURE_POWER_LOG2 / power) : DIRECT_POWER_LOG2 / power;
}

export class Walker {
  private readonly addendUnit: number;
  /** z, in units of 2^`level`; and log2 of |z|, of |δ| and of the derivative. Valid after `locate`. */
  x = 0;
  y = 0;
  level = 0;
  sizeLog2 = 0;
  deltaLog2 = 0;
  slopeLog2 = 0;

  constructor(
    private readonly sheet: Sheet,
    private readonly orbit: GeneralOrbit,
    readonly state: State,
    public exponent: number,
    public point: number,
    /** δc and its change per sample to the right and up, in the sheet's units. */
    private readonly addend: State,
  ) {
    this.addendUnit = sheet.julia ? ZERO_EXPONENT : sheet.unit;
  }

  /** Computes z and the logarithms. Returns whether |z| > 2, by the test 2 Z·δ + |δ|² > 4 - |Z|². */
  locate(): boolean {
    const { state, exponent } = this;
    const [{ table }, at] = [this.orbit, pointAt(this.point)];
    this.level = Math.max(exponent, table[at + POINT_EXPONENT]);
    const [own, share] = [powerOfTwo(table[at + POINT_EXPONENT] - this.level), powerOfTwo(exponent - this.level)];
    this.x = table[at] * own + state[0] * share;
    this.y = table[at + 1] * own + state[1] * share;
    this.sizeLog2 = lengthLog2(this.x, this.y) + this.level;
    this.deltaLog2 = lengthLog2(state[0], state[1]) + exponent;
    this.slopeLog2 = roughLog2(steepnessOf(state)) / 2 + exponent;
    const along = 2 * (table[at] * state[0] + table[at + 1] * state[1]) * powerOfTwo(table[at + POINT_EXPONENT]);
    const margin = table[at + POINT_MARGIN] * powerOfTwo(table[at + POINT_MARGIN + 1] - exponent);
    return along + (state[0] ** 2 + state[1] ** 2) * powerOfTwo(exponent) > margin;
  }

  /** Replaces δ by z in the state, in units of 2^`unit`. */
  becomeZ(unit: number): void {
    const [own, share] = [powerOfTwo(this.level - unit), powerOfTwo(Math.max(-300, this.exponent - unit))];
    [this.state[0], this.state[1]] = [this.x * own, this.y * own];
    for (let at = 2; at < 6; at++) this.state[at] *= share;
    this.exponent = unit;
  }

  /** The cycle in which the reference orbit ends, if it has one and the walker stands at that end. */
  get cycle(): Cycle | undefined {
    const { last, firstLast, cycle, firstCycle } = this.orbit;
    const own = this.point === last ? cycle : this.point === firstLast ? firstCycle : undefined;
    return own && own.start >= 0 ? own : undefined;
  }

  get isDueForRebasing(): boolean {
    const { last, firstLast, zero } = this.orbit;
    return this.point === last || this.point === firstLast || (this.sizeLog2 < this.deltaLog2 && this.point !== zero);
  }

  /** Goes on from Z = 0 with δ = z or, at the end of a cycle, from its start with the same δ. */
  rebase(): void {
    const { cycle } = this;
    if (!cycle) this.becomeZ(this.level);
    this.point = cycle ? cycle.start : this.orbit.zero;
    this.add(this.exponent, this.state, ZERO_EXPONENT);
    this.locate();
  }

  /** The steps of the longest jump that is accurate enough, or else 1. */
  longestMove(slopeLog2 = this.slopeLog2): number {
    const { table, last } = this.orbit;
    const { point, addend } = this;
    const room = 2 + Math.max(0, this.deltaLog2 - slopeLog2 - JUMP_DISTANCE_LOG2);
    const addendLog2 = exponentOf(addend.reduce((sum, part) => sum + Math.abs(part), 0)) + this.addendUnit;
    const isValid = (length: number) =>
      (point - 1) % length === 0 &&
      point + length <= last &&
      this.exponent + room < table[jumpAt(point, length) + JUMP_REACH] &&
      addendLog2 + room < Math.max(ZERO_EXPONENT / 2, table[jumpAt(point, length) + JUMP_DC_REACH]);
    let steps = 1;
    for (let length = LEAST_JUMP; this.sheet.shortcuts && isValid(length); length *= 2) steps = length;
    return steps;
  }

  take(steps: number): void {
    const [{ table }, { point, addend, state }] = [this.orbit, this];
    if (steps === 1) this.add(this.step(), addend, this.addendUnit);
    else {
      const [a, b] = [JUMP_A, JUMP_B].map((part) => jumpAt(point, steps) + part);
      const times = (at: number, pairs: State) =>
        pairs.map((_, k) => table[at + 2 * (k % 2)] * pairs[k & 6] + table[at + 2 * (k % 2) + 1] * pairs[k | 1]);
      state.set(times(a, state));
      this.add(this.exponent + table[a + 4], times(b, addend), this.addendUnit + table[b + 4]);
    }
    this.point += steps;
  }

  /** Adds `other`, in units of 2^`otherUnit`, to the state, which is in units of 2^`own`. Sets the new exponent. */
  add(own: number, other: State, otherUnit: number): void {
    const { state } = this;
    const unit = Math.max(own, otherUnit);
    const [keep, gain] = [powerOfTwo(own - unit), powerOfTwo(otherUnit - unit)];
    let sum = 0;
    for (let at = 0; at < 6; at++) {
      state[at] = state[at] * keep + other[at] * gain;
      sum += Math.abs(state[at]);
    }
    const shift = exponentOf(sum);
    for (let at = 0; at < 6; at++) state[at] *= powerOfTwo(-shift);
    this.exponent = Math.max(ZERO_EXPONENT / 2, unit + shift);
  }

  /** Replaces one part of δ by |F + δ| - |F| ("diffabs"), for the number F at `at`. Returns the sign of F + δ. */
  private fold(part: number, at: number, unit: number): number {
    const { table } = this.orbit;
    const sign = table[at] < 0 ? -1 : 1;
    const [size, delta] = [Math.abs(table[at]) * powerOfTwo(table[at + 1] - unit), sign * this.state[part]];
    this.state[part] = size + delta < 0 ? -(2 * size + delta) : delta;
    return size + delta < 0 ? -sign : sign;
  }

  /** A step without the addition of δc. Returns the exponent with which it leaves the state. */
  private step(): number {
    const { state, exponent, level } = this;
    const { power, foldsX, foldsY, conjugates, foldsRe, foldsIm } = this.sheet;
    const [{ table }, at] = [this.orbit, pointAt(this.point)];
    const [own, share] = [powerOfTwo(table[at + POINT_EXPONENT] - level), powerOfTwo(exponent - level)];
    let [ax, ay, signX, signY] = [table[at] * own, table[at + 1] * own, 1, 1];
    if (foldsX) [signX, ax] = [this.fold(0, at + POINT_FOLDS, exponent), Math.abs(ax)];
    if (foldsY) [signY, ay] = [this.fold(1, at + POINT_FOLDS + 2, exponent), Math.abs(ay)];
    if (conjugates) [ay, state[1], signY] = [-ay, -state[1], -signY];
    const [x, y] = [ax + state[0] * share, ay + state[1] * share];
    let [lowerX, lowerY, sumX, sumY] = [x, y, ax + x, ay + y];
    for (let done = 2; done < power; done++) {
      [lowerX, lowerY] = [lowerX * x - lowerY * y, lowerX * y + lowerY * x];
      [sumX, sumY] = [sumX * ax - sumY * ay + lowerX, sumX * ay + sumY * ax + lowerY];
    }
    [state[0], state[1]] = [state[0] * sumX - state[1] * sumY, state[0] * sumY + state[1] * sumX];
    const unit = exponent + (power - 1) * level;
    const signRe = foldsRe ? this.fold(0, at + POINT_RAISED, unit) : 1;
    const signIm = foldsIm ? this.fold(1, at + POINT_RAISED + 2, unit) : 1;
    multiplyColumns(state, [signX, signY, signRe, signIm], power * lowerX, power * lowerY);
    return unit;
  }
}
