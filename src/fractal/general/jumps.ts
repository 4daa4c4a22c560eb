// Bilinear approximation for any formula. A jump takes many steps at once:
//
//   δ <- A δ + B δc,  where A and B are 2 x 2 matrices
//
// A jump of L steps, where L is a power of two, starts at a point whose index is 1 more than a multiple of L. No two
// jumps have the same middle, so each is kept in the orbit's table beside the pair of points at its middle, with
//
//   REACH, DC_REACH   log2 of the largest δ and δc that cross no fold, do not escape, and stay small beside Z
import {
  JUMP_A,
  JUMP_B,
  JUMP_DC_REACH,
  JUMP_DISTANCE_LOG2,
  JUMP_REACH,
  LEAST_JUMP,
  POINT_EXPONENT,
  POINT_FOLDS,
  POINT_MARGIN,
  POINT_RAISED,
  ZERO_EXPONENT,
} from '../constants.js';
import { NOTHING, normLog2, ONE, timesPlus, type WideMatrix } from './matrix.js';
import { derivativeAt, type GeneralOrbit, jumpAt, pointAt } from './orbit.js';
import type { Iterated } from './step.js';

interface Jump {
  readonly a: WideMatrix;
  readonly b: WideMatrix;
  readonly reach: number;
  readonly dcReach: number;
}

function stepAsJump(orbit: GeneralOrbit, point: number, formula: Iterated): Jump {
  const { table } = orbit;
  const at = pointAt(point);
  const a = derivativeAt(table, at, formula);
  const roomAt = (folds: boolean, field: number) => (folds ? table[at + field + 1] : -ZERO_EXPONENT);
  const foldRoom = Math.min(
    roomAt(formula.foldsX, POINT_FOLDS),
    roomAt(formula.foldsY, POINT_FOLDS + 2),
    // These folds come after the power, which has stretched δ by then.
    Math.min(roomAt(formula.foldsRe, POINT_RAISED), roomAt(formula.foldsIm, POINT_RAISED + 2)) - normLog2(a),
  );
  const curveRoom = table[at + POINT_EXPONENT] + orbit.toleranceLog2 - JUMP_DISTANCE_LOG2;
  const isOpen =
    table[at + POINT_MARGIN] > 0 && point !== orbit.firstLast && table[at + POINT_EXPONENT] > ZERO_EXPONENT;
  const reach = isOpen ? Math.min(curveRoom, foldRoom - 2, table[at + POINT_MARGIN + 1] - 4) : ZERO_EXPONENT;
  return { a, b: ONE, reach, dcReach: -ZERO_EXPONENT };
}

function join(first: Jump, second: Jump): Jump {
  return {
    a: timesPlus(second.a, first.a, NOTHING),
    b: timesPlus(second.a, first.b, second.b),
    reach: Math.min(first.reach, second.reach - normLog2(first.a)),
    dcReach: Math.min(first.dcReach, second.dcReach, second.reach - normLog2(first.b)),
  };
}

function readJump(table: Float64Array, at: number): Jump {
  const wide = (from: number): WideMatrix => ({
    matrix: [table[from], table[from + 1], table[from + 2], table[from + 3]],
    exponent: table[from + 4],
  });
  return {
    a: wide(at + JUMP_A),
    b: wide(at + JUMP_B),
    reach: table[at + JUMP_REACH],
    dcReach: table[at + JUMP_DC_REACH],
  };
}

/** Writes the jumps that end at the last point. */
export function addJumps(orbit: GeneralOrbit, formula: Iterated): void {
  const { table, last } = orbit;
  if (last === 1 || (last - 1) % LEAST_JUMP !== 0) return;
  let jump = stepAsJump(orbit, last - LEAST_JUMP, formula);
  for (let point = last - LEAST_JUMP + 1; point < last; point++) jump = join(jump, stepAsJump(orbit, point, formula));
  for (let steps = LEAST_JUMP; ; steps *= 2) {
    const { a, b, reach, dcReach } = jump;
    table.set([...a.matrix, a.exponent, ...b.matrix, b.exponent, reach, dcReach], jumpAt(last - steps, steps));
    if ((last - 1) % (2 * steps) !== 0) return;
    jump = join(readJump(table, jumpAt(last - 2 * steps, steps)), jump);
  }
}
