// Shares the workers between pieces of work, a slice at a time.
//
// New work gets a short trial. Work that outlasts it holds megabytes between its slices, so it needs one of a
// limited number of seats. Without one it is dropped, and started again when a seat is free.

import { abortable } from './abortable.js';
import { FairQueue, type Waiter } from './fair-queue.js';
import { Seats } from './seats.js';
import {
  bytesIn,
  type OrderOf,
  type ResultOf,
  type Slice,
  type SliceEnd,
  type TaskTable,
  type Workers,
} from './slice.js';

/** Who wants a result, and the signal that they no longer do. */
export interface Caller {
  readonly client: string;
  readonly signal: AbortSignal;
}

/** How a piece of work gets at the workers. */
export interface Turn<Tasks extends TaskTable> {
  readonly signal: AbortSignal;
  /** One slice of a task. */
  step<Name extends keyof Tasks>(
    task: Name,
    order: OrderOf<Tasks, Name>,
    progress?: object,
  ): Promise<SliceEnd<ResultOf<Tasks, Name>>>;
  /** As many slices as it takes. */
  finish<Name extends keyof Tasks>(
    task: Name,
    order: OrderOf<Tasks, Name>,
  ): Promise<Exclude<ResultOf<Tasks, Name>, 'paused'>>;
  /** Waits until the work may hold this much memory. */
  reserve(bytes: number): Promise<void>;
}

const TRIAL_MS = 25;
const SLICE_MS = 60;
/** Work that holds more than this, which only a long orbit does, needs one of the few large seats as well. */
const LARGE_BYTES = 16 * 2 ** 20;

export class Unseated extends Error {}

interface Work extends Caller {
  readonly serial: number;
  spentMs: number;
  seated: boolean;
  large: boolean;
}

export class Scheduler<Tasks extends TaskTable> {
  private readonly queue = new FairQueue<Waiter & { start(): void }>();
  private readonly seats: Seats;
  private readonly largeSeats: Seats;
  private serial = 0;
  busyWorkers = 0;

  constructor(private readonly pool: Workers<Tasks>) {
    this.seats = new Seats(8 * pool.size, 3 * pool.size);
    this.largeSeats = new Seats(pool.size, pool.size);
  }

  /** `perform` may be called a second time, and must then start afresh. */
  async run<Result>({ client, signal }: Caller, perform: (turn: Turn<Tasks>) => Promise<Result>): Promise<Result> {
    const work: Work = { client, signal, serial: this.serial++, spentMs: 0, seated: false, large: false };
    const turn = this.turnOf(work);
    this.queue.open(client);
    try {
      return await perform(turn);
    } catch (error) {
      if (!(error instanceof Unseated)) throw error;
      this.vacate(work);
      await this.seats.take(client, signal);
      work.seated = true;
      return await perform(turn);
    } finally {
      this.vacate(work);
      this.queue.close(client);
    }
  }

  private vacate(work: Work): void {
    if (work.seated) this.seats.release(work.client);
    if (work.large) this.largeSeats.release(work.client);
    work.seated = work.large = false;
  }

  private seat(work: Work): void {
    work.seated ||= this.seats.tryTake(work.client);
    if (!work.seated) throw new Unseated();
  }

  private turnOf(work: Work): Turn<Tasks> {
    const turn: Turn<Tasks> = {
      signal: work.signal,
      step: async (task, order, progress = {}) => {
        if (work.spentMs >= TRIAL_MS) this.seat(work);
        await turn.reserve(bytesIn(progress));
        return this.runSlice(work, { task, order, progress, milliseconds: work.seated ? SLICE_MS : TRIAL_MS });
      },
      async finish(task, order) {
        let end = await turn.step(task, order);
        while (end.progress) end = await turn.step(task, order, end.progress);
        return end.result as Exclude<typeof end.result, 'paused'>;
      },
      reserve: async (bytes) => {
        if (work.large || bytes <= LARGE_BYTES) return;
        this.seat(work);
        await this.largeSeats.take(work.client, work.signal);
        work.large = true;
      },
    };
    return turn;
  }

  private async runSlice<Name extends keyof Tasks>(
    work: Work,
    slice: Slice<Tasks, Name>,
  ): Promise<SliceEnd<ResultOf<Tasks, Name>>> {
    await this.awaitWorker(work);
    const started = performance.now();
    try {
      return await this.pool.run(slice);
    } finally {
      const milliseconds = performance.now() - started;
      work.spentMs += milliseconds;
      this.queue.charge(work.client, milliseconds);
      this.busyWorkers--;
      this.dispatch();
    }
  }

  private awaitWorker({ client, signal, serial, spentMs }: Work): Promise<void> {
    // Each tier has had eight times as long as the one before.
    const tier = spentMs < TRIAL_MS ? 0 : 1 + Math.floor(Math.log2(spentMs / TRIAL_MS) / 3);
    return abortable(signal, (start) => {
      const waiter = { tier, serial, start };
      this.queue.add(client, waiter);
      this.dispatch();
      return () => this.queue.remove(client, waiter);
    });
  }

  private dispatch(): void {
    while (this.busyWorkers < this.pool.size) {
      const waiter = this.queue.take();
      if (!waiter) return;
      this.busyWorkers++;
      waiter.start();
    }
  }
}
