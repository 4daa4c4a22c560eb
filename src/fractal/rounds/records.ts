// Lists of records. constants.ts has the layout of a record.
import { takeBytes } from '../../memory/workspace.js';
import { BLOCK_SIDE, RECORD_SAMPLE } from '../constants.js';
import type { Sheet } from './sheet.js';

/** Records of one size, back to back. */
export interface RecordList {
  readonly records: Float64Array;
  /** How much of `records` is in use. */
  length: number;
}

export function takeList(count: number, size: number): RecordList {
  const { buffer, byteOffset } = takeBytes(count * size * Float64Array.BYTES_PER_ELEMENT);
  return { records: new Float64Array(buffer, byteOffset, count * size), length: 0 };
}

/** Takes up to `most` numbers off the end of a list. The result is a view, which is valid until the list next grows. */
export function popRecords(list: RecordList, most: number): Float64Array {
  const end = list.length;
  list.length = Math.max(0, end - most);
  return list.records.subarray(list.length, end);
}

export function pushRecords(list: RecordList, records: Float64Array): void {
  list.records.set(records, list.length);
  list.length += records.length;
}

/** The part of a list's memory that is not in use. */
export function freeOf({ records, length }: RecordList): Float64Array {
  return records.subarray(length);
}

export interface RecordKind {
  /** The numbers in a record. */
  readonly size: number;
  /** Whether a record stands for a square of samples, or for one. */
  readonly isBlock: boolean;
}

/** Copies the records that have undecided samples. Returns the length of what it wrote. */
export function keepUndecided(
  sheet: Sheet,
  records: Float64Array,
  { size, isBlock }: RecordKind,
  out: Float64Array,
): number {
  let length = 0;
  for (let at = 0; at < records.length; at += size) {
    if (isDecided(sheet, records[at + RECORD_SAMPLE], isBlock ? records[at + BLOCK_SIDE] : 1)) continue;
    for (let field = 0; field < size; field++) out[length++] = records[at + field];
  }
  return length;
}

/** Whether all samples of a square are decided. `first` is its upper left one. */
export function isDecided({ width, height, counts }: Sheet, first: number, side: number): boolean {
  const across = Math.min(side, width - (first % width));
  for (let start = first; start < Math.min(width * height, first + side * width); start += width)
    for (let sample = start; sample < start + across; sample++) if (counts[sample] === 0) return false;
  return true;
}
