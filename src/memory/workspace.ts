// The slot that a worker has been lent for one slice. A task keeps there all its large arrays, or the table of its orbit.
// Code that runs without one, such as the command line's single point, gets ordinary memory.
import { aligned } from './arena.js';

const NUMBER_BYTES = Float64Array.BYTES_PER_ELEMENT;

export interface Workspace {
  readonly bytes: Uint8Array;
  used: number;
  /** Set when a table has outgrown it. The task then has to pause, and goes on in a slot of at least this size. */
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

/** Its content is arbitrary. A task has to take all that it needs in its first slice. */
export function takeBytes(size: number): Uint8Array {
  if (!lent) return new Uint8Array(size);
  const start = lent.used;
  if (start + size > lent.bytes.length) throw new RangeError('a task needs more than its workspace');
  lent.used += aligned(size);
  return lent.bytes.subarray(start, start + size);
}

/**
 * The same table with room for `length` numbers, the new ones being 0. It is `full` if that takes over `mostBytes`.
 * After `wait`, ask again first thing in the next slice: that moves the table to its new slot.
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
