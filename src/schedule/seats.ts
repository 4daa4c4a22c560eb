import { abortable } from './abortable.js';

/** A limited number of seats. A free one goes to the waiting client that holds the fewest. */
export class Seats {
  private taken = 0;
  private readonly held = new Map<string, number>();
  private readonly waiting = new Set<{ client: string; grant(): void }>();

  constructor(
    private readonly total: number,
    private readonly perClient: number,
  ) {}

  tryTake(client: string): boolean {
    if (this.taken >= this.total || this.heldBy(client) >= this.perClient) return false;
    this.count(client, 1);
    return true;
  }

  async take(client: string, signal: AbortSignal): Promise<void> {
    if (this.tryTake(client)) return;
    await abortable<void>(signal, (grant) => {
      const waiter = { client, grant };
      this.waiting.add(waiter);
      return () => this.waiting.delete(waiter);
    });
  }

  release(client: string): void {
    this.count(client, -1);
    let next: { client: string; grant(): void } | undefined;
    for (const waiter of this.waiting) {
      if (!next || this.heldBy(waiter.client) < this.heldBy(next.client)) next = waiter;
    }
    if (!next || !this.tryTake(next.client)) return;
    this.waiting.delete(next);
    next.grant();
  }

  private heldBy(client: string): number {
    return this.held.get(client) ?? 0;
  }

  private count(client: string, change: number): void {
    this.taken += change;
    const held = this.heldBy(client) + change;
    if (held > 0) this.held.set(client, held);
    else this.held.delete(client);
  }
}
