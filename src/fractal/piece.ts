// From a grid and a rule to a field: chooses the kernel's method, and can stop and go on at any stage.
import type { Grid } from '../plane/grid.js';
import { RECORD } from './constants.js';
import { buildJumps } from './deep/jumps.js';
import type { Orbit } from './deep/orbit.js';
import type { Reference } from './deep/reference.js';
import { startTrace, type Trace, traceCentre } from './deep/trace.js';
import { longestSeries, startingSeries } from './direct/series.js';
import { createField, type Field } from './field.js';
import { startSearch } from './interior/discs.js';
import type { Kernel } from './kernel.js';
import { type Rounds, runRounds } from './rounds.js';
import { isStandard, LONGEST_AUTO_ORBIT, type Rule } from './rule.js';
import { createSheet, directLayout, type Layout, perturbedLayout, radiusOf, type Sheet } from './sheet.js';
import { giveBuffer, takeBuffer } from './spare-buffers.js';

/** The longest side of a piece, in samples. It bounds the memory of one computation. */
export const PIECE_SIDE = 256;

export interface Piece {
  readonly grid: Grid;
  readonly rule: Rule;
  /** Present exactly when the grid needs perturbation. */
  readonly reference?: Reference;
}

/** How far a piece has come. It starts as `{}`. */
export interface Progress {
  trace?: Trace;
  rounds?: Rounds;
}

/** The iterations of the first round, after those that all samples skip. */
const FIRST_ROUND = 256;

/** `starved` asks for a longer reference. After it and after `paused`, call again with the same progress. */
export function computePiece(
  piece: Piece,
  progress: Progress,
  kernel: Kernel,
  shouldPause: () => boolean,
): Field | 'starved' | 'paused' {
  const { grid, rule, reference } = piece;
  if (!progress.rounds && reference) {
    progress.trace ??= startTrace();
    const layout = perturbedLayout(grid);
    const longest = rule.auto ? Math.min(rule.iterations, LONGEST_AUTO_ORBIT) : rule.iterations;
    const end = traceCentre(progress.trace, grid, layout, reference, longest, shouldPause);
    if (end === 'starved' || end === 'paused') return end;
    if (end === 'inside') return createField(grid.width, grid.height, rule.slopes);
    progress.rounds = openPerturbed(
      takeSheet(layout, rule),
      rule,
      progress.trace.orbit,
      end === 'cut' ? longest : rule.iterations,
    );
    progress.trace = undefined;
  }
  progress.rounds ??= openDirect(takeSheet(directLayout(grid), rule), rule, kernel);
  if (!runRounds(progress.rounds, rule, kernel, shouldPause)) return 'paused';
  const { width, height, counts, fractions, slopesX, slopesY, records } = progress.rounds.sheet;
  giveBuffer(records.buffer);
  giveBuffer(progress.rounds.pending.buffer);
  return { width, height, counts, fractions, slopesX, slopesY };
}

function takeSheet(layout: Layout, rule: Rule): Sheet {
  const field = createField(layout.columns.length, layout.rows.length, rule.slopes);
  const records = new Float64Array(takeBuffer(field.counts.length * RECORD * Float64Array.BYTES_PER_ELEMENT));
  return createSheet(layout, rule, field, records);
}

function takePending(sheet: Sheet): Int32Array {
  return new Int32Array(takeBuffer(sheet.counts.length * Int32Array.BYTES_PER_ELEMENT));
}

function openDirect(sheet: Sheet, rule: Rule, kernel: Kernel): Rounds {
  const limit = rule.iterations;
  const series = rule.shortcuts && isStandard(rule) ? longestSeries(sheet, limit) : startingSeries(sheet);
  const all = takePending(sheet);
  const pending = all.subarray(0, kernel.openDirect(sheet, series, all));
  // Without shortcuts or `auto`, nothing happens between rounds.
  const until = rule.shortcuts || rule.auto ? Math.min(limit, Math.ceil(1.5 * series.iteration) + FIRST_ROUND) : limit;
  return { sheet, limit, pending, cursor: 0, until, spent: 0, spentInRound: 0 };
}

function openPerturbed(sheet: Sheet, rule: Rule, orbit: Orbit, limit: number): Rounds {
  const jumps = buildJumps(
    orbit,
    rule.shortcuts ? Math.log2(radiusOf(sheet) + 1) + sheet.unit : Number.POSITIVE_INFINITY,
  );
  sheet.records.fill(0);
  const pending = inSquares(takePending(sheet), sheet);
  const until = Math.min(limit, 2 * orbit.last + 2 * FIRST_ROUND);
  const search = rule.shortcuts ? startSearch(pending.length, FIRST_ROUND / 2, 2 * orbit.last) : undefined;
  return { sheet, path: { orbit, jumps }, limit, pending, cursor: 0, until, search, spent: 0, spentInRound: 0 };
}

/** Lists the samples so that those next to each other in the list are close in the plane, and so stay together. */
function inSquares(samples: Int32Array, { width, height }: Sheet): Int32Array {
  const side = 4;
  let at = 0;
  for (let top = 0; top < height; top += side) {
    for (let column = 0; column < width; column++) {
      for (let row = top; row < Math.min(height, top + side); row++) samples[at++] = row * width + column;
    }
  }
  return samples;
}
