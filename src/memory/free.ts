import { MessageChannel } from 'node:worker_threads';

const { port1: closed } = new MessageChannel();
closed.close();

/**
 * Frees a buffer of pixels at once, by transferring it to a closed port. Nothing may use the buffer afterwards. Without
 * this, V8 lets 64 MB of dead buffers pile up in a thread, and then stops it for a full garbage collection.
 */
export function free({ buffer }: Uint8Array): void {
  if (buffer instanceof ArrayBuffer) closed.postMessage(null, [buffer]);
}
