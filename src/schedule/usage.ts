import { LRUCache } from 'lru-cache';
import type { Caller } from './caller.js';

/** Short, so that a newcomer does not hold up a heavy user for long. */
const HALF_LIFE_MS = 1000;
/** Time counts for more in a render that has had much: once more for each `stepMs`, up to `most` times. */
const PENALTY = { stepMs: 200, most: 8 };
const MOST_CLIENTS = 10_000;

/** The time of workers and encoders that each client has had lately. */
export class Usage {
  private readonly accounts = new LRUCache<string, { milliseconds: number; at: number }>({ max: MOST_CLIENTS });

  of(client: string, now = performance.now()): number {
    const account = this.accounts.peek(client);
    return account ? account.milliseconds * 2 ** ((account.at - now) / HALF_LIFE_MS) : 0;
  }

  charge(caller: Caller, milliseconds: number, at = performance.now()): void {
    const { client, spentMs } = caller;
    if (spentMs !== undefined) caller.spentMs = spentMs + milliseconds;
    if (caller.isBackground) return;
    const penalty = Math.min(PENALTY.most, 1 + Math.floor((caller.spentMs ?? 0) / PENALTY.stepMs));
    this.accounts.set(client, { milliseconds: this.of(client, at) + penalty * milliseconds, at });
  }
}
