// Makes the blocks of a sheet: one for all of it at first, and sixteen smaller ones for each block that is exhausted. A
// part's polynomial is that of the whole, expanded around the part's centre.
import {
  BLOCK,
  BLOCK_CX,
  BLOCK_CY,
  BLOCK_EXHAUSTED,
  BLOCK_RADIUS,
  BLOCK_SIDE,
  DEGREE,
  RECORD_EXPONENT,
  RECORD_SAMPLE,
  RECORD_TERMS,
  SPLIT,
} from '../../constants.js';
import { sideFor } from '../../rounds/blocks.js';
import { isDecided } from '../../rounds/records.js';
import { offsetAt, type Sheet } from '../../rounds/sheet.js';

/** Writes the position of a block, and the disc that holds its samples, into the record at `at`. */
function place(sheet: Sheet, records: Float64Array, at: number, column: number, row: number, side: number): void {
  const [lastColumn, lastRow] = [Math.min(sheet.width, column + side) - 1, Math.min(sheet.height, row + side) - 1];
  const [[left, top], [right, bottom]] = [offsetAt(sheet, column, row), offsetAt(sheet, lastColumn, lastRow)];
  // Where the grid is sheared, the other diagonal may be the longer one.
  const [a, b, c, d] = sheet.axes;
  const excess = Math.max(0, 4 * (a * c + b * d) * (lastColumn - column) * (lastRow - row));
  records[at + RECORD_SAMPLE] = row * sheet.width + column;
  records[at + BLOCK_SIDE] = side;
  records[at + BLOCK_CX] = (left + right) / 2;
  records[at + BLOCK_CY] = (top + bottom) / 2;
  records[at + BLOCK_RADIUS] = Math.max(sheet.pitch, Math.sqrt((right - left) ** 2 + (top - bottom) ** 2 + excess) / 2);
  records[at + BLOCK_EXHAUSTED] = sheet.shortcuts && !sheet.testsEachStep ? 0 : 1;
}

/** The block of the whole sheet, at z_0. That is 0, or in a Julia set each sample's own position. */
export function wholeBlockOf(sheet: Sheet): Float64Array {
  const block = new Float64Array(BLOCK);
  place(sheet, block, 0, 0, 0, sideFor(sheet));
  block[RECORD_EXPONENT] = sheet.unit;
  if (sheet.julia) block.set([block[BLOCK_CX], block[BLOCK_CY], block[BLOCK_RADIUS]], RECORD_TERMS);
  return block;
}

/** Writes those parts of the blocks that have undecided samples. Returns the length of what it wrote. */
export function splitBlocks(sheet: Sheet, blocks: Float64Array, out: Float64Array): number {
  let length = 0;
  for (let at = 0; at < blocks.length; at += BLOCK)
    length += splitOne(sheet, blocks.subarray(at, at + BLOCK), out.subarray(length));
  return length;
}

function splitOne(sheet: Sheet, whole: Float64Array, records: Float64Array): number {
  let at = 0;
  const [left, top] = [whole[RECORD_SAMPLE] % sheet.width, Math.floor(whole[RECORD_SAMPLE] / sheet.width)];
  const [side, radius] = [whole[BLOCK_SIDE], whole[BLOCK_RADIUS]];
  for (let row = top; row < Math.min(sheet.height, top + side); row += side / SPLIT) {
    for (let column = left; column < Math.min(sheet.width, left + side); column += side / SPLIT) {
      records.set(whole, at);
      place(sheet, records, at, column, row, side / SPLIT);
      if (isDecided(sheet, records[at + RECORD_SAMPLE], side / SPLIT)) continue;
      const [x, y] = [records[at + BLOCK_CX] - whole[BLOCK_CX], records[at + BLOCK_CY] - whole[BLOCK_CY]];
      substitute(records, at + RECORD_TERMS, x / radius, y / radius, records[at + BLOCK_RADIUS] / radius);
      at += BLOCK;
    }
  }
  return at;
}

/** Turns the polynomial P(t) at `first` into P(x + iy + scale t), by Horner's rule. */
function substitute(terms: Float64Array, first: number, x: number, y: number, scale: number): void {
  const last = first + 2 * DEGREE;
  for (let done = first, power = 1; done <= last; done += 2, power *= scale) {
    for (let k = last - 2; k >= done; k -= 2) {
      terms[k] += x * terms[k + 2] - y * terms[k + 3];
      terms[k + 1] += x * terms[k + 3] + y * terms[k + 2];
    }
    terms[done] *= power;
    terms[done + 1] *= power;
  }
}
