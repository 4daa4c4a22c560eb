import { setMaxListeners } from 'node:events';
import { abortable } from './abortable.js';
import { Allowance, OverloadedError } from './allowance.js';
import type { Caller } from './scheduler.js';

export class DeadlineError extends Error {
  override readonly name = 'DeadlineError';
}

/** Among more renders than this, one that misses its deadline was kept waiting, and need not be slow itself. */
const CROWD_PER_WORKER = 16;

interface Flight {
  readonly controller: AbortController;
  readonly result: Promise<unknown>;
  waiters: number;
}

export interface Bounds {
  /** The most renders that wait or run. */
  readonly queue: number;
  readonly workers: number;
  /** In seconds; 0 for none. */
  readonly deadline: number;
}

/**
 * Lets renders in, up to a bound, and lets callers share one that is under way. A render stops at its deadline,
 * or when its last waiter has left. (lru-cache's own `fetch` would stop it when the first one does.)
 */
export class Admission {
  private readonly flights = new Map<unknown, Flight>();
  private readonly places: Allowance;
  readonly counts = { shared: 0, refused: 0, cancelled: 0, late: 0 };

  constructor(private readonly bounds: Bounds) {
    this.places = new Allowance(bounds.queue);
  }

  get depth(): number {
    return this.flights.size;
  }

  /** Resolves when all that is under way now has ended. */
  async settled(): Promise<void> {
    await Promise.allSettled([...this.flights.values()].map(({ result }) => result));
  }

  abortAll(reason: Error): void {
    for (const { controller } of this.flights.values()) controller.abort(reason);
  }

  /** Callers with equal keys get the same result. */
  async join<Result>(
    key: unknown,
    { client, signal }: Caller,
    start: (caller: Caller) => Promise<Result>,
  ): Promise<Result> {
    signal.throwIfAborted();
    const flight = this.flights.get(key) ?? this.launch(key, client, start);
    if (flight.waiters++ > 0) this.counts.shared++;
    return abortable<Result>(signal, (resolve, reject) => {
      (flight.result as Promise<Result>).then(resolve, reject);
      return () => {
        if (--flight.waiters > 0 || this.flights.get(key) !== flight) return;
        this.counts.cancelled++;
        flight.controller.abort(signal.reason);
      };
    });
  }

  private launch(key: unknown, client: string, start: (caller: Caller) => Promise<unknown>): Flight {
    const release = this.places.take(client, 1);
    if (!release) {
      this.counts.refused++;
      throw new OverloadedError('too many renders are waiting; try again in a moment');
    }
    const controller = new AbortController();
    const { signal } = controller;
    setMaxListeners(0, signal);
    const { deadline } = this.bounds;
    const depthAtLaunch = this.depth;
    const expire = () => {
      const isCrowded = Math.max(depthAtLaunch, this.depth) > CROWD_PER_WORKER * this.bounds.workers;
      this.counts[isCrowded ? 'refused' : 'late']++;
      controller.abort(
        isCrowded
          ? new OverloadedError(`the render did not get its turn within ${deadline} s; try again in a moment`)
          : new DeadlineError(`the render took over ${deadline} s; a retry goes on from the orbit computed so far`),
      );
    };
    const timer = deadline > 0 ? setTimeout(expire, 1000 * deadline) : undefined;
    const land = () => {
      clearTimeout(timer);
      this.flights.delete(key);
      release();
    };
    const result = abortable(signal, (resolve, reject) => {
      start({ client, signal })
        .finally(() => signal.aborted || land())
        .then(resolve, (error) => {
          reject(error);
          // The other pieces of a render that failed are of no use.
          controller.abort(error);
        });
      return land;
    });
    const flight = { controller, result, waiters: 0 };
    this.flights.set(key, flight);
    return flight;
  }
}
