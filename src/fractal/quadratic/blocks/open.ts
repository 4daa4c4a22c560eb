// Opens the smallest blocks: evaluates a block's polynomial and its derivative at each sample, which gives the sample
// its own δ and d.
import {
  BLOCK,
  BLOCK_CX,
  BLOCK_CY,
  BLOCK_RADIUS,
  CHECK_STEPS,
  DEGREE,
  DIRECT,
  DIRECT_BLOCK_LOG2,
  DIRECT_SLOPE_LOG2,
  LEAST_GAIN,
  LEAST_SIDE,
  OPENING_STEPS,
  RECORD_ITERATION,
  RECORD_PLACE,
  RECORD_SAMPLE,
  RECORD_TERMS,
  SAMPLE,
  SAMPLE_CROSSING,
} from '../../constants.js';
import { startResolving } from '../../rounds/resolving.js';
import { cAt, offsetAt, type Sheet } from '../../rounds/sheet.js';
import type { Orbit } from '../deep/orbit.js';
import { inDoubles } from '../deep/perturbed.js';
import { Walker } from '../deep/walker.js';
import { advanceSample } from '../direct.js';

/** Writes a record for each sample that its first steps do not decide. Returns the length of what it wrote. */
export function openBlocks(sheet: Sheet, blocks: Float64Array, orbit: Orbit, out: Float64Array): number {
  let length = 0;
  for (let at = 0; at < blocks.length; at += BLOCK) {
    const block = blocks.subarray(at, at + BLOCK);
    const walker = new Walker(orbit, sheet.unit, DEGREE).load(block);
    const slopeLog2 = walker.slopeLog2 + Math.log2(sheet.pitch / block[BLOCK_RADIUS]);
    const isDirect =
      !sheet.perturbed || (sheet.shortcuts && slopeLog2 > (sheet.hasAtlas ? DIRECT_SLOPE_LOG2 : DIRECT_BLOCK_LOG2));
    const [left, top] = [block[RECORD_SAMPLE] % sheet.width, Math.floor(block[RECORD_SAMPLE] / sheet.width)];
    for (let row = top; row < Math.min(sheet.height, top + LEAST_SIDE); row++) {
      for (let column = left; column < Math.min(sheet.width, left + LEAST_SIDE); column++) {
        if (sheet.counts[row * sheet.width + column] !== 0) continue;
        const record = out.subarray(length, length + SAMPLE);
        openSample(sheet, block, column, row, record);
        if (isDirect) goDirect(sheet, orbit, record, cAt(sheet, column, row)[1] === 0 && sheet.juliaIm === 0);
        if (record[RECORD_ITERATION] < Number.POSITIVE_INFINITY) length += SAMPLE;
      }
    }
  }
  return length;
}

function openSample(sheet: Sheet, block: Float64Array, column: number, row: number, record: Float64Array): void {
  record.set(block.subarray(0, RECORD_TERMS));
  record[RECORD_SAMPLE] = row * sheet.width + column;
  record[SAMPLE_CROSSING] = 0;
  startResolving(record);
  if (!sheet.perturbed && block[RECORD_ITERATION] < LEAST_GAIN) {
    record[RECORD_ITERATION] = 0;
    record.set(sheet.julia ? [...cAt(sheet, column, row), sheet.pitch, 0] : [0, 0, 0, 0], RECORD_TERMS);
    return;
  }
  const scale = 1 / block[BLOCK_RADIUS];
  const [cx, cy] = offsetAt(sheet, column, row);
  const [tx, ty] = [(cx - block[BLOCK_CX]) * scale, (cy - block[BLOCK_CY]) * scale];
  let [x, y, dx, dy] = [0, 0, 0, 0];
  for (let k = RECORD_TERMS + 2 * DEGREE; k >= RECORD_TERMS; k -= 2) {
    [dx, dy] = [dx * tx - dy * ty + x, dx * ty + dy * tx + y];
    [x, y] = [x * tx - y * ty + block[k], x * ty + y * tx + block[k + 1]];
  }
  record.set([x, y, dx * sheet.pitch * scale, dy * sheet.pitch * scale], RECORD_TERMS);
}

/** Converts a sample's record to plain doubles, and takes its first steps. */
function goDirect(sheet: Sheet, orbit: Orbit, record: Float64Array, isReal: boolean): void {
  const [x, y, dx, dy] = inDoubles(new Walker(orbit, sheet.unit).load(record));
  // An orbit on the real axis has to stay exactly there, or it escapes.
  record.set(isReal && !sheet.perturbed ? [x, 0, dx, 0] : [x, y, dx, dy], RECORD_TERMS);
  record[RECORD_PLACE] = DIRECT;
  const iteration = record[RECORD_ITERATION];
  advanceSample(sheet, record, iteration + OPENING_STEPS - (iteration % CHECK_STEPS));
}
