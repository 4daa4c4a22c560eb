import type { Orbit } from './deep/orbit.js';
import type { ReferenceKernel } from './deep/reference.js';
import type { Series } from './direct/series.js';
import type { Chunk, Sheet } from './sheet.js';

/** The inner loops. They exist in TypeScript and, under the same names, in C. */
export interface Kernel extends ReferenceKernel {
  readonly name: string;
  /** Takes every sample through its first steps. Lists the undecided ones and returns their number. */
  openDirect(sheet: Sheet, series: Series, pending: Int32Array): number;
  /** Returns the steps spent. */
  advanceDirect(sheet: Sheet, chunk: Chunk): number;
  /** Returns the steps spent. */
  advancePerturbed(sheet: Sheet, chunk: Chunk, orbit: Orbit, jumps: Float64Array): number;
}
