// The worker's side of shared memory. A workspace is the slot that a worker has been lent for the current slice. A task
// keeps there either its large arrays (`takeBytes`) or the growing table of an orbit (`roomyTable`). Code that runs
// outside a worker, such as `mandeltile point`, has no workspace and gets ordinary memory.
import { aligned } from './arena.js';

const NUMBER_BYTES = Float64Array.BYTES_PER_ELEMENT;

export interface Workspace {
  readonly bytes: Uint8Array;
  used: number;
  /**
   * Set when a table has outgrown the workspace. The task has to pause, and resumes in a slot of at least this size.
   */
  wantedBytes?: number;
}

let lent: Workspace | undefined;

export function withWorkspace<Result>(workspace: Workspace | undefined, work: () => Result): Result {
  lent = workspace;
  try {
    return work();
  } finally {
    lent = undefined;
  }
}

/**
 * Allocates bytes in the workspace, which are not zeroed. A task has to take all that it needs in its first slice,
 * because every slice allocates from the start of the workspace again.
 */
export function takeBytes(size: number): Uint8Array {
  if (!lent) return new Uint8Array(size);
  const start = lent.used;
  if (start + size > lent.bytes.length) throw new RangeError('a task needs more than its workspace');
  lent.used += aligned(size);
  return lent.bytes.subarray(start, start + size);
}

/**
 * Grows a table to at least `length` numbers, keeping its content and filling the rest with 0. Gives `full` if that
 * would take over `mostBytes`, and `wait` if the workspace is too small. After `wait` the task has to pause, and call
 * this again at the start of its next slice, which moves the table to the new slot.
 */
export function roomyTable(table: Float64Array, length: number, mostBytes: number): Float64Array | 'full' | 'wait' {
  const size = NUMBER_BYTES * Math.max(length, table.length);
  if (size > mostBytes) return 'full';
  if (lent && size > lent.bytes.length) {
    lent.wantedBytes = size;
    return 'wait';
  }
  const { buffer, byteOffset } = lent?.bytes ?? (size > table.buffer.byteLength ? new Uint8Array(2 * size) : table);
  const roomy = new Float64Array(buffer, byteOffset, size / NUMBER_BYTES);
  if (buffer !== table.buffer || byteOffset !== table.byteOffset) roomy.set(table);
  return roomy.fill(0, table.length);
}
