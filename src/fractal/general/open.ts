// Opens the smallest lattices: interpolates z (or δ) and its derivative at each sample, and gives the sample a record.
import {
  LATTICE,
  LATTICE_X,
  LATTICE_Y,
  RECORD_ITERATION,
  RECORD_SAMPLE,
  RECORD_TERMS,
  SAMPLE,
  SAMPLE_CROSSING,
} from '../constants.js';
import { startResolving } from '../rounds/resolving.js';
import { cAt, offsetAt, type Sheet } from '../rounds/sheet.js';
import { storeState } from './direct.js';
import { MIDDLE, spansOf, weighted, weightsAt } from './nodes.js';

/** Writes a record for each undecided sample. Returns the length of what it wrote. */
export function openLattices(sheet: Sheet, lattices: Float64Array, out: Float64Array): number {
  let length = 0;
  for (let at = 0; at < lattices.length; at += LATTICE) {
    const lattice = lattices.subarray(at, at + LATTICE);
    const [across, down] = spansOf(sheet, lattice);
    for (let row = down.first; row <= down.last; row++) {
      for (let column = across.first; column <= across.last; column++) {
        if (sheet.counts[row * sheet.width + column] !== 0) continue;
        const [record, u, v] = [out.subarray(length, length + SAMPLE), weightsAt(across, column), weightsAt(down, row)];
        const pairOf = (left: number, top: number, sign: number) =>
          [LATTICE_X, LATTICE_Y].map((first) => sign * weighted(lattice, first, u, left, v, top));
        const state = Float64Array.of(...pairOf(0, 0, 1), ...pairOf(5, 0, 1), ...pairOf(0, 5, -1));
        [state[0], state[1]] = [state[0] + lattice[LATTICE_X + MIDDLE], state[1] + lattice[LATTICE_Y + MIDDLE]];
        if (sheet.julia && lattice[RECORD_ITERATION] === 0) state.set([...offsetAt(sheet, column, row), ...sheet.axes]);
        // An orbit on the real axis has to stay exactly there, or it escapes.
        if (!sheet.perturbed && sheet.juliaIm === 0 && cAt(sheet, column, row)[1] === 0) state[1] = 0;
        record.set(lattice.subarray(0, RECORD_TERMS));
        [record[RECORD_SAMPLE], record[SAMPLE_CROSSING]] = [row * sheet.width + column, 0];
        storeState(state, record);
        startResolving(record);
        length += SAMPLE;
      }
    }
  }
  return length;
}
