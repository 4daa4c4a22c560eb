import { LRUCache } from 'lru-cache';
import type { Caller } from './caller.js';

/** A client's usage halves in this time. It is short, so that a busy client does not wait long behind a new one. */
const HALF_LIFE_MS = 1000;
/**
 * Time in a slow render is charged at a multiple, which rises by 1 for each `stepMs` that the render has used, up to
 * `most`.
 */
const PENALTY = { stepMs: 200, most: 8 };
const MOST_CLIENTS = 10_000;

/** The worker and encoder time that each client has used lately, which decides who is served next. */
export class Usage {
  private readonly accounts = new LRUCache<string, { milliseconds: number; at: number }>({ max: MOST_CLIENTS });

  of(client: string, now = performance.now()): number {
    const account = this.accounts.peek(client);
    return account ? account.milliseconds * 2 ** ((account.at - now) / HALF_LIFE_MS) : 0;
  }

  /** Adds time to the caller's render and, unless it is background work, to its client's usage. */
  charge(caller: Caller, milliseconds: number, at = performance.now()): void {
    const { client, spentMs } = caller;
    if (spentMs !== undefined) caller.spentMs = spentMs + milliseconds;
    if (caller.isBackground) return;
    const penalty = Math.min(PENALTY.most, 1 + Math.floor((caller.spentMs ?? 0) / PENALTY.stepMs));
    this.accounts.set(client, { milliseconds: this.of(client, at) + penalty * milliseconds, at });
  }
}
