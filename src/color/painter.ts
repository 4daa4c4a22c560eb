import type { Field } from '../fractal/field.js';
import type { Mapping, Raster } from './resample.js';
/** A style as the colouring loop takes it. */
export interface Recipe {
  /** The palette's lookup table, with entries of 0xbbggrr. */
  readonly table: Int32Array;
  /** For mapping=structure: the table as it looks beside the set, where dark colours are lightened. */
  readonly lights: Int32Array;
  /**
   * For mapping=structure: the table in shadow. An entry's top byte is the share of the lit colour that a thicket
   * keeps, out of `WHOLE_LIGHT`.
   */
  readonly shadows: Int32Array;
  /** Where the palette starts, in cycles from 0 to 1. */
  readonly offset: number;
  readonly density: number;
  /** The width of a sample, in pixels. */
  readonly sampleWidth: number;
  readonly shaded: boolean;
  readonly relief: boolean;
  /** Whether samples in thickets have true distances, as for formulas with folds. They then get finer, darker ink. */
  readonly hasFineInk: boolean;
}

/** The colouring loops. They exist in TypeScript and, under the same names, in C. */
export interface Painter {
  colourSmooth(field: Field, recipe: Recipe, out: Int32Array): void;
  colourStructure(field: Field, recipe: Recipe, out: Int32Array): void;
  resample(source: Raster, mapping: Mapping, out: Raster): void;
}
