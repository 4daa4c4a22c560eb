import { fixedLog2, fixedToNumber, rescale } from '../../plane/fixed.js';
import { type Folds, formulaOf, hasFolds } from '../../plane/formula.js';
import { finerStep, type Grid, hullOf, stretchOf, warped } from '../../plane/grid.js';
import type { Position } from '../../plane/position.js';
import { IDENTITY } from '../../plane/warp.js';
import { BLOCK_SIDE, MOVES_PER_SAMPLE, YIELDING_COST } from '../constants.js';
import type { Field } from '../field.js';
import { hasStandardTest, type Rule } from '../rule.js';
import { THRESHOLDS, type Thresholds } from './resolving.js';

/** A grid and a rule as the kernels take them, with the field that they fill. */
export interface Sheet extends Field, Folds {
  readonly power: number;
  /** The change of c for one sample to the right, and for one up, each as re and im, in units of 2^unit. */
  readonly axes: Float64Array;
  /** The samples' c, rounded to doubles: the real parts along the first row, the imaginary down the first column. */
  readonly res: Float64Array;
  readonly ims: Float64Array;
  /** The same for their δc, in units of 2^unit. Without a reference, `unit` is 0 and these equal `res` and `ims`. */
  readonly columns: Float64Array;
  readonly rows: Float64Array;
  readonly unit: number;
  /** 2^unit, or 0 where that is too small to show in c. */
  readonly scale: number;
  /** The least distance between samples, in units. */
  readonly pitch: number;
  readonly perturbed: boolean;
  readonly slopes: boolean;
  /** Whether the rule has a `picture`, and that picture's `pixelSide`. In a sheet for numbers, `pixelSide` is 0. */
  readonly isPicture: boolean;
  readonly pixelSide: number;
  readonly thresholds: Thresholds;
  /** False for a formula with folds. Its orbits can be chaotic and yet never escape, so a thicket decides nothing. */
  readonly stopsInThickets: boolean;
  /** A sample that is in a thicket is stopped once its derivative has grown by 2 to this power more. */
  readonly thicketMargin: number;
  /**
   * The |d|² from which a sample may keep only that scalar derivative (see scalar.ts). What c adds to d then matters
   * only around minibrots that are smaller than a sample. It is infinite where the direction of d is needed.
   */
  readonly scalarFrom: number;
  readonly shortcuts: boolean;
  /** Whether the rule allows the jumps of an atlas (see ../atlas/atlas.ts), which are complex polynomials. */
  readonly hasAtlas: boolean;
  /** The error that a block's approximation may have, as a share of the pitch. */
  readonly blockTolerance: number;
  /** A sample that comes back this near to an earlier point has found a cycle. A negative value turns that test off. */
  readonly cycleTolerance: number;
  readonly julia: boolean;
  readonly juliaRe: number;
  readonly juliaIm: number;
  /** Whether an escaped sample can come back, so that every step needs its own test. */
  readonly testsEachStep: boolean;
  readonly norm: number;
  readonly radius: number;
}

/** The records for one call of a kernel, and how far to take them. */
export interface Chunk {
  readonly records: Float64Array;
  /** Each goes on until it is decided or has reached this iteration; it may overshoot. */
  readonly until: number;
  /** The kernel stops early, ready to go on, once it has spent this many steps. */
  readonly fuel: number;
}

export interface BlockChunk extends Chunk {
  /** What a sample's step costs on average if it takes the jumps of an atlas, in direct steps. Infinite without one. */
  readonly atlasCost: number;
}

/**
 * Whether a block that has taken some moves and steps in this call is slower than its samples would be with the atlas.
 * It then counts as exhausted, as soon as they can go on in doubles.
 */
export function givesWay({ atlasCost }: BlockChunk, block: Float64Array, moves: number, steps: number): boolean {
  const samples = block[BLOCK_SIDE] ** 2;
  return moves >= MOVES_PER_SAMPLE * samples && YIELDING_COST * moves > atlasCost * steps * samples;
}

/** The δc of a sample, in the sheet's units. */
export function offsetAt({ columns, rows, axes }: Sheet, column: number, row: number): [number, number] {
  return [columns[column] - row * axes[2], rows[row] + column * axes[1]];
}

export function cAt({ res, ims, axes, scale }: Sheet, column: number, row: number): [number, number] {
  return [res[column] - row * axes[2] * scale, ims[row] + column * axes[1] * scale];
}

/** The least exponent for which `scale` is not 0. Products with a smaller scale would be denormal, which is slow. */
const LEAST_UNIT = -900;
/** A share of the pitch that is too small to matter, and too large to be rounding. */
const NEGLIGIBLE = 2 ** -30;
/**
 * The Tricorn has whole areas that are inside, but made of components far narrower than a pixel. Their orbits pass
 * through a narrow gate, which makes d large once, and then fall into a cycle. So d has to go on growing for longer.
 */
const CONJUGATE_THICKET_MARGIN = 12;

/**
 * For numbers, a block may err about as much as the rounding of plain iteration does, within fixed bounds, so that even
 * most chaotic samples agree with the textbook loop. A picture allows far more.
 */
function blockToleranceOf(rule: Rule, pitch: number): number {
  return rule.picture ? 2 ** -6 : Math.max(2 ** -36, Math.min(2 ** -16, Number.EPSILON / pitch));
}

/**
 * The |d|² from which a formula with folds keeps a scalar derivative. Folds stretch the plane far more one way than the
 * other, so the direction of d matters until the sample is deep in a thicket.
 */
const FOLDED_SCALAR_FROM = 2 ** 16;

function scalarFromOf(rule: Rule, pitch: number): number {
  if (hasFolds(rule)) return FOLDED_SCALAR_FROM;
  return rule.julia ? 0 : pitch ** (2 / formulaOf(rule).power);
}

function spaced(first: number, step: number, length: number): Float64Array {
  const positions = new Float64Array(length);
  for (let i = 0; i < length; i++) {
    const position = first + i * step;
    // A row that is meant to be the real axis has to be that exactly, or it escapes.
    positions[i] = Math.abs(position) < Math.abs(step) * NEGLIGIBLE ? 0 : position;
  }
  return positions;
}

/** Returns `columns`, `rows`, `pitch` and `axes` as in a `Sheet`, measured from re + i im in units of 2^unit. */
export function offsetsOf(grid: Grid, re = 0n, im = 0n, unit = 0): [Float64Array, Float64Array, number, Float64Array] {
  const inUnits = (value: bigint) => fixedToNumber(value, grid.bits + unit);
  const [stepRe, stepIm] = [inUnits(grid.stepRe), inUnits(grid.stepIm)];
  const [a, b, c, d] = grid.warp?.matrix ?? IDENTITY;
  const first = warped(grid, { re: grid.left + grid.stepRe / 2n, im: grid.top - grid.stepIm / 2n, bits: grid.bits });
  return [
    spaced(inUnits(first.re - re), a * stepRe, grid.width),
    spaced(inUnits(first.im - im), -d * stepIm, grid.height),
    Math.min(stepRe, stepIm) / stretchOf(grid),
    Float64Array.of(a * stepRe, c * stepRe, b * stepIm, d * stepIm),
  ];
}

/** `origin` is the point of the reference orbit, if the grid needs one. */
export function createSheet(grid: Grid, rule: Rule, field: Field, origin?: Position): Sheet {
  const plain = offsetsOf(grid);
  const unit = origin ? Math.floor(fixedLog2(finerStep(hullOf(grid)), grid.bits)) : 0;
  const [columns, rows, pitch, axes] = origin
    ? offsetsOf(grid, rescale(origin.re, origin.bits, grid.bits), rescale(origin.im, origin.bits, grid.bits), unit)
    : plain;
  const [juliaRe, juliaIm] = rule.julia?.map(Number) ?? [0, 0];
  const { power, foldsX, foldsY, conjugates, foldsRe, foldsIm } = formulaOf(rule);
  // Near a Julia set's critical point distances are squared, so the pitch says nothing about what is near.
  const cycleTolerance = Math.max(Number.EPSILON, hasStandardTest(rule) && !rule.julia ? plain[2] * 2 ** -20 : 0);
  const testsEachStep = !hasStandardTest(rule) || Math.hypot(juliaRe, juliaIm) > 2;
  // In a stretched view, the length of a slope depends on its direction.
  const isScalar = rule.picture?.isScalar && !testsEachStep && stretchOf(grid) < 1.001;
  const thresholds = THRESHOLDS[rule.picture?.version ?? 3];
  const isAnalytic = !hasFolds(rule) && !conjugates && !testsEachStep;
  const { width, height, counts, fractions, slopesX, slopesY, paces } = field;
  // Spreading the field would give every sheet a hidden class of its own, and slow down all code that reads one.
  return {
    width,
    height,
    counts,
    fractions,
    slopesX,
    slopesY,
    paces,
    power,
    foldsX,
    foldsY,
    conjugates,
    foldsRe,
    foldsIm,
    axes,
    res: plain[0],
    ims: plain[1],
    columns,
    rows,
    unit,
    scale: unit < LEAST_UNIT ? 0 : 2 ** unit,
    pitch,
    perturbed: origin !== undefined,
    slopes: rule.slopes,
    isPicture: rule.picture !== undefined,
    pixelSide: rule.picture?.pixelSide ?? 0,
    thresholds,
    stopsInThickets: !hasFolds(rule),
    thicketMargin: conjugates ? CONJUGATE_THICKET_MARGIN : 0,
    scalarFrom: isScalar ? scalarFromOf(rule, plain[2]) : Number.POSITIVE_INFINITY,
    shortcuts: rule.shortcuts,
    hasAtlas: rule.shortcuts && rule.picture !== undefined && thresholds.isEachStep && isAnalytic,
    blockTolerance: blockToleranceOf(rule, plain[2]),
    cycleTolerance: rule.shortcuts ? cycleTolerance : -1,
    julia: rule.julia !== undefined,
    juliaRe,
    juliaIm,
    testsEachStep,
    norm: rule.norm,
    radius: rule.radius,
  };
}
