import type { Atlas } from './atlas/atlas.js';
import type { GeneralOrbit } from './general/orbit.js';
import type { addPoints } from './general/points.js';
import type { Orbit } from './quadratic/deep/orbit.js';
import type { OrbitKernel } from './quadratic/deep/segments.js';
import type { Census } from './rounds/census.js';
import type { RecordKind } from './rounds/records.js';
import type { BlockChunk, Chunk, Sheet } from './rounds/sheet.js';

/**
 * The table of inner loops. They exist in TypeScript and, under the same names, in C. Those that advance or probe
 * return the work that they did, in steps. Those that fill `out` return the length of what they wrote.
 */
export interface Kernel extends OrbitKernel {
  readonly name: string;
  /** Whether its loops are those in C, which are some tens of times as fast. */
  readonly isNative: boolean;
  markBulbs(sheet: Sheet): void;
  advanceBlocks(sheet: Sheet, chunk: BlockChunk, orbit: Orbit): number;
  splitBlocks(sheet: Sheet, blocks: Float64Array, out: Float64Array): number;
  keepUndecided(sheet: Sheet, records: Float64Array, kind: RecordKind, out: Float64Array): number;
  openBlocks(sheet: Sheet, blocks: Float64Array, orbit: Orbit, out: Float64Array): number;
  advancePerturbed(sheet: Sheet, chunk: Chunk, orbit: Orbit): number;
  advanceDirect(sheet: Sheet, chunk: Chunk): number;
  advanceByAtlas(sheet: Sheet, chunk: Chunk, atlas: Atlas): number;
  addPoints: typeof addPoints;
  advanceLattices(sheet: Sheet, chunk: BlockChunk, orbit?: GeneralOrbit): number;
  openLattices(sheet: Sheet, blocks: Float64Array, out: Float64Array): number;
  advanceGeneralPerturbed(sheet: Sheet, chunk: Chunk, orbit: GeneralOrbit): number;
  advanceGeneralDirect(sheet: Sheet, chunk: Chunk): number;
  takeCensus(sheet: Sheet, until: number, listed: Int32Array): Census;
  probeDirect(sheet: Sheet, probes: Float64Array, horizon: number): number;
  probePerturbed(sheet: Sheet, probes: Float64Array, horizon: number, orbit: Orbit): number;
}
