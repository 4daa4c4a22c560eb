// Values whose numbers lie in slots. One that is in use stays; of the others, the cache keeps as many as its size allows.
import { once, type Release, type Slot } from './arena.js';

export class Entry<Value = unknown> {
  users = 0;
  usedAt = performance.now();
  /** Of a task: whose it is, the worker time that it has had, and the slice that a worker is running on it now. */
  client = '';
  spentMs = 0;
  running?: Promise<unknown>;
  /** The size of the slot that it needs before it can go on. */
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

  /** Keeps it in the cache meanwhile. */
  hold(): Release {
    this.users++;
    return once(() => {
      this.users--;
      this.cache.trim();
    });
  }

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

/** Picks the entry to lose from those that are not in use, which come least recently used first. */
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

  /** Of the entries that are not in use. */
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

  /** The most recently used that matches. */
  find(matches: (value: Value) => boolean): Entry<Value> | undefined {
    return this.get([...this.entries.values()].findLast(({ value }) => matches(value))?.key);
  }

  /** The cache may be over its size until `trim`, or until a holder of the entry lets go. */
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

  /** Drops an entry that lies in this buffer, if one is not in use. */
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
