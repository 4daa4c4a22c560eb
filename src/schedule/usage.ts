import { LRUCache } from 'lru-cache';

/** Short, so that a heavy user is held up by a newcomer for a second at most. */
const HALF_LIFE_MS = 1000;
const MOST_CLIENTS = 10_000;

/** The time of workers and encoders that each client has had lately. */
export class Usage {
  private readonly accounts = new LRUCache<string, { milliseconds: number; at: number }>({ max: MOST_CLIENTS });

  of(client: string, now = performance.now()): number {
    const account = this.accounts.peek(client);
    return account ? account.milliseconds * 2 ** ((account.at - now) / HALF_LIFE_MS) : 0;
  }

  charge(client: string, milliseconds: number, at = performance.now()): void {
    this.accounts.set(client, { milliseconds: this.of(client, at) + milliseconds, at });
  }
}
