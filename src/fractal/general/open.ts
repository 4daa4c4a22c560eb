import {
  DIRECT,
  RECORD_EXPONENT,
  RECORD_PLACE,
  RECORD_SAMPLE,
  RECORD_TERMS,
  SAMPLE,
  SAMPLE_UPWARD,
} from '../constants.js';
import type { RecordList } from '../records.js';
import { startResolving } from '../resolving.js';
import { offsetAt, type Sheet } from '../sheet.js';

/** Adds a record for each undecided sample, at z_0: 0, or the sample for a Julia set. Returns their length. */
export function openSamples(sheet: Sheet, { records }: RecordList): number {
  const { counts, width, moves } = sheet;
  const start = new Float64Array(SAMPLE);
  [start[RECORD_PLACE], start[RECORD_EXPONENT]] = [sheet.perturbed ? 0 : DIRECT, sheet.unit];
  startResolving(start);
  if (sheet.julia) {
    start.set(moves.subarray(0, 2), RECORD_TERMS + 2);
    start.set(moves.subarray(2), SAMPLE_UPWARD);
  }
  let at = 0;
  for (let sample = 0; sample < counts.length; sample++) {
    if (counts[sample] !== 0) continue;
    records.set(start, at);
    records[at + RECORD_SAMPLE] = sample;
    if (sheet.julia) records.set(offsetAt(sheet, sample % width, Math.floor(sample / width)), at + RECORD_TERMS);
    at += SAMPLE;
  }
  return at;
}
