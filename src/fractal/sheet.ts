import { fixedLog2, fixedToNumber } from '../plane/fixed.js';
import { centreOf, finerStep, type Grid, zoomOf } from '../plane/grid.js';
import { LAST_DIRECT_ZOOM } from '../plane/limits.js';
import type { Field } from './field.js';
import { hasStandardTest, isStandard, type Rule } from './rule.js';

/** Where the samples of a grid lie, in doubles: c = centre + (column + i row) 2^unit. */
export interface Layout {
  /** For the direct kernel these are the coordinates themselves: the centre and the unit are 0. */
  readonly columns: Float64Array;
  readonly rows: Float64Array;
  readonly centreRe: number;
  readonly centreIm: number;
  readonly unit: number;
  /** The distance between samples, in units. */
  readonly pitch: number;
}

/** A grid and a rule as the kernels take them, with the field that they fill. */
export interface Sheet extends Layout, Field {
  readonly records: Float64Array;
  readonly slopes: boolean;
  /** Whether to test for the cardioid and the period-2 bulb. */
  readonly bulbs: boolean;
  /** A sample that comes back this near to where it was has found a cycle. Negative to never look. */
  readonly cycleTolerance: number;
  readonly julia: boolean;
  readonly juliaRe: number;
  readonly juliaIm: number;
  /** Whether an escaped sample can come back, so that every step needs its own test. */
  readonly careful: boolean;
  readonly norm: number;
  readonly radius: number;
}

export function needsPerturbation(grid: Grid, rule: Rule): boolean {
  return isStandard(rule) && zoomOf(grid) > LAST_DIRECT_ZOOM + 1e-9;
}

/** A share of the pitch that is too small to matter, and too large to be rounding. */
const NEGLIGIBLE = 2 ** -30;

function spaced(first: number, step: number, length: number): Float64Array {
  const positions = new Float64Array(length);
  for (let i = 0; i < length; i++) {
    const position = first + i * step;
    // A row that is meant to be the real axis has to be that exactly, or it escapes.
    positions[i] = Math.abs(position) < Math.abs(step) * NEGLIGIBLE ? 0 : position;
  }
  return positions;
}

export function directLayout(grid: Grid): Layout {
  const [stepRe, stepIm] = [grid.stepRe, grid.stepIm].map((step) => fixedToNumber(step, grid.bits));
  return {
    columns: spaced(fixedToNumber(grid.left + grid.stepRe / 2n, grid.bits), stepRe, grid.width),
    rows: spaced(fixedToNumber(grid.top - grid.stepIm / 2n, grid.bits), -stepIm, grid.height),
    centreRe: 0,
    centreIm: 0,
    unit: 0,
    pitch: Math.min(stepRe, stepIm),
  };
}

export function perturbedLayout(grid: Grid): Layout {
  const unit = Math.floor(fixedLog2(finerStep(grid), grid.bits));
  const [stepRe, stepIm] = [grid.stepRe, grid.stepIm].map((step) => fixedToNumber(step, grid.bits + unit));
  const { re, im } = centreOf(grid);
  return {
    // δc = 0 would leave δ without a magnitude to scale by.
    columns: spaced((stepRe * (1 - grid.width)) / 2, stepRe, grid.width).map((offset) => offset || NEGLIGIBLE),
    rows: spaced((stepIm * (grid.height - 1)) / 2, -stepIm, grid.height),
    centreRe: fixedToNumber(re, grid.bits),
    centreIm: fixedToNumber(im, grid.bits),
    unit,
    pitch: Math.min(stepRe, stepIm),
  };
}

/** The distance from the middle of a layout to its corner samples, in units. */
export function radiusOf({ columns, rows }: Layout): number {
  return Math.hypot(columns[columns.length - 1] - columns[0], rows[0] - rows[rows.length - 1]) / 2;
}

export function createSheet(layout: Layout, rule: Rule, field: Field, records: Float64Array): Sheet {
  const [juliaRe, juliaIm] = rule.julia ?? [0, 0];
  // Near a Julia set's critical point distances are squared, so the pitch says nothing about what is near.
  const tolerance = Math.max(Number.EPSILON, isStandard(rule) ? layout.pitch * 2 ** -20 : 0);
  const { columns, rows, centreRe, centreIm, unit, pitch } = layout;
  const { width, height, counts, fractions, slopesX, slopesY } = field;
  // Spreading the two would give every sheet a hidden class of its own, and slow down all code that reads one.
  return {
    columns,
    rows,
    centreRe,
    centreIm,
    unit,
    pitch,
    width,
    height,
    counts,
    fractions,
    slopesX,
    slopesY,
    records,
    slopes: rule.slopes,
    bulbs: rule.shortcuts && isStandard(rule),
    cycleTolerance: rule.shortcuts ? tolerance : -1,
    julia: rule.julia !== undefined,
    juliaRe,
    juliaIm,
    careful: !hasStandardTest(rule) || Math.hypot(juliaRe, juliaIm) > 2,
    norm: rule.norm,
    radius: rule.radius,
  };
}

/** Some samples of a sheet, and how far to take them. */
export interface Chunk {
  readonly samples: Int32Array;
  /** Each goes on until it is decided or has reached this iteration; it may overshoot. */
  readonly until: number;
  /** The kernel stops early, ready to go on, once it has spent this many steps. */
  readonly fuel: number;
}
