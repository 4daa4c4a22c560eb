// The perturbed kernel: each sample walks along the orbit of its sheet's centre (see walker.ts), by jumps
// where they are valid and by steps elsewhere.
import {
  BRINK,
  JUMP_COST,
  NEAR_BITS,
  RECORD,
  RECORD_CROSSING,
  RECORD_DX,
  RECORD_DY,
  RECORD_EXPONENT,
  RECORD_INDEX,
  RECORD_ITERATION,
  RECORD_X,
  RECORD_Y,
} from '../constants.js';
import { exponentOf, powerOfTwo } from '../powers.js';
import { settle } from '../settle.js';
import type { Chunk, Sheet } from '../sheet.js';
import type { Orbit } from './orbit.js';
import { Walker } from './walker.js';

export function advancePerturbed(
  sheet: Sheet,
  { samples, until, fuel }: Chunk,
  orbit: Orbit,
  jumps: Float64Array,
): number {
  const walker = new Walker(orbit, sheet.unit, jumps);
  let spent = 0;
  for (let i = 0; i < samples.length && spent < fuel; i++)
    spent += advanceSample(sheet, walker, samples[i], until, fuel);
  return spent;
}

/** A jump errs by a share of δ. For a sample that is δ/d samples from the orbit, that has to stay a small move. */
function slackOf({ x, y, dx, dy }: Walker): number {
  return Math.max(0, exponentOf(Math.abs(x) + Math.abs(y)) - exponentOf(Math.abs(dx) + Math.abs(dy)) - NEAR_BITS);
}

/** Returns the steps spent. */
function advanceSample(sheet: Sheet, walker: Walker, sample: number, until: number, fuel: number): number {
  const record = sheet.records.subarray(sample * RECORD, (sample + 1) * RECORD);
  let iteration = record[RECORD_ITERATION];
  let crossing = record[RECORD_CROSSING];
  if (iteration === Number.POSITIVE_INFINITY) return 0;
  const column = sheet.columns[sample % sheet.width];
  const row = sheet.rows[Math.floor(sample / sheet.width)];
  walker.aim(column, row, sheet.pitch);
  if (iteration === 0) walker.start();
  else
    walker.place(
      record[RECORD_INDEX],
      record[RECORD_X],
      record[RECORD_Y],
      record[RECORD_DX],
      record[RECORD_DY],
      record[RECORD_EXPONENT],
    );

  let spent = 0;
  while ((iteration < until || crossing > 0) && spent < fuel) {
    const skipped = walker.jump(Number.POSITIVE_INFINITY, slackOf(walker));
    if (skipped === 0) walker.step();
    iteration += skipped || 1;
    spent += skipped ? JUMP_COST : 1;
    if (crossing === 0 && walker.isOutside) crossing = iteration;
    if (crossing > 0 && walker.size > 4 + 4 * BRINK) {
      const unitScale = powerOfTwo(sheet.unit);
      const slopeScale = powerOfTwo(Math.max(walker.exponent, -300));
      const [cx, cy] = [sheet.centreRe + column * unitScale, sheet.centreIm + row * unitScale];
      const [dx, dy] = [walker.dx * slopeScale, walker.dy * slopeScale];
      const [x, y] = [walker.zx * powerOfTwo(walker.zExponent), walker.zy * powerOfTwo(walker.zExponent)];
      settle(sheet, sample, crossing, { x, y, dx, dy, cx, cy, drive: sheet.pitch * unitScale, iteration });
      return spent;
    }
  }
  record[RECORD_ITERATION] = iteration;
  record[RECORD_X] = walker.x;
  record[RECORD_Y] = walker.y;
  record[RECORD_DX] = walker.dx;
  record[RECORD_DY] = walker.dy;
  record[RECORD_EXPONENT] = walker.exponent;
  record[RECORD_INDEX] = walker.index;
  record[RECORD_CROSSING] = crossing;
  return spent;
}
