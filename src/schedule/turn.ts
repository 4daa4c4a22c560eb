// How one piece of work gets at the workers: a slice at a time, and the later the more it has had.
//
// New work gets a short trial. Work that outlasts it needs a light seat, and after a second in that a heavy one. A seat
// is the right to hold memory between slices. Work that has to wait for one lets go of all that it holds, so the caches
// may lose its progress meanwhile. It still finishes, because each stay in a seat may last longer than all before it.
import type { Release, Slot } from '../memory/arena.js';
import type { Entry } from '../memory/cache.js';
import { LONG_ORBIT_BYTES, type Memory } from '../memory/memory.js';
import type { Budget, Weight } from './budget.js';
import type { Caller } from './caller.js';
import type { ResultOf, Slice, SliceEnd, TaskTable, Workers } from './slice.js';
import type { Supply } from './supply.js';

const TRIAL_MS = 25;
const SLICE_MS = 60;
const LIGHT_MS = 1000;
/** Work keeps its seat until it has had this many times what it had on sitting down, and what the work that waits has had. */
const STAY_FACTOR = 4;
/** And for this long in any case, so that an ordinary tile needs one stay. */
const LEAST_STAY_MS = 300;
/** A slice lets its client's newer work go first for as long as its own has had the workers, up to this. */
const LONGEST_DELAY_MS = 2000;

export class Turn<Tasks extends TaskTable> {
  /** The worker time that it has had. */
  spentMs = 0;
  /** What it had spent when it last had to wait for a seat. */
  private seatedAtMs = 0;
  private weight: Weight = 'light';
  private hasLongOrbit = false;
  /** Set while it has a worker. */
  private slice?: { readonly startedAt: number; readonly endsAt: number };
  private readonly held = new Map<Supply | Entry | Slot, Release>();

  constructor(
    readonly caller: Caller,
    private readonly budget: Budget,
    readonly memory: Memory,
    private readonly pool: Workers<Tasks>,
  ) {}

  /**
   * Waits for a worker, unless it has one with time left. What it held may be gone afterwards, so look things up only
   * after this. No other work can then be kept waiting by work that has no worker.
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

  /** Holds these until the work ends, or has to wait for a seat. */
  keep(...things: (Entry | Slot)[]): void {
    for (const thing of things) {
      if (!this.held.has(thing)) this.held.set(thing, thing.hold());
      this.hasLongOrbit ||= ('slot' in thing ? thing.slot : thing).size > LONG_ORBIT_BYTES;
    }
  }

  /** Runs a task on its worker. `slots` are all that the task reads or writes. */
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

  /** Hands back everything. */
  letGo(): void {
    this.leaveWorker();
    for (const release of this.held.values()) release();
    this.held.clear();
    this.hasLongOrbit = false;
  }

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

  /** Takes what the next slice needs, as far as that is free. Gives the supply that it has to wait for, if any. */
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

  private hasStayed(): boolean {
    return this.spentMs - this.seatedAtMs > LEAST_STAY_MS && this.spentMs > STAY_FACTOR * this.seatedAtMs;
  }
}
