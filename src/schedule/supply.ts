// A bounded amount of something, and the lines in which clients wait for it.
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
  /** In the order of `since + delay`. */
  readonly claims: Claim[];
  readonly since: number;
  served: number;
}

/** Background work is refused once it has waited this long. A CDN may have put an ordinary request behind it. */
const BACKGROUND_PATIENCE_MS = 1000;
/** A line's pace is judged once it has stood for this share of the time that a claim has left. */
const LEAST_WATCH = 1 / 20;

export class Supply {
  used = 0;
  private readonly held = new Map<string, number>();
  private readonly lines = new Map<string, Line>();

  /** Of what is `kept` for long, a client may hold no more than it leaves free. What is `passed` on soon, it may have all of. */
  constructor(
    readonly total: number,
    private readonly kind: 'kept' | 'passed',
    private readonly usage: Usage,
  ) {}

  /** Takes an amount now, or not at all. */
  tryTake(client: string, amount = 1, isBackground = false): Release | undefined {
    return this.fits(client, amount, isBackground) ? this.seize(client, amount) : undefined;
  }

  /** Counts what is in use already, whether or not it fits. */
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
   * Grants a claim ahead of its turn, if one waits whose client holds none and has used far less than this one, and whose
   * render has had less than `mostMs`. This client must then hand back as much.
   */
  passOn(client: string, mostMs: number): boolean {
    const spentBy = ({ caller }: Claim) => caller.spentMs ?? 0;
    const isOwed = ({ caller }: Claim) =>
      !this.held.has(caller.client) && !caller.isBackground && 2 * this.usage.of(caller.client) < this.usage.of(client);
    const [heir] = [...this.lines.values()]
      .map(headOf)
      .filter((claim) => spentBy(claim) < mostMs && isOwed(claim))
      .sort((a, b) => spentBy(a) - spentBy(b));
    if (heir) this.grant(heir);
    return heir !== undefined;
  }

  /** Refuses the claims that their line, at the pace that it has had, would not reach before their deadline. */
  refuseHopeless(now = performance.now()): void {
    for (const { claims, since, served } of this.lines.values()) {
      const pace = (now - since) / (served + 1);
      const hopeless = claims.filter(
        ({ caller: { deadlineAt = Number.POSITIVE_INFINITY, isBackground }, ...claim }, place) =>
          isBackground
            ? now - claim.since > BACKGROUND_PATIENCE_MS
            : now - since > LEAST_WATCH * (deadlineAt - now) && now + (place + 1) * pace > deadlineAt,
      );
      for (const claim of hopeless) {
        this.remove(claim);
        claim.refuse(new OverloadedError('the server is too busy to get to this in time; try again in a moment'));
      }
    }
  }

  /** Alone, any amount fits. Background work leaves room for a newcomer. */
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

  /** That of the client who has used least. Background work comes after all other. */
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
 * Claims without a delay are taken from both ends in turn. A caching proxy does not pass on that a user has left, so
 * the oldest may be for views that are long gone.
 */
function headOf({ claims, served }: Line): Claim {
  const first = claims.find(({ caller }) => !caller.isBackground) ?? claims[0];
  const isNew = ({ delay, caller }: Claim) => delay === 0 && !caller.isBackground;
  return (served % 2 === 1 && isNew(first) && claims.findLast(isNew)) || first;
}
