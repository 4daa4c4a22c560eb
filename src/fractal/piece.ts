// Computes the field of a piece from its grid and its rule. The computation can pause, and go on, at any stage.

import { takeBytes } from '../memory/workspace.js';
import type { Grid } from '../plane/grid.js';
import { methodFor } from './choose-method.js';
import type { Field } from './field.js';
import type { Kernel } from './kernel.js';
import type { Reference, Stock } from './method.js';
import { isProvenInside, limitWith } from './reference.js';
import { endRounds, type Rounds, runRounds, startRounds } from './rounds/plan.js';
import { createSheet } from './rounds/sheet.js';
import type { Rule } from './rule.js';

/** The longest side of a piece, in samples. It bounds the memory of one computation. */
export const PIECE_SIDE = 256;

/** A field has up to five numbers of four bytes a sample. */
export const FIELD_BYTES = 20 * PIECE_SIDE ** 2;
/** All that a piece holds while it is computed: its field, and the records of its samples, blocks and probes. */
export const WORKSPACE_BYTES = 14.5 * 2 ** 20;

export interface Piece {
  readonly grid: Grid;
  readonly rule: Rule;
  /** Present exactly when the grid needs perturbation. It must then be long enough for the grid (see `isComplete`). */
  readonly reference?: Reference;
}

/** How far a piece has come. It starts as `{}`. */
export interface Progress {
  rounds?: Rounds;
  stock?: Stock;
}

/** Lays out a field in these bytes. `planes` is the number of its arrays, which lie one after the other. */
function fieldIn({ buffer, byteOffset }: Uint8Array, width: number, height: number, planes: number): Field {
  const samples = width * height;
  const [fractions, slopesX, slopesY, paces] = [1, 2, 3, 4].map((plane) =>
    plane < planes ? new Float32Array(buffer, byteOffset + 4 * samples * plane, samples) : new Float32Array(0),
  );
  return { width, height, counts: new Uint32Array(buffer, byteOffset, samples), fractions, slopesX, slopesY, paces };
}

function createField(width: number, height: number, { slopes, picture }: Rule): Field {
  const planes = picture ? 5 : slopes ? 4 : 2;
  const field = fieldIn(takeBytes(4 * width * height * planes), width, height, planes);
  field.counts.fill(0);
  return field;
}

export function copyField({ width, height, counts, slopesX, paces }: Field, into: Uint8Array): Field {
  const planes = paces.length > 0 ? 5 : slopesX.length > 0 ? 4 : 2;
  into.set(new Uint8Array(counts.buffer, counts.byteOffset, planes * counts.byteLength));
  return fieldIn(into, width, height, planes);
}

/** After `paused`, call again with the same progress. */
export function computePiece(
  { grid, rule, reference }: Piece,
  progress: Progress,
  kernel: Kernel,
  shouldPause: () => boolean,
  method = methodFor(grid, rule),
): Field | 'paused' {
  if (reference && isProvenInside(reference)) return createField(grid.width, grid.height, rule);
  progress.rounds ??= startRounds(
    createSheet(grid, rule, createField(grid.width, grid.height, rule), reference),
    rule,
    reference ? limitWith(reference, grid, rule) : rule.iterations,
  );
  const { rounds } = progress;
  const task = { grid, rule, reference, sheet: rounds.sheet, limit: rounds.limit, kernel };
  progress.stock ??= method.startSheet(task);
  if (!runRounds(rounds, rule, method.stepperOf(task, progress.stock), kernel, shouldPause)) return 'paused';
  const { width, height, counts, fractions, slopesX, slopesY, paces } = rounds.sheet;
  endRounds(rounds, rule);
  method.endSheet?.(task);
  return { width, height, counts, fractions, slopesX, slopesY, paces };
}

export function stepsOf({ rounds }: Progress): number {
  return rounds ? rounds.spent + (rounds.stage === 'round' ? rounds.round.spent : 0) : 0;
}
