// The tasks that a worker can run. Each runs for one slice of time and leaves its state in `progress`, so any worker
// can continue it, and a cancelled task is simply not continued.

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

/** A field is cached only if it took more steps per sample than this. A cheaper one is quick to compute again. */
const STEPS_WORTH_KEEPING = 24;

function produce(field: Field, output: Output, kernel: Loops): Product {
  if (output.kind === 'paint') return paint(field, output, kernel);
  if (output.kind === 'field') return writeField(field);
  return output.kind === 'text' ? writeRows(field, output) : quantilesOf(field);
}

export const tasks = {
  /** Computes a piece and makes its output. If the field was costly, it is also copied to `keepIn`, to be cached. */
  draw(
    order: Piece & { output: Output; keepIn?: Uint8Array },
    progress: Progress,
    kernel: Loops,
    shouldPause: () => boolean,
  ) {
    // A piece is not paused until it has done some real work. On a busy machine a cheap piece could otherwise run out
    // of time, and then have to queue behind slow ones.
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

  /** Extends a reference towards `length`. It always reports a pause, since a later piece may need a longer one. */
  extend(
    { length }: { length: number },
    { reference }: { reference: Reference },
    kernel: Loops,
    shouldPause: () => boolean,
  ): 'paused' {
    // The slot may have been enlarged for another piece, so move the table there even if it need not grow now.
    reference.table = roomyTable(reference.table, 0, Number.POSITIVE_INFINITY) as Float64Array;
    completeReference(reference, length, kernel, shouldPause);
    return 'paused';
  },

  frame: (order: FrameOrder, _progress: object, kernel: Loops) => composeFrame(order, kernel),
  point: examinePoint,
  survey: carryOutSurvey,
};

export type Tasks = typeof tasks;
