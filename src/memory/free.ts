import { MessageChannel } from 'node:worker_threads';

const { port1: closed } = new MessageChannel();
closed.close();

/**
 * Frees pixels at once, by posting them to a closed port. Left to the collector, a thread would sit on 64 MB of them,
 * and then stop for a full collection. Nothing may use their buffer after this.
 */
export function free({ buffer }: Uint8Array): void {
  if (buffer instanceof ArrayBuffer) closed.postMessage(null, [buffer]);
}
