// Advances lattices, the blocks of the general method (see nodes.ts). A lattice has 5 x 5 nodes, numbered row by row
// from 0 to 24. Each node is iterated like a sample,
//
//   z <- fold(fold(z)^p) + c
//
// in doubles or along the reference orbit, for as long as z is a smooth and nearly linear function of c across the
// lattice. That is tested after each batch of moves, and a batch that spoils it is undone. A lattice's spread is about
// how far the z at its corners lie from that at its middle.
import {
  BLOCK_COST,
  BLOCK_EXHAUSTED,
  CHECK_STEPS,
  DIRECT,
  LATTICE,
  LATTICE_STEEPEST,
  LATTICE_X,
  LATTICE_Y,
  LEAST_ROOM,
  LONGEST_BATCH,
  MOST_LATTICE_BEND,
  NODES,
  RECORD_EXPONENT,
  RECORD_ITERATION,
  RECORD_PLACE,
  ZERO_EXPONENT,
} from '../constants.js';
import { powerOfTwo, roughLog2 } from '../powers.js';
import { type BlockChunk, givesWay, type Sheet } from '../rounds/sheet.js';
import { addendsOf, MIDDLE, spansOf } from './nodes.js';
import type { GeneralOrbit } from './orbit.js';
import { stepDirect } from './step.js';
import { directLog2Of, Walker } from './walker.js';

/** A lattice has found a cycle when its middle node returns to within 2 to this power times its spread. */
const RETURN_LOG2 = -20;

/**
 * Brent's cycle detection for the middle node of a lattice: it is compared with a saved point, (x + iy) 2^exponent.
 * A lattice that has fallen into a cycle opens, so that its samples find the cycle and are decided.
 */
class CycleFinder {
  private rebasings = 0;
  private exponent = 0;

  constructor(
    private x: number,
    private y: number,
  ) {}

  /** Whether a point is within `tolerance` of the saved one. All arguments are in units of 2 to the saved exponent. */
  isBack(x: number, y: number, tolerance: number): boolean {
    return Math.abs(x - this.x) + Math.abs(y - this.y) <= tolerance;
  }

  /** The same test for a walker that has just been rebased. Its point is saved after 1, 2, 4, 8, ... rebasings. */
  isBackAtRebasing({ state, exponent }: Walker, toleranceLog2: number): boolean {
    const scale = powerOfTwo(exponent - this.exponent);
    const isBack = this.isBack(state[0] * scale, state[1] * scale, 2 ** (toleranceLog2 - this.exponent));
    if (Number.isInteger(Math.log2(++this.rebasings))) [this.x, this.y, this.exponent] = [state[0], state[1], exponent];
    return isBack;
  }
}

/**
 * A bound on the length of a weighted sum of nodes, each less the middle node. The nodes start at the index `first`,
 * and are `apart` indices from each other.
 */
function sumOf(lattice: Float64Array, first: number, apart: number, factors: readonly number[]): number {
  const part = (start: number) =>
    factors.reduce(
      (sum, factor, at) => sum + factor * (lattice[start + first + at * apart] - lattice[start + MIDDLE]),
      0,
    );
  return Math.abs(part(LATTICE_X)) + Math.abs(part(LATTICE_Y));
}

/** Half the distance between the ends of the middle row, plus the same for the middle column. */
function spreadOf(lattice: Float64Array): number {
  return sumOf(lattice, 10, 4, [-0.5, 0.5]) + sumOf(lattice, 2, 20, [-0.5, 0.5]);
}

/**
 * Whether interpolation between the nodes is still good for all samples. `magnitude` is |z| at the middle, in the
 * units of the nodes, and `isWithin` is whether the lattice is well inside the escape circle.
 */
function holds(sheet: Sheet, lattice: Float64Array, magnitude: number, isWithin: boolean): boolean {
  const [across, down] = spansOf(sheet, lattice);
  const [spread, halfSides] = [spreadOf(lattice), across.half + down.half];
  // The coefficients of the last Chebyshev polynomial, along each row and each column.
  const last = [1, -2, 2, -2, 1].map((factor) => factor / 8);
  const error = Math.max(
    ...[0, 1, 2, 3, 4].flatMap((at) => [sumOf(lattice, 5 * at, 1, last), sumOf(lattice, at, 5, last)]),
  );
  // The second differences along the middle row (nodes 10 and 14), along the middle column (2 and 22), and across the
  // corners (0, 4, 20 and 24).
  const bend =
    sumOf(lattice, 10, 4, [0.25, 0.25]) +
    sumOf(lattice, 2, 20, [0.25, 0.25]) +
    sumOf(lattice, 0, 4, [0.25, -0.25, 0, 0, 0, -0.25, 0.25]);
  // A pass near 0 bends the lattice. So while the bend is slight, no sample has passed the first threshold.
  const isUnresolved =
    bend <= MOST_LATTICE_BEND * Math.min(1, halfSides / (4 * sheet.pixelSide)) * spread &&
    magnitude >= LEAST_ROOM * spread;
  return isWithin && isUnresolved && error * halfSides <= toleranceOf(sheet) * spread;
}

/** In doubles, a node's c is rounded as a sample's is. For a picture, the tolerance is widened to allow for that. */
function toleranceOf({ blockTolerance, isPicture, perturbed, pitch }: Sheet): number {
  return isPicture && !perturbed ? Math.max(blockTolerance, (8 * Number.EPSILON) / pitch) : blockTolerance;
}

/** Takes a batch of steps in doubles. Returns whether the lattice is still good. */
function batchDirect(sheet: Sheet, lattice: Float64Array, steps: number, cycles: CycleFinder): boolean {
  const [state, c, cs] = [new Float64Array(6), new Float64Array(6), addendsOf(sheet, lattice, false)];
  for (let node = 0; node < NODES; node++) {
    state.set([lattice[LATTICE_X + node], lattice[LATTICE_Y + node]]);
    c.set(sheet.julia ? [sheet.juliaRe, sheet.juliaIm] : [cs[node], cs[NODES + node]]);
    for (let step = 0; step < steps; step++) stepDirect(sheet, state, c);
    [lattice[LATTICE_X + node], lattice[LATTICE_Y + node]] = state;
  }
  lattice[RECORD_ITERATION] += steps;
  const [x, y] = [lattice[LATTICE_X + MIDDLE], lattice[LATTICE_Y + MIDDLE]];
  if (cycles.isBack(x, y, sheet.cycleTolerance)) lattice[BLOCK_EXHAUSTED] = 1;
  return holds(sheet, lattice, Math.hypot(x, y), Math.hypot(x, y) + 2 * spreadOf(lattice) < 2);
}

/** The same along a reference orbit. All nodes take the same move: the longest that each of them allows. */
function batchPerturbed(
  sheet: Sheet,
  orbit: GeneralOrbit,
  lattice: Float64Array,
  moves: number,
  cycles: CycleFinder,
): boolean {
  const [dcs, [across, down]] = [addendsOf(sheet, lattice, true), spansOf(sheet, lattice)];
  const walkers = Array.from({ length: NODES }, (_, node) => {
    const [state, dc] = [new Float64Array(6), new Float64Array(6)];
    state.set([lattice[LATTICE_X + node], lattice[LATTICE_Y + node]]);
    dc.set([dcs[node], dcs[NODES + node]]);
    return new Walker(sheet, orbit, state, lattice[RECORD_EXPONENT], lattice[RECORD_PLACE], dc);
  });
  const middle = walkers[MIDDLE];
  // Writes the walkers into the lattice, with one exponent. Returns log2 of its spread.
  const gather = () => {
    const exponent = Math.max(sheet.julia ? ZERO_EXPONENT : sheet.unit, ...walkers.map((walker) => walker.exponent));
    for (const [node, walker] of walkers.entries()) {
      walker.locate();
      [lattice[LATTICE_X + node], lattice[LATTICE_Y + node]] = walker.state.map(
        (part) => part * powerOfTwo(walker.exponent - exponent),
      );
    }
    [lattice[RECORD_EXPONENT], lattice[RECORD_PLACE]] = [exponent, middle.point];
    return Math.log2(spreadOf(lattice)) + exponent;
  };
  let spreadLog2 = gather();
  for (let done = 0; done < moves || lattice[RECORD_ITERATION] % CHECK_STEPS !== 0; done++) {
    if (middle.isDueForRebasing) {
      // The lattice has fallen into the reference's cycle. It ends here, so that its samples detect that.
      if (middle.cycle && middle.deltaLog2 <= middle.cycle.trapLog2) lattice[BLOCK_EXHAUSTED] = 1;
      for (const walker of walkers) walker.rebase();
      if (cycles.isBackAtRebasing(middle, spreadLog2 + RETURN_LOG2)) lattice[BLOCK_EXHAUSTED] = 1;
      spreadLog2 = gather();
    }
    const slopeLog2 = spreadLog2 - Math.log2(across.half + down.half);
    const steps = done < moves ? Math.min(...walkers.map((walker) => walker.longestMove(slopeLog2))) : 1;
    for (const walker of walkers) walker.take(steps);
    lattice[RECORD_ITERATION] += steps;
    spreadLog2 = gather();
  }
  const magnitude = Math.hypot(middle.x, middle.y) * powerOfTwo(middle.level - lattice[RECORD_EXPONENT]);
  // 1.9 is the escape radius less a safety margin.
  if (!holds(sheet, lattice, magnitude, 2 ** middle.sizeLog2 + 2 ** (spreadLog2 + 1) < 1.9)) return false;
  // Switch to doubles 2 bits later than a sample would, because the lattice knows only its mean derivative.
  if (spreadLog2 - Math.log2(across.half + down.half) < directLog2Of(sheet) + 2) return true;
  for (const [node, { x, y, level }] of walkers.entries())
    [lattice[LATTICE_X + node], lattice[LATTICE_Y + node]] = [x * powerOfTwo(level), y * powerOfTwo(level)];
  lattice[RECORD_PLACE] = DIRECT;
  return true;
}

/** Advances each lattice of a chunk until it is exhausted or has reached `until`. Returns the steps spent. */
export function advanceLattices(sheet: Sheet, chunk: BlockChunk, orbit?: GeneralOrbit): number {
  const { records, until, fuel } = chunk;
  let spent = 0;
  for (let at = 0; at < records.length; at += LATTICE) {
    const lattice = records.subarray(at, at + LATTICE);
    // A perturbed lattice has no point to compare with before it is first rebased.
    const startX = lattice[RECORD_PLACE] === DIRECT ? lattice[LATTICE_X + MIDDLE] : Number.NaN;
    const cycles = new CycleFinder(startX, lattice[LATTICE_Y + MIDDLE]);
    const [across, down] = spansOf(sheet, lattice);
    const start = lattice[RECORD_ITERATION];
    for (let batch = CHECK_STEPS; !lattice[BLOCK_EXHAUSTED] && lattice[RECORD_ITERATION] < until && spent < fuel; ) {
      const next = lattice.slice();
      const isGood =
        orbit && next[RECORD_PLACE] !== DIRECT
          ? batchPerturbed(sheet, orbit, next, batch, cycles)
          : batchDirect(sheet, next, batch, cycles);
      spent += BLOCK_COST * batch;
      if (isGood) lattice.set(next);
      else if (batch === CHECK_STEPS) lattice[BLOCK_EXHAUSTED] = 1;
      const slopeLog2 =
        roughLog2((spreadOf(lattice) / (across.half + down.half)) * sheet.pixelSide) + lattice[RECORD_EXPONENT];
      lattice[LATTICE_STEEPEST] = Math.max(lattice[LATTICE_STEEPEST], slopeLog2);
      const steps = lattice[RECORD_ITERATION] - start;
      if (lattice[RECORD_PLACE] === DIRECT && givesWay(chunk, lattice, steps, steps)) lattice[BLOCK_EXHAUSTED] = 1;
      batch = isGood ? Math.min(LONGEST_BATCH, 2 * batch) : CHECK_STEPS;
    }
  }
  return spent;
}
