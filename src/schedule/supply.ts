// A supply is a limited amount of one resource, such as workers or bytes, that clients share. A claim is a request for
// some of it. Each client's claims wait in a line of their own, and the client who has used the least time lately (see
// usage.ts) is served next.
import { once, type Release } from '../memory/arena.js';
import { abortable } from './abortable.js';
import { type Caller, OverloadedError } from './caller.js';
import type { Usage } from './usage.js';

interface Claim {
  readonly caller: Caller;
  readonly amount: number;
  readonly since: number;
  readonly delay: number;
  grant(release: Release): void;
  refuse(error: Error): void;
}

interface Line {
  /** Sorted by `since + delay`. */
  readonly claims: Claim[];
  readonly since: number;
  /** The claims that have been granted since the line formed. */
  served: number;
}

/**
 * Background work is refused once it has waited this long, because a CDN may be holding an ordinary request for the
 * same URL until this one is answered.
 */
const BACKGROUND_PATIENCE_MS = 1000;
/** A line's speed is trusted only once the line has existed for this share of the time that a claim has left. */
const LEAST_OBSERVED_SHARE = 1 / 20;

export class Supply {
  used = 0;
  private readonly held = new Map<string, number>();
  private readonly lines = new Map<string, Line>();

  /**
   * A `kept` resource, such as memory, is held for long, so a client may hold no more of it than stays free for the
   * others. A `passed` resource, such as a worker, comes back soon, so one client may hold all of it.
   */
  constructor(
    readonly total: number,
    private readonly kind: 'kept' | 'passed',
    private readonly usage: Usage,
  ) {}

  /** Takes an amount without waiting. Gives undefined if it does not fit. */
  tryTake(client: string, amount = 1, isBackground = false): Release | undefined {
    return this.fits(client, amount, isBackground) ? this.seize(client, amount) : undefined;
  }

  /** Takes an amount even if it does not fit. This is for counting what is already in use. */
  seize(client: string, amount: number): Release {
    this.count(client, amount);
    return once(() => {
      this.count(client, -amount);
      this.serve();
    });
  }

  /** Waits for an amount. For `delay` milliseconds, the client's newer claims may go before this one. */
  take(caller: Caller, amount = 1, delay = 0): Promise<Release> {
    return abortable(caller.signal, (grant, refuse) => {
      const claim = { caller, amount, since: performance.now(), delay, grant, refuse };
      const line = this.lines.get(caller.client) ?? { claims: [], since: claim.since, served: 0 };
      const before = line.claims.findLastIndex((other) => other.since + other.delay <= claim.since + delay);
      line.claims.splice(before + 1, 0, claim);
      this.lines.set(caller.client, line);
      this.serve();
      return () => this.remove(claim);
    });
  }

  /**
   * Offers the share that `client` holds to another client, and returns whether one took it. The caller must then
   * release its share, because the supply is over its total until it does.
   *
   * A waiting claim qualifies if it is not background work, its render has used less than `mostMs`, and its client
   * holds none of this supply and has used less than half as much time lately as `client`. The claim whose render has
   * used least is granted.
   */
  passOn(client: string, mostMs: number): boolean {
    const spentBy = ({ caller }: Claim) => caller.spentMs ?? 0;
    const qualifies = ({ caller }: Claim) =>
      !this.held.has(caller.client) && !caller.isBackground && 2 * this.usage.of(caller.client) < this.usage.of(client);
    const [chosen] = [...this.lines.values()]
      .map(headOf)
      .filter((claim) => spentBy(claim) < mostMs && qualifies(claim))
      .sort((a, b) => spentBy(a) - spentBy(b));
    if (chosen) this.grant(chosen);
    return chosen !== undefined;
  }

  /**
   * Refuses the claims that would miss their deadline if their line went on at its average speed so far, and the
   * background claims that have waited too long.
   */
  refuseHopeless(now = performance.now()): void {
    for (const { claims, since, served } of this.lines.values()) {
      const msPerClaim = (now - since) / (served + 1);
      const hopeless = claims.filter(
        ({ caller: { deadlineAt = Number.POSITIVE_INFINITY, isBackground }, ...claim }, place) =>
          isBackground
            ? now - claim.since > BACKGROUND_PATIENCE_MS
            : now - since > LEAST_OBSERVED_SHARE * (deadlineAt - now) && now + (place + 1) * msPerClaim > deadlineAt,
      );
      for (const claim of hopeless) {
        this.remove(claim);
        claim.refuse(new OverloadedError('the server is too busy to get to this in time; try again in a moment'));
      }
    }
  }

  /**
   * Whether an amount can be granted now. An unused supply grants any amount, even one over its total. Background work
   * has to leave one more unit free, for a client that arrives later.
   */
  private fits(client: string, amount: number, isBackground?: boolean): boolean {
    const held = this.kind === 'kept' ? (this.held.get(client) ?? 0) : 0;
    return this.used === 0 || held + amount + (isBackground ? 1 : 0) <= this.total - this.used;
  }

  private serve(): void {
    for (let claim = this.next(); claim; claim = this.next()) this.grant(claim);
  }

  private grant(claim: Claim): void {
    (this.lines.get(claim.caller.client) as Line).served++;
    this.remove(claim);
    claim.grant(this.seize(claim.caller.client, claim.amount));
  }

  /** The claim to grant next: of those that fit, the one whose client has used least. Background work comes last. */
  private next(): Claim | undefined {
    let [best, least]: [Claim | undefined, number] = [undefined, Number.POSITIVE_INFINITY];
    const now = performance.now();
    for (const [client, line] of this.used < this.total ? this.lines : []) {
      const claim = headOf(line);
      const used = claim.caller.isBackground ? Number.MAX_VALUE : this.usage.of(client, now);
      if (used < least && this.fits(client, claim.amount, claim.caller.isBackground)) [best, least] = [claim, used];
    }
    return best;
  }

  private remove(claim: Claim): void {
    const { claims } = this.lines.get(claim.caller.client) as Line;
    claims.splice(claims.indexOf(claim), 1);
    if (claims.length === 0) this.lines.delete(claim.caller.client);
  }

  private count(client: string, change: number): void {
    this.used += change;
    const held = (this.held.get(client) ?? 0) + change;
    if (held > 0) this.held.set(client, held);
    else this.held.delete(client);
  }
}

/**
 * The next claim of one client's line. Background claims come last, and claims without a delay are served oldest and
 * newest alternately. A caching proxy does not tell us when a user has left, so the oldest claims may be for views that
 * nobody is looking at any more.
 */
function headOf({ claims, served }: Line): Claim {
  const first = claims.find(({ caller }) => !caller.isBackground) ?? claims[0];
  const isNew = ({ delay, caller }: Claim) => delay === 0 && !caller.isBackground;
  return (served % 2 === 1 && isNew(first) && claims.findLast(isNew)) || first;
}
