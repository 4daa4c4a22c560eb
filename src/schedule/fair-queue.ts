/** A slice of work that waits for a worker. */
export interface Waiter {
  /** 0 for work that may yet prove cheap, and higher for work that has had ever more time. */
  readonly tier: number;
  /** When its work arrived. */
  readonly serial: number;
}

interface Account<Item> {
  readonly waiting: Set<Item>;
  /** The worker time that the client has had, on the queue's clock. */
  served: number;
  works: number;
  lastTier: number;
  /** Whether the next new work is taken from the end of the line. */
  takesNewest: boolean;
}

/**
 * Decides whose slice runs next. The client that has had the least worker time goes first. Within a client,
 * new work alternates with work that has proved expensive, so that neither holds up the other. New work is
 * taken from both ends in turn: a caching proxy does not pass on that a user has left, so the oldest requests
 * may be for views that are long gone.
 */
export class FairQueue<Item extends Waiter> {
  private readonly accounts = new Map<string, Account<Item>>();
  /** A newcomer starts level with the client that was served last, not with a credit. */
  private clock = 0;

  /** A client's account lasts while it has work, also between that work's slices. */
  open(client: string): void {
    const account = this.accounts.get(client) ?? {
      waiting: new Set(),
      served: this.clock,
      works: 0,
      lastTier: 1,
      takesNewest: false,
    };
    account.works++;
    this.accounts.set(client, account);
  }

  close(client: string): void {
    const account = this.accounts.get(client);
    if (account && --account.works === 0) this.accounts.delete(client);
  }

  add(client: string, item: Item): void {
    this.accounts.get(client)?.waiting.add(item);
  }

  remove(client: string, item: Item): void {
    this.accounts.get(client)?.waiting.delete(item);
  }

  charge(client: string, milliseconds: number): void {
    const account = this.accounts.get(client);
    if (account) account.served = Math.max(account.served, this.clock) + milliseconds;
  }

  take(): Item | undefined {
    let next: Account<Item> | undefined;
    for (const account of this.accounts.values()) {
      if (account.waiting.size > 0 && (!next || account.served < next.served)) next = account;
    }
    if (!next) return undefined;
    const { waiting, lastTier, takesNewest } = next;
    const rank = ({ tier }: Item) => (tier === 0 && lastTier === 0 ? Number.MAX_VALUE : tier);
    const place = ({ tier, serial }: Item) => (tier === 0 && takesNewest ? -serial : serial);
    const item = [...waiting].reduce((a, b) => ((rank(a) - rank(b) || place(a) - place(b)) <= 0 ? a : b));
    waiting.delete(item);
    next.lastTier = item.tier;
    if (item.tier === 0) next.takesNewest = !takesNewest;
    this.clock = Math.max(this.clock, next.served);
    return item;
  }
}
