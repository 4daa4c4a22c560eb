// A method is one way to compute a field: quadratic/ for z² + c, and general/ for all else. choose-method.ts picks one,
// and the code that computes a piece uses it only through this interface. All that a method keeps between calls is
// plain data, so that paused work can move to another thread.
import type { Grid } from '../plane/grid.js';
import type { Position } from '../plane/position.js';
import type { Atlas } from './atlas/atlas.js';
import type { Kernel } from './kernel.js';
import type { PointFacts, PointOrder } from './point-report.js';
import type { Blocks } from './rounds/blocks.js';
import type { Stepper } from './rounds/round.js';
import type { Sheet } from './rounds/sheet.js';
import type { Rule } from './rule.js';

export type MethodName = 'quadratic' | 'general';

/** An orbit in high precision that is being computed. */
export interface Growing {
  /** The n of its last point z_n. */
  length: number;
  /**
   * The share of its precision that the growth of its derivative has used up. This serves as a measure of progress: the
   * orbit's final length is not known in advance, but it has ended by the time that this reaches 1.
   */
  shareOfBits: number;
}

/** The orbit of a point in or near a grid. The grid's samples are followed as their small differences from it. */
export interface Reference extends Growing, Position {
  readonly method: MethodName;
  /** Its points and jumps, in shared memory. */
  table: Float64Array;
  /** `open` while it can be extended, and `full` when its table can take no more. Each method adds its own endings. */
  end: string;
  /** Set once its point is proven inside the set: log2 of the radius of a disc around it that is inside too. */
  insideLog2?: number;
}

/** The orbit of a single point, as `/point` asks for it. */
export interface Trace extends Growing {
  /** Its first points, as many as were asked for, each as x and y. */
  readonly listed: Float64Array;
}

export interface Findings {
  readonly facts: PointFacts;
  /** Whether rounding has grown so large that the facts may be wrong. */
  readonly needsMoreBits?: boolean;
}

/** What a method is given in order to fill a sheet. There is a reference exactly when the grid needs perturbation. */
export interface Task<OwnReference = Reference> {
  readonly grid: Grid;
  readonly rule: Rule;
  readonly sheet: Sheet;
  /** The highest iteration that the rounds may reach. */
  readonly limit: number;
  readonly reference?: OwnReference;
  readonly kernel: Kernel;
}

/** What a method keeps for a sheet: the samples that have no records yet, and the jumps that samples share. */
export interface Stock {
  readonly blocks: Blocks;
  readonly atlas?: Atlas;
}

export interface Method<OwnReference extends Reference = Reference, OwnTrace extends Trace = Trace> {
  /** How many steps of an orbit with this precision take about a millisecond. It may be a fraction. */
  stepsPerMillisecond(bits: number): number;
  /** The length to which `auto` follows an orbit however long that takes. */
  readonly leastAutoOrbit: number;

  startReference(grid: Grid, rule: Rule, mostBytes: number): OwnReference;
  /** Whether a reference is near enough to a grid, and precise enough, to be used for it. */
  serves(reference: OwnReference, grid: Grid, rule: Rule): boolean;
  /** Whether samples can follow the reference for `length` steps. */
  isComplete(reference: OwnReference, length: number): boolean;
  /** Does about a millisecond of the work that makes the reference complete for `length` steps. */
  extend(reference: OwnReference, length: number, kernel: Kernel): void;

  startSheet(task: Task<OwnReference>): Stock;
  stepperOf(task: Task<OwnReference>, stock: Stock): Stepper;
  endSheet?(task: Task<OwnReference>): void;

  /** Starts a trace whose rounding errors are like a shift of the point by 2 to the minus `bits`. */
  startTrace(order: PointOrder, bits: number): OwnTrace;
  /** Follows a trace for about a millisecond. Returns undefined until it has found all that it can. */
  followTrace(trace: OwnTrace, order: PointOrder, kernel: Kernel): Findings | undefined;
}

const AUTO_MS = 2 ** 12;

/** Under `auto`, an orbit is not followed further than this: some seconds of work, at any precision. */
export function longestAutoOrbit(method: Method, bits: number): number {
  return Math.max(method.leastAutoOrbit, 2 ** Math.floor(Math.log2(AUTO_MS * method.stepsPerMillisecond(bits))));
}
