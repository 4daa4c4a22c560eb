import type { Field } from './field.js';
import type { Orbit } from './orbit.js';
import type { Reference } from './reference.js';
import type { Series } from './series.js';
import type { Sheet } from './sheet.js';

/** Some samples of a sheet, and how far to take them. */
export interface Chunk {
  readonly samples: Int32Array;
  /** Each goes on until it is decided or has reached this iteration; it may overshoot. */
  readonly until: number;
  /** The kernel stops early, ready to go on, once it has spent this many steps. */
  readonly fuel: number;
}

/** A style as the colouring loop takes it. */
export interface Recipe {
  /** The palette, as 0xbbggrr. */
  readonly table: Int32Array;
  /** In cycles, from 0 to 1. */
  readonly offset: number;
  readonly density: number;
  /** In pixels. */
  readonly sampleWidth: number;
  readonly shaded: boolean;
  readonly relief: boolean;
}

/** The inner loops. They exist in TypeScript and, under the same names, in C. */
export interface Kernel {
  readonly name: string;
  /** Takes every sample through its first steps. Lists the undecided ones and returns their number. */
  openDirect(sheet: Sheet, series: Series, pending: Int32Array): number;
  /** Returns the steps spent. */
  advanceDirect(sheet: Sheet, chunk: Chunk): number;
  /** Returns the steps spent. */
  advancePerturbed(sheet: Sheet, chunk: Chunk, orbit: Orbit, jumps: Float64Array): number;
  /** Appends points up to index `until`, for which there must be room, or to the orbit's end. */
  extendReference(reference: Reference, until: number): void;
  /** In the addon only; the portable version is in color/smooth.ts. */
  colourSmooth?(field: Field, recipe: Recipe, out: Int32Array): void;
}
