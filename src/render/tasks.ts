// What a worker can be asked to do. Every task runs for one slice of time and says where it got to, so any
// worker can go on with it, and a cancelled task is simply not continued.

import { writeField } from '../color/field-bytes.js';
import { composeFrame, type FrameOrder } from '../color/frame.js';
import { quantilesOf } from '../color/histogram.js';
import { paint } from '../color/paint.js';
import type { Paint } from '../color/recipe.js';
import { type Text, writeRows } from '../color/text.js';
import { carryOutSurvey } from '../fractal/analysis/nucleus.js';
import { examinePoint } from '../fractal/analysis/point.js';
import type { Field } from '../fractal/field.js';
import type { Reference } from '../fractal/method.js';
import { computePiece, copyField, type Piece, type Progress, stepsOf } from '../fractal/piece.js';
import { completeReference } from '../fractal/reference.js';
import { fuelOf } from '../fractal/rounds/round.js';
import { roomyTable } from '../memory/workspace.js';
import type { Loops } from '../native/loader.js';

export type Output = Paint | Text | { readonly kind: 'quantiles' } | { readonly kind: 'field' };
/** Pixels, a field's bytes, lines of text or quantiles. */
export type Product = Uint8Array | string[] | Float64Array;

/** A field that took fewer steps a sample than this is quicker to compute again than to keep. */
const STEPS_WORTH_KEEPING = 24;

function produce(field: Field, output: Output, kernel: Loops): Product {
  if (output.kind === 'paint') return paint(field, output, kernel);
  if (output.kind === 'field') return writeField(field);
  return output.kind === 'text' ? writeRows(field, output) : quantilesOf(field);
}

export const tasks = {
  /** A costly field is copied to `keepIn`. */
  draw(
    order: Piece & { output: Output; keepIn?: Uint8Array },
    progress: Progress,
    kernel: Loops,
    shouldPause: () => boolean,
  ) {
    // A cheap piece that lost its turn to a busy machine would queue behind slow ones, so it is not paused.
    const field = computePiece(order, progress, kernel, () => stepsOf(progress) > fuelOf(kernel) / 2 && shouldPause());
    if (typeof field === 'string') return field;
    const product = produce(field, order.output, kernel);
    const costly = order.reference || stepsOf(progress) > STEPS_WORTH_KEEPING * field.counts.length;
    const isBlank = !order.keepIn && !field.counts.some(Boolean);
    const isCutShort = progress.rounds?.stage === 'over budget';
    return { product, isBlank, isCutShort, field: order.keepIn && costly ? copyField(field, order.keepIn) : undefined };
  },

  redraw: ({ field, output }: { field: Field; output: Output }, _progress: object, kernel: Loops) =>
    produce(field, output, kernel),

  /** A reference is never done: another piece may need more of it. */
  extend(
    { length }: { length: number },
    { reference }: { reference: Reference },
    kernel: Loops,
    shouldPause: () => boolean,
  ): 'paused' {
    // It may have been given a larger slot for another piece's sake, and has to move there even if it does not grow.
    reference.table = roomyTable(reference.table, 0, Number.POSITIVE_INFINITY) as Float64Array;
    completeReference(reference, length, kernel, shouldPause);
    return 'paused';
  },

  frame: (order: FrameOrder, _progress: object, kernel: Loops) => composeFrame(order, kernel),
  point: examinePoint,
  survey: carryOutSurvey,
};

export type Tasks = typeof tasks;
