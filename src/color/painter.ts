import type { Field } from '../fractal/field.js';
import type { Mapping, Raster } from './resample.js';
/** A style as the colouring loop takes it. */
export interface Recipe {
  /** The palette, as 0xbbggrr. */
  readonly table: Int32Array;
  /** For mapping=structure: the same beside the set, and in shadow. A shadow's top byte is a thicket's share of light. */
  readonly lights: Int32Array;
  readonly shadows: Int32Array;
  /** In cycles, from 0 to 1. */
  readonly offset: number;
  readonly density: number;
  /** In pixels. */
  readonly sampleWidth: number;
  readonly shaded: boolean;
  readonly relief: boolean;
  /** Whether thickets have true distances, by which they are then drawn in finer and darker ink. */
  readonly hasFineInk: boolean;
}

/** The colouring loops. They exist in TypeScript and, under the same names, in C. */
export interface Painter {
  colourSmooth(field: Field, recipe: Recipe, out: Int32Array): void;
  colourStructure(field: Field, recipe: Recipe, out: Int32Array): void;
  resample(source: Raster, mapping: Mapping, out: Raster): void;
}
