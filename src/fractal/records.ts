import { takeBuffer } from './spare-buffers.js';
/** Records of one size, back to back. */
export interface RecordList {
  readonly records: Float64Array;
  /** How much of `records` is in use. */
  length: number;
}

export function takeList(count: number, size: number): RecordList {
  return { records: new Float64Array(takeBuffer(count * size * Float64Array.BYTES_PER_ELEMENT)), length: 0 };
}

/** Takes up to `most` numbers off the end. They last until the list next grows. */
export function popRecords(list: RecordList, most: number): Float64Array {
  const end = list.length;
  list.length = Math.max(0, end - most);
  return list.records.subarray(list.length, end);
}

export function pushRecords(list: RecordList, records: Float64Array): void {
  list.records.set(records, list.length);
  list.length += records.length;
}

/** The part that is not in use. */
export function freeOf({ records, length }: RecordList): Float64Array {
  return records.subarray(length);
}
