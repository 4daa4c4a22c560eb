// An answer takes memory until the client has read it, so it counts against the scheduler's budget until then.
import type { ServerResponse } from 'node:http';
import type { Release } from '../memory/arena.js';
import { whenClosed } from './caller.js';
import type { ServerSettings } from './settings.js';

/** A reader that takes a byte now and then is cut off after this many client timeouts. */
const MOST_TIMEOUTS = 15;

/** Calls `release` when a response has been sent, and disconnects a client that has stopped reading it. */
export function holdUntilRead(response: ServerResponse, release: Release, { clientTimeout }: ServerSettings): void {
  const { socket } = response.req;
  const cutOff = () => socket.destroy();
  // A socket's timer starts again whenever a part of a write has gone out.
  response.setTimeout?.(1000 * clientTimeout, cutOff);
  const patience = setTimeout(cutOff, 1000 * MOST_TIMEOUTS * clientTimeout).unref();
  whenClosed(response, () => {
    clearTimeout(patience);
    release();
  });
}
