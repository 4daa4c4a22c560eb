/** There is no room for more work just now. */
export class OverloadedError extends Error {
  override readonly name = 'OverloadedError';
}

/** A bounded amount to share. A client may hold no more than it leaves free, so newcomers find room until the very end. */
export class Allowance {
  private used = 0;
  private readonly held = new Map<string, number>();

  constructor(private readonly total: number) {}

  /** Gives the function that hands the amount back, or undefined if there is no room. Alone, any amount fits. */
  take(client: string, amount: number): (() => void) | undefined {
    if (this.used > 0 && (this.held.get(client) ?? 0) + amount > this.total - this.used) return undefined;
    this.count(client, amount);
    return () => this.count(client, -amount);
  }

  private count(client: string, change: number): void {
    this.used += change;
    const held = (this.held.get(client) ?? 0) + change;
    if (held > 0) this.held.set(client, held);
    else this.held.delete(client);
  }
}
