// A turn takes one computation, such as a piece, through the scheduler from start to end. It gets a worker for one
// slice at a time, and holds the memory that the computation needs between slices.
//
// A new turn starts with a short trial slice, which is enough for a cheap tile. To go on after that it needs a seat:
// the right to hold memory between slices. It takes a light seat first, and a heavy one after a second of work in that.
// A turn that has to wait for a seat releases all that it holds, so the caches may evict its progress.
//
// A seated turn can be made to pass its seat to another client, but only once its total worker time is several times
// what it was when it got the seat. Each stay is thus longer than all earlier ones together, and the computation
// finishes even if it loses its progress every time.
import type { Release, Slot } from '../memory/arena.js';
import type { Entry } from '../memory/cache.js';
import { LONG_ORBIT_BYTES, type Memory } from '../memory/memory.js';
import type { Budget, Weight } from './budget.js';
import type { Caller } from './caller.js';
import type { ResultOf, Slice, SliceEnd, TaskTable, Workers } from './slice.js';
import type { Supply } from './supply.js';

/** The worker time that a turn gets without a seat. It is also the length of every slice of background work. */
const TRIAL_MS = 25;
const SLICE_MS = 60;
/** The worker time in one seat after which a turn counts as heavy. */
const LIGHT_MS = 1000;
/**
 * A turn keeps its seat until its worker time is this many times what it was when it got the seat, and this many times
 * that of the render which would take the seat.
 */
const STAY_FACTOR = 4;
/** A turn also keeps its seat for at least this much worker time, which is enough to finish an ordinary tile. */
const LEAST_STAY_MS = 300;
/**
 * A turn that waits for a worker lets its client's newer turns go first, for as many milliseconds as it has already
 * worked, up to this limit. So a client's cheap tiles overtake its slow ones.
 */
const LONGEST_DELAY_MS = 2000;

export class Turn<Tasks extends TaskTable> {
  /** The worker time that this turn has used. */
  spentMs = 0;
  /** The value of `spentMs` when the turn last had to wait for a seat or another supply. */
  private seatedAtMs = 0;
  private weight: Weight = 'light';
  private hasLongOrbit = false;
  /** The current slice, while the turn has a worker. */
  private slice?: { readonly startedAt: number; readonly endsAt: number };
  private readonly held = new Map<Supply | Entry | Slot, Release>();

  constructor(
    readonly caller: Caller,
    private readonly budget: Budget,
    readonly memory: Memory,
    private readonly pool: Workers<Tasks>,
  ) {}

  /**
   * Waits for a worker, unless the current slice has time left. The turn may release all that it holds while it waits,
   * so look up cache entries only after this call. That also ensures that other turns never wait for an entry whose
   * turn is itself waiting for a worker.
   */
  async takeWorker(): Promise<void> {
    const { caller, held } = this;
    const { workers } = this.budget;
    caller.signal.throwIfAborted();
    if (this.slice && performance.now() < this.slice.endsAt) return;
    this.leaveWorker();
    for (let lacking = this.takeSupplies(); lacking; lacking = this.takeSupplies()) {
      this.letGo();
      held.set(lacking, await lacking.take(caller));
      this.seatedAtMs = this.spentMs;
    }
    if (!held.has(workers)) held.set(workers, await workers.take(caller, 1, Math.min(LONGEST_DELAY_MS, this.spentMs)));
    const startedAt = performance.now();
    this.slice = {
      startedAt,
      endsAt: startedAt + (this.spentMs < TRIAL_MS || caller.isBackground ? TRIAL_MS : SLICE_MS),
    };
  }

  /** Protects cache entries and slots from reuse until the turn ends or has to wait for a seat. */
  keep(...things: (Entry | Slot)[]): void {
    for (const thing of things) {
      if (!this.held.has(thing)) this.held.set(thing, thing.hold());
      this.hasLongOrbit ||= ('slot' in thing ? thing.slot : thing).size > LONG_ORBIT_BYTES;
    }
  }

  /**
   * Runs one slice of a task on the turn's worker. `slots` must list all that the task reads or writes. They are held
   * until the worker can no longer touch them.
   */
  async run<Name extends keyof Tasks>(
    slice: Omit<Slice<Tasks, Name>, 'milliseconds'>,
    slots: readonly Slot[],
  ): Promise<SliceEnd<ResultOf<Tasks, Name>>> {
    const releases = slots.map((slot) => slot.hold());
    const releaseAll = () => releases.map((release) => release());
    try {
      const end = await this.pool.run({ ...slice, milliseconds: (this.slice?.endsAt ?? 0) - performance.now() });
      releaseAll();
      return end;
    } catch (error) {
      void this.pool.whenReplacedHaveEnded().then(releaseAll);
      throw error;
    }
  }

  /** Releases the turn's worker, seats, entries and slots. */
  letGo(): void {
    this.leaveWorker();
    for (const release of this.held.values()) release();
    this.held.clear();
    this.hasLongOrbit = false;
  }

  /** Ends the current slice, if there is one, and charges its time to the caller. */
  leaveWorker(): void {
    if (!this.slice) return;
    const { usage, workers } = this.budget;
    const spentMs = performance.now() - this.slice.startedAt;
    this.slice = undefined;
    this.spentMs += spentMs;
    usage.charge(this.caller, spentMs);
    this.release(workers);
  }

  holds(entry: Entry): boolean {
    return this.held.has(entry);
  }

  release(thing: Supply | Entry): void {
    this.held.get(thing)?.();
    this.held.delete(thing);
  }

  /**
   * Takes the supplies that the next slice needs, without waiting. Returns the first one that the turn has to wait for:
   * one that is used up, or the seats if it has just passed its own to another client.
   */
  private takeSupplies(): Supply | undefined {
    const { caller, held, spentMs } = this;
    const { seats, orbits, workers } = this.budget;
    if (spentMs - this.seatedAtMs >= LIGHT_MS) this.weight = 'heavy';
    const seat = seats[this.weight];
    if (held.has(seat) && this.hasStayed() && seat.passOn(caller.client, spentMs / STAY_FACTOR)) return seat;
    // Background work takes its worker here too, so that it holds nothing while it waits for one.
    for (const supply of [this.hasLongOrbit && orbits, spentMs >= TRIAL_MS && seat, caller.isBackground && workers]) {
      if (!supply || held.has(supply)) continue;
      const release = supply.tryTake(caller.client, 1, caller.isBackground);
      if (!release) return supply;
      held.set(supply, release);
    }
    if (this.weight === 'heavy') this.release(seats.light);
    return undefined;
  }

  /** Whether the turn has had its seat for long enough that it can be made to pass it on. */
  private hasStayed(): boolean {
    return this.spentMs - this.seatedAtMs > LEAST_STAY_MS && this.spentMs > STAY_FACTOR * this.seatedAtMs;
  }
}
