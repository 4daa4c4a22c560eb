// A cache of values whose large arrays lie in slots (see arena.ts). An entry that is in use is never evicted. The
// cache's limits apply to the other entries, which are called idle.
import { once, type Release, type Slot } from './arena.js';

export class Entry<Value = unknown> {
  /** The number of holders. The entry is idle at 0. */
  users = 0;
  usedAt = performance.now();
  /** For the progress of a task: the client that worked on it last. */
  client = '';
  /** For the progress of a task: the worker time that has gone into it. */
  spentMs = 0;
  /** Set while a worker runs a slice of the task, and resolved when that slice ends. */
  running?: Promise<unknown>;
  /** The size of the slot that the task needs before it can go on, or 0 if its own is large enough. */
  wantedBytes = 0;
  private releaseSlot: Release;

  constructor(
    readonly key: unknown,
    public value: Value,
    public slot: Slot,
    private readonly cache: SlotCache<Value>,
  ) {
    this.releaseSlot = slot.hold();
  }

  get isCached(): boolean {
    return this.cache.entries.get(this.key) === this;
  }

  /** Protects the entry from eviction until the returned function is called. */
  hold(): Release {
    this.users++;
    return once(() => {
      this.users--;
      this.cache.trim();
    });
  }

  /** Replaces the entry's slot. It copies nothing: the worker has already moved the content. */
  moveTo(slot: Slot): void {
    const release = this.releaseSlot;
    [this.slot, this.releaseSlot] = [slot, slot.hold()];
    release();
    if (!this.isCached) this.releaseSlot();
  }

  drop(): void {
    if (this.isCached) this.cache.entries.delete(this.key);
    this.releaseSlot();
  }
}

/** Picks the entry to evict. It is given the idle entries, least recently used first. */
export type Eviction = <Value>(idle: Entry<Value>[]) => Entry<Value>;

export class SlotCache<Value> {
  readonly entries = new Map<unknown, Entry<Value>>();

  constructor(
    readonly mostBytes: number,
    private readonly evictionOf: Eviction = (idle) => idle[0],
    private readonly mostEntries = Number.POSITIVE_INFINITY,
  ) {}

  get bytes(): number {
    return sizeOf([...this.entries.values()]);
  }

  /** The size of the entries that are not in use. */
  get idleBytes(): number {
    return sizeOf(this.idle());
  }

  get(key: unknown): Entry<Value> | undefined {
    const entry = this.entries.get(key);
    if (!entry) return undefined;
    this.entries.delete(key);
    this.entries.set(key, entry);
    entry.usedAt = performance.now();
    return entry;
  }

  /** The most recently used entry whose value matches. */
  find(matches: (value: Value) => boolean): Entry<Value> | undefined {
    return this.get([...this.entries.values()].findLast(({ value }) => matches(value))?.key);
  }

  /**
   * Adds or replaces an entry, and evicts no other. The limits are applied by the next `trim`, or when a holder
   * releases an entry.
   */
  add(key: unknown, value: Value, slot: Slot): Entry<Value> {
    this.entries.get(key)?.drop();
    const entry = new Entry(key, value, slot, this);
    this.entries.set(key, entry);
    return entry;
  }

  trim(): void {
    const idle = this.idle();
    for (let bytes = sizeOf(idle); bytes > this.mostBytes || idle.length > this.mostEntries; ) {
      const [lost] = idle.splice(idle.indexOf(this.evictionOf(idle)), 1);
      bytes -= lost.slot.size;
      lost.drop();
    }
  }

  /** Evicts one idle entry whose slot lies in this buffer. Returns whether there was one. */
  evictFrom(memory: SharedArrayBuffer): boolean {
    const idle = this.idle().filter(({ slot }) => slot.bytes.buffer === memory);
    if (idle.length > 0) this.evictionOf(idle).drop();
    return idle.length > 0;
  }

  clear(): void {
    for (const entry of this.entries.values()) entry.drop();
  }

  private idle(): Entry<Value>[] {
    return [...this.entries.values()].filter(({ users }) => users === 0);
  }
}

const sizeOf = (entries: readonly { slot: Slot }[]): number => entries.reduce((sum, { slot }) => sum + slot.size, 0);
