// The scheduler admits renders, merges equal ones, stops them at their deadline, and shares the budget (budget.ts)
// between clients. Taking from the budget gives a `Release` function. Whoever takes memory calls that function only
// when the memory is really free, so the budget's counts are true.
import { setMaxListeners } from 'node:events';
import { setTimeout as delay } from 'node:timers/promises';
import type { Release } from '../memory/arena.js';
import type { Memory } from '../memory/memory.js';
import { abortable } from './abortable.js';
import { type Bounds, type Budget, createBudget, type Weight } from './budget.js';
import { type Caller, DeadlineError, OverloadedError } from './caller.js';
import type { TaskTable, Workers } from './slice.js';
import { Turn } from './turn.js';

/** The work that answers a request: a tile, an image, or a report on a point or a nucleus. */
export interface Render<Result> {
  /** Callers with equal keys share one render. */
  readonly key: string;
  /** The peak memory of its result, which is reserved from the supply of that weight before the render starts. */
  readonly memory?: { readonly weight: Weight; readonly bytes: number };
  /** Whether a retry continues from where the render was stopped. The message about a missed deadline says so. */
  readonly resumes?: boolean;
  start(caller: Caller): Promise<Result>;
}

/**
 * A render under way, which all requests with its key wait for. It acts as the caller of its own computations, so that
 * these go on until the last request has left.
 */
interface SharedRender extends Caller {
  isBackground?: boolean;
  readonly controller: AbortController;
  waiters: number;
  spentMs: number;
}

/** The interval at which waiting claims are checked against their deadlines. */
const WATCH_MS = 200;
/**
 * A render that misses its deadline after working for less than this share of the time was mostly waiting. It is
 * reported as an overload, and not as too slow.
 */
const FAIR_SHARE = 1 / 8;
/** How long a render that finds no memory waits before its second and last try. */
const LAST_ANSWER_MS = 5;

export class Scheduler<Tasks extends TaskTable> {
  readonly budget: Budget;
  readonly counts = { shared: 0, refused: 0, cancelled: 0, late: 0 };
  private readonly underWay = new Map<string, { shared: SharedRender; result: Promise<unknown> }>();
  private readonly watch: NodeJS.Timeout;

  constructor(
    private readonly bounds: Bounds,
    private readonly memory: Memory,
    private readonly pool: Workers<Tasks>,
  ) {
    this.budget = createBudget(bounds);
    const { workers, encoders, seats, orbits } = this.budget;
    const awaited = [workers, orbits, this.budget.memory.light, ...Object.values(encoders), ...Object.values(seats)];
    this.watch = setInterval(() => {
      for (const supply of awaited) supply.refuseHopeless();
    }, WATCH_MS).unref();
  }

  /** The number of renders that wait or run. */
  get depth(): number {
    return this.underWay.size;
  }

  /**
   * Starts a render, or joins the one with the same key. It stops at its deadline, or when its last waiter has left.
   */
  async admit<Result>(render: Render<Result>, caller: Caller): Promise<Result> {
    caller.signal.throwIfAborted();
    const { shared, result } = this.underWay.get(render.key) ?? this.start(render, caller);
    if (shared.waiters++ > 0) this.counts.shared++;
    shared.isBackground &&= caller.isBackground;
    return abortable<Result>(caller.signal, (resolve, reject) => {
      (result as Promise<Result>).then(resolve, reject);
      return () => {
        if (--shared.waiters > 0 || this.underWay.get(render.key)?.shared !== shared) return;
        this.counts.cancelled++;
        shared.controller.abort(caller.signal.reason);
      };
    });
  }

  /** Runs one computation, such as a piece. `perform` gets workers through a new turn, which is released at the end. */
  compute<Result>(caller: Caller, perform: (turn: Turn<Tasks>) => Promise<Result>): Promise<Result> {
    const turn = new Turn(caller, this.budget, this.memory, this.pool);
    return perform(turn).finally(() => turn.letGo());
  }

  /** Waits for an encoder of this weight, runs `encode`, and charges its time to the caller. */
  async encode<Result>(caller: Caller, weight: Weight, encode: () => Promise<Result>): Promise<Result> {
    const release = await this.budget.encoders[weight].take(caller);
    const started = performance.now();
    return encode().finally(() => {
      this.budget.usage.charge(caller, performance.now() - started);
      release();
    });
  }

  /** Reserves memory for a finished answer until the client has read it. Throws if there is no room. */
  holdAnswer(client: string, weight: Weight, bytes: number): Release {
    // Light answers count under a separate name. Otherwise a client's waiting renders could take its whole share, and
    // its finished ones would be refused.
    const account = weight === 'light' ? `${client} reading` : client;
    return this.budget.memory[weight].tryTake(account, bytes) ?? this.refuse('too many answers are waiting to be read');
  }

  close(reason: Error): void {
    clearInterval(this.watch);
    for (const { shared } of this.underWay.values()) shared.controller.abort(reason);
  }

  private refuse(cause: string): never {
    this.counts.refused++;
    throw new OverloadedError(`${cause}; try again in a moment`);
  }

  private start(
    render: Render<unknown>,
    { client, isBackground }: Caller,
  ): { shared: SharedRender; result: Promise<unknown> } {
    const leavePlace = this.budget.places.tryTake(client) ?? this.refuse('too many renders are waiting');
    const controller = new AbortController();
    const { signal } = controller;
    setMaxListeners(0, signal);
    const milliseconds = 1000 * this.bounds.deadline;
    const deadlineAt = milliseconds > 0 ? performance.now() + milliseconds : undefined;
    const shared: SharedRender = { client, signal, isBackground, deadlineAt, controller, waiters: 0, spentMs: 0 };
    const timer = deadlineAt && setTimeout(() => controller.abort(this.lateness(shared, render)), milliseconds);
    const end = () => {
      clearTimeout(timer);
      this.underWay.delete(render.key);
      leavePlace();
    };
    const result = abortable(signal, (resolve) => {
      this.run(render, shared).then(
        (value) => {
          if (!signal.aborted) end();
          resolve(value);
        },
        (error) => {
          if (!signal.aborted && error instanceof OverloadedError) this.counts.refused++;
          // Aborting rejects the result, and stops the render's other pieces, which are of no use now.
          controller.abort(error);
        },
      );
      return end;
    });
    this.underWay.set(render.key, { shared, result });
    return { shared, result };
  }

  /**
   * Reserves a render's memory and runs it. After an abort the memory stays reserved until the work has really stopped,
   * because an encoder cannot be interrupted.
   */
  private async run({ memory, start }: Render<unknown>, shared: SharedRender): Promise<unknown> {
    if (!memory) return start(shared);
    const { client, isBackground } = shared;
    const supply = this.budget.memory[memory.weight];
    // Only an ordinary light render waits for memory; the others get it at once or are refused. Background work counts
    // under a separate name, so that it does not use up its client's share.
    const account = isBackground ? `${client} ahead` : client;
    const waits = memory.weight === 'light' && !isBackground;
    let release = waits ? await supply.take(shared, memory.bytes) : supply.tryTake(account, memory.bytes);
    if (!release) {
      // A client's next request can be read just before the end of its last answer is noticed.
      await delay(LAST_ANSWER_MS);
      release = supply.tryTake(account, memory.bytes);
    }
    if (!release) throw new OverloadedError('too many large images are being drawn or sent; try again in a moment');
    return start(shared).finally(release);
  }

  /** Counts a render that has missed its deadline, and gives the error to answer with. */
  private lateness({ spentMs }: SharedRender, { resumes }: Render<unknown>): Error {
    const { deadline } = this.bounds;
    const wasKeptWaiting = spentMs < FAIR_SHARE * 1000 * deadline;
    this.counts[wasKeptWaiting ? 'refused' : 'late']++;
    return wasKeptWaiting
      ? new OverloadedError(`the render did not get its turn within ${deadline} s; try again in a moment`)
      : new DeadlineError(
          `the render took over ${deadline} s${resumes ? '; a prompt retry goes on from where it was' : ''}`,
        );
  }
}
