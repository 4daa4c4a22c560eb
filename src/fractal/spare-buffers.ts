// Buffers that this thread is done with. A fresh one costs a page fault every 4 KB, and V8 answers every 64 MB of
// dropped ones with a full collection, which together would double the cost of a cheap tile.

const MOST_BYTES = 16 * 2 ** 20;

/** The oldest first. */
const spares: ArrayBuffer[] = [];

/** Its content is arbitrary. */
export function takeBuffer(bytes: number): ArrayBuffer {
  const at = spares.findLastIndex(({ byteLength }) => byteLength === bytes);
  return at < 0 ? new ArrayBuffer(bytes) : spares.splice(at, 1)[0];
}

/** Nothing may use the buffer after this. */
export function giveBuffer(buffer: ArrayBufferLike): void {
  if (!(buffer instanceof ArrayBuffer) || buffer.byteLength > MOST_BYTES / 4) return;
  spares.push(buffer);
  while (spares.length > 32 || spares.reduce((sum, { byteLength }) => sum + byteLength, 0) > MOST_BYTES) spares.shift();
}

/** For the thread that only ever receives buffers, to send them back. */
export function takeSomeBuffers(): ArrayBuffer[] {
  return spares.splice(0, 3);
}
