// Series approximation. A square block of samples follows the reference orbit as one polynomial,
//
//   δ = a_0 + a_1 t + ... + a_8 t^8,  δc = centre + radius t,  |t| <= 1
//
// for as long as that is accurate for all of them; ../deep/walker.ts moves it. Unlike a jump, the polynomial stays
// accurate through passes near 0, and until δ is nearly as large as z.
import {
  BLOCK,
  BLOCK_COST,
  BLOCK_CX,
  BLOCK_CY,
  BLOCK_EXHAUSTED,
  BLOCK_RADIUS,
  DEGREE,
  DIRECT_SLOPE_LOG2,
  MOST_BEND,
  RECORD_ITERATION,
} from '../../constants.js';
import { exponentOf, powerOfTwo } from '../../powers.js';
import { type BlockChunk, givesWay, type Sheet } from '../../rounds/sheet.js';
import type { Orbit } from '../deep/orbit.js';
import { move } from '../deep/perturbed.js';
import { Walker } from '../deep/walker.js';

export function advanceBlocks(sheet: Sheet, chunk: BlockChunk, orbit: Orbit): number {
  const { records, until, fuel } = chunk;
  const walker = new Walker(orbit, sheet.unit, DEGREE);
  let spent = 0;
  for (let at = 0; at < records.length; at += BLOCK) {
    const block = records.subarray(at, at + BLOCK);
    if (sheet.julia) walker.aim(sheet.juliaRe, sheet.juliaIm, 0);
    else walker.aim(block[BLOCK_CX], block[BLOCK_CY], block[BLOCK_RADIUS]);
    walker.load(block);
    const perSample = sheet.pitch / block[BLOCK_RADIUS];
    const start = block[RECORD_ITERATION];
    let moves = 0;
    for (; !block[BLOCK_EXHAUSTED] && block[RECORD_ITERATION] < until && spent < fuel; spent += BLOCK_COST) {
      const opensInDoubles = !sheet.perturbed || walker.slopeLog2 + Math.log2(perSample) > DIRECT_SLOPE_LOG2;
      const isSlow = givesWay(chunk, block, moves++, block[RECORD_ITERATION] - start);
      const steps = move(sheet, walker);
      if (holds(sheet, walker, perSample) && !(isSlow && opensInDoubles)) {
        walker.store(block);
        block[RECORD_ITERATION] += steps;
      } else block[BLOCK_EXHAUSTED] = 1;
    }
  }
  return spent;
}

/**
 * Whether the polynomial still stands for all samples of the block: it is accurate, and none of them can have escaped
 * or begun to be resolved. `perSample` is the pitch over the block's radius.
 */
function holds(sheet: Sheet, walker: Walker, perSample: number): boolean {
  const first = Math.abs(walker.terms[2]) + Math.abs(walker.terms[3]);
  const spread = walker.sumFrom(1) * powerOfTwo(walker.exponent);
  const isAccurate = walker.sumFrom(DEGREE - 1) <= sheet.blockTolerance * perSample * first;
  // Around a minibrot the polynomial grows flatter with each period, until a small error in δ means a large one in c.
  const isEven = walker.sumFrom(3) <= MOST_BEND * walker.sumFrom(1);
  const isWithin =
    walker.fine > 0
      ? !walker.hasOrbitCrossed && exponentOf(walker.sumFrom(0)) + walker.exponent + 4 < -walker.fine
      : walker.size + spread * (4 + spread) < 4;
  // A Julia set has no probes, so a block that has shrunk to a point ends, and its samples detect their cycle.
  const hasShrunk = sheet.julia && spread < sheet.pitch * sheet.pitch;
  return isAccurate && isEven && isWithin && isUnresolved(sheet, walker, perSample) && !hasShrunk;
}

/** Whether the measure e (see rounds/resolving.ts) is under its first threshold all over the block. */
function isUnresolved({ isPicture, pixelSide, thresholds }: Sheet, walker: Walker, perSample: number): boolean {
  const [spread, measure] = [walker.sumFrom(1), perSample * pixelSide * 2 ** -thresholds.from];
  if (!isPicture || !thresholds.isEachStep)
    return spread * powerOfTwo(walker.exponent) * measure <= 2 ** thresholds.nearZero;
  return (spread * walker.toZ * (1 + measure)) ** 2 <= walker.zx ** 2 + walker.zy ** 2;
}
