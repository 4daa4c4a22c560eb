// Shares the budget between clients. Whatever is taken from it comes with the function that hands it back, and
// whoever holds that function owns the memory that it stands for.
import { setMaxListeners } from 'node:events';
import type { Release } from '../memory/arena.js';
import type { Memory } from '../memory/memory.js';
import { abortable } from './abortable.js';
import { type Bounds, type Budget, createBudget, type Weight } from './budget.js';
import { type Caller, DeadlineError, OverloadedError } from './caller.js';
import type { TaskTable, Workers } from './slice.js';
import { Turn } from './turn.js';

export interface Render<Result> {
  /** Callers with equal keys share one render. */
  readonly key: string;
  /** The most that its result takes while it is made, and in which weight. */
  readonly memory?: { readonly weight: Weight; readonly bytes: number };
  /** Whether a retry goes on from where it was cut short. */
  readonly resumes?: boolean;
  start(caller: Caller): Promise<Result>;
}

/** A render under way. It is the caller of its own work, for all who wait for it. */
interface SharedRender extends Caller {
  isBackground?: boolean;
  readonly controller: AbortController;
  waiters: number;
  spentMs: number;
}

const WATCH_MS = 200;
/** A render that misses its deadline with less than this share of it in worker time was kept waiting, and is not slow itself. */
const FAIR_SHARE = 1 / 8;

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

  get depth(): number {
    return this.underWay.size;
  }

  /** Starts a render, or joins it. It stops at its deadline, or when its last waiter has left. */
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

  /** Runs a piece of work on the workers. */
  compute<Result>(caller: Caller, perform: (turn: Turn<Tasks>) => Promise<Result>): Promise<Result> {
    const turn = new Turn(caller, this.budget, this.memory, this.pool);
    return perform(turn).finally(() => turn.letGo());
  }

  async encode<Result>(caller: Caller, weight: Weight, encode: () => Promise<Result>): Promise<Result> {
    const release = await this.budget.encoders[weight].take(caller);
    const started = performance.now();
    return encode().finally(() => {
      this.budget.usage.charge(caller, performance.now() - started);
      release();
    });
  }

  /** Memory for an answer, until its reader has it. */
  holdAnswer(client: string, weight: Weight, bytes: number): Release {
    // On an account of its own, so that renders which wait for memory do not shut out those that are done.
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
          // This also stops its other pieces, which are of no use now.
          controller.abort(error);
        },
      );
      return end;
    });
    this.underWay.set(render.key, { shared, result });
    return { shared, result };
  }

  /** Its memory is held until it has really stopped, which an encoder does not do when asked. */
  private async run({ memory, start }: Render<unknown>, shared: SharedRender): Promise<unknown> {
    const { client, isBackground } = shared;
    const supply = this.budget.memory[memory?.weight ?? 'light'];
    // Background work has an account of its own, so that it takes nothing from its client's other work.
    const release =
      memory &&
      (memory.weight === 'light' && !isBackground
        ? await supply.take(shared, memory.bytes)
        : supply.tryTake(isBackground ? `${client} ahead` : client, memory.bytes));
    if (memory && !release)
      throw new OverloadedError('too many large images are being drawn or sent; try again in a moment');
    return start(shared).finally(release);
  }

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
