// A method is one way to compute: quadratic/ for z² + c, and general/ for all else. No code but choose-method.ts knows
// which one it has. All that a method keeps between calls is plain data, so that paused work can move to another thread.
import type { Grid } from '../plane/grid.js';
import type { Position } from '../plane/position.js';
import type { Kernel } from './kernel.js';
import type { PointFacts, PointOrder } from './point-report.js';
import type { Stepper } from './rounds/round.js';
import type { Sheet } from './rounds/sheet.js';
import type { Rule } from './rule.js';

export type MethodName = 'quadratic' | 'general';

/** An orbit in high precision that is being computed. */
export interface Growing {
  /** The n of its last point z_n. */
  length: number;
  /** The share of its bits that its derivative has used up. Nobody knows where it will end, but it does at 1. */
  shareOfBits: number;
}

/** The orbit of a point in or near a grid. The grid's samples are followed as their small differences from it. */
export interface Reference extends Growing, Position {
  readonly method: MethodName;
  /** Its points and jumps, in shared memory. */
  table: Float64Array;
  /** `open` while it can be extended, and `full` when its table can take no more. All others are the method's own. */
  end: string;
  /** Set once its point is proven inside the set: log2 of the radius of a disc around it that is inside too. */
  insideLog2?: number;
}

/** The orbit of the one point that `/point` asks about. */
export interface Trace extends Growing {
  /** Its first points, as many as were asked for: x and y in turn. */
  readonly listed: Float64Array;
}

export interface Findings {
  readonly facts: PointFacts;
  /** Whether rounding has grown so large that the facts may be wrong. */
  readonly needsMoreBits?: boolean;
}

/** What a method has in hand while it fills a sheet. There is a reference exactly when the grid needs perturbation. */
export interface Task<OwnReference = Reference> {
  readonly grid: Grid;
  readonly rule: Rule;
  readonly sheet: Sheet;
  readonly reference?: OwnReference;
  readonly kernel: Kernel;
}

/** A `Stock` holds those samples of a sheet that have no records of their own yet. */
export interface Method<OwnReference extends Reference = Reference, Stock = unknown, OwnTrace extends Trace = Trace> {
  /** The steps of an orbit with these bits that take about a millisecond. It may be a fraction. */
  stepsPerMillisecond(bits: number): number;
  /** The length to which `auto` follows an orbit however long that takes. */
  readonly leastAutoOrbit: number;

  startReference(grid: Grid, rule: Rule, mostBytes: number): OwnReference;
  serves(reference: OwnReference, grid: Grid, rule: Rule): boolean;
  /** Whether samples can follow it for `length` steps. */
  isComplete(reference: OwnReference, length: number): boolean;
  /** One stretch towards that. */
  extend(reference: OwnReference, length: number, kernel: Kernel): void;

  startSheet(task: Task<OwnReference>): Stock;
  stepperOf(task: Task<OwnReference>, stock: Stock): Stepper;
  endSheet?(task: Task<OwnReference>): void;

  /** A trace whose rounding is like a move of the point by 2 to the minus `bits`. */
  startTrace(order: PointOrder, bits: number): OwnTrace;
  /** One stretch of it. Gives nothing until it has found all that it can. */
  followTrace(trace: OwnTrace, order: PointOrder, kernel: Kernel): Findings | undefined;
}

const AUTO_MS = 2 ** 12;

/** Under `auto`, an orbit is not followed further than this: some seconds of work, at any precision. */
export function longestAutoOrbit(method: Method, bits: number): number {
  return Math.max(method.leastAutoOrbit, 2 ** Math.floor(Math.log2(AUTO_MS * method.stepsPerMillisecond(bits))));
}
