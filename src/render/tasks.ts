// What a worker can be asked to do. Every task runs for one slice of time and says where it got to, so any
// worker can go on with it, and a cancelled task is simply not continued.
import { quantilesOf } from '../color/histogram.js';
import { type Paint, paint } from '../color/paint.js';
import { type Text, writeRows } from '../color/text.js';
import type { Field } from '../fractal/field.js';
import type { Kernel } from '../fractal/kernel.js';
import { reserve } from '../fractal/orbit.js';
import { computePiece, type Piece, type Progress } from '../fractal/piece.js';
import { examinePoint } from '../fractal/point.js';
import { growReference, type Reference } from '../fractal/reference.js';
import { giveBuffer } from '../fractal/spare-buffers.js';
import { carryOutSurvey } from '../fractal/survey.js';

export type Output = Paint | Text | { readonly kind: 'quantiles' };
/** Pixels, lines of text or quantiles. */
export type Product = Uint8Array | string[] | Float64Array;

/** A field that took fewer steps a sample than this is quicker to compute again than to keep. */
const STEPS_WORTH_KEEPING = 24;

function produce(field: Field, output: Output, kernel: Kernel): Product {
  if (output.kind === 'paint') return paint(field, output, kernel);
  return output.kind === 'text' ? writeRows(field, output) : quantilesOf(field);
}

export const tasks = {
  draw(
    order: Piece & { output: Output; keep: boolean },
    progress: Progress,
    kernel: Kernel,
    shouldPause: () => boolean,
  ) {
    const field = computePiece(order, progress, kernel, shouldPause);
    if (typeof field === 'string') return field;
    const product = produce(field, order.output, kernel);
    const costly = order.reference || (progress.rounds?.spent ?? 0) > STEPS_WORTH_KEEPING * field.counts.length;
    if (order.keep && costly) return { product, field };
    giveBuffer(field.counts.buffer);
    return { product };
  },

  redraw({ field, output }: { field: Field; output: Output }, _progress: object, kernel: Kernel) {
    return { product: produce(field, output, kernel) };
  },

  /** Gives the reference as far as it got in this slice. */
  extend(
    order: { reference: Reference; until: number; room: number },
    _progress: object,
    kernel: Kernel,
    shouldPause: () => boolean,
  ) {
    reserve(order.reference, order.room, true);
    growReference(order.reference, order.until, kernel, shouldPause);
    return order.reference;
  },

  point: examinePoint,
  survey: carryOutSurvey,
};

export type TaskName = keyof typeof tasks;
export type OrderOf<Name extends TaskName> = Parameters<(typeof tasks)[Name]>[0];
export type ResultOf<Name extends TaskName> = ReturnType<(typeof tasks)[Name]>;

export interface Slice<Name extends TaskName = TaskName> {
  readonly task: Name;
  readonly order: OrderOf<Name>;
  readonly progress: object;
  readonly milliseconds: number;
}

/** A slice as it is posted, with buffers for the worker to use again. */
export interface Message {
  readonly slice: Slice;
  readonly spares: readonly ArrayBuffer[];
}

export interface SliceEnd<Name extends TaskName = TaskName> {
  readonly result: ResultOf<Name>;
  /** Present unless the task is done. */
  readonly progress?: object;
}

/** The buffers in a message that can move to the other thread without being copied. */
export function buffersIn(value: unknown, found = new Set<ArrayBuffer>()): Set<ArrayBuffer> {
  if (ArrayBuffer.isView(value)) {
    if (value.buffer instanceof ArrayBuffer) found.add(value.buffer);
  } else if (typeof value === 'object' && value !== null && !Array.isArray(value)) {
    for (const member of Object.values(value)) buffersIn(member, found);
  }
  return found;
}
