// The owner of all large memory that workers use: the arenas, and the caches that lie in them. It lives on the main
// thread, and lends slots to a worker for one slice of a task at a time.
import { Arena, type Slot } from './arena.js';
import { type Entry, SlotCache } from './cache.js';

const MEGABYTE = 2 ** 20;

/** An orbit that takes more than this counts as long. Only a few long orbits may be in use at once. */
export const LONG_ORBIT_BYTES = 16 * MEGABYTE;
/** The size that the orbit of a single point (as for `/point`) may reach, however small the cache of orbits is. */
export const MOST_TRACE_BYTES = 64 * MEGABYTE;
/** Orbits fill this many buffers, each about the size of their cache, before one is evicted to make room. */
const ORBIT_BUFFERS = 2;
/** The size of an orbit's first slot. Most orbits never outgrow it. */
const FIRST_ORBIT_BYTES = MEGABYTE;
/** The most idle references that are cached. It is small because finding one is a linear search. */
const MOST_REFERENCES = 256;
/** Unfinished work that has been unused for this long is unlikely to be retried, and is evicted first. */
const RETRY_MS = 120_000;

export interface MemoryBounds {
  readonly workers: number;
  /** The megabytes of the cache of fields. */
  readonly countCache: number;
  /** The megabytes of the cache of orbits. */
  readonly orbitCache: number;
  /** Whether long orbits, including those in use, have to fit in ORBIT_BUFFERS. */
  readonly limitsOrbits?: boolean;
}

/**
 * Picks the unfinished work to evict. Unless some is stale, the client who has the most bytes of it loses the entry
 * that is quickest to compute again.
 */
function cheapestOfLargestClient<Value>(idle: Entry<Value>[]): Entry<Value> {
  const bytes = new Map<string, number>();
  for (const { client, slot } of idle) bytes.set(client, (bytes.get(client) ?? 0) + slot.size);
  const bytesOf = ({ client }: Entry<Value>) => bytes.get(client) ?? 0;
  const stale = idle.find(({ usedAt }) => performance.now() - usedAt > RETRY_MS);
  return stale ?? idle.toSorted((a, b) => bytesOf(b) - bytesOf(a) || a.spentMs - b.spentMs)[0];
}

export class Memory<Field = unknown, Orbit = unknown> {
  /** The fields of finished pieces, kept so that a change of colours needs no iteration. */
  readonly fields: SlotCache<Field>;
  /** References, finished or still growing, which deep pieces share. */
  readonly orbits: SlotCache<Orbit>;
  /** The progress of all tasks but those that extend a reference. If a task is stopped, it stays here for a retry. */
  readonly unfinished: SlotCache<object>;
  /** Each kind of data has its own arena, because slots of equal size do not fragment it. */
  readonly arenas: Readonly<Record<'fields' | 'workspaces' | 'orbits' | 'keyframes', Arena>>;
  private readonly mostOrbitBytes: number;

  constructor(private readonly bounds: MemoryBounds) {
    this.fields = new SlotCache(bounds.countCache * MEGABYTE);
    this.orbits = new SlotCache(bounds.orbitCache * MEGABYTE, undefined, MOST_REFERENCES);
    this.unfinished = new SlotCache((30 + 30 * bounds.workers) * MEGABYTE, cheapestOfLargestClient);
    this.mostOrbitBytes = Math.max(this.orbits.mostBytes, MOST_TRACE_BYTES);
    this.arenas = {
      fields: new Arena(40 * MEGABYTE),
      workspaces: new Arena(0),
      orbits: new Arena(this.mostOrbitBytes),
      keyframes: new Arena(64 * MEGABYTE),
    };
  }

  /** Allocates the first slot of a new orbit. */
  startOrbit(): Slot {
    return this.takeOrbit(FIRST_ORBIT_BYTES) as Slot;
  }

  /**
   * Allocates a larger slot for an orbit that has outgrown its own, with room to grow further. Gives undefined if the
   * long orbits in use leave no room.
   */
  enlarge({ slot, wantedBytes }: Entry): Slot | undefined {
    const most = wantedBytes > this.orbits.mostBytes ? this.mostOrbitBytes : this.orbits.mostBytes;
    const sizeWith = (factor: number) => Math.min(most, Math.ceil(factor * wantedBytes) + FIRST_ORBIT_BYTES);
    return this.takeOrbit(sizeWith(1.5), slot) ?? this.takeOrbit(sizeWith(1.1), slot);
  }

  /** Forgets all that was computed. */
  clear(): void {
    for (const cache of [this.fields, this.orbits, this.unfinished]) cache.clear();
  }

  private takeOrbit(size: number, from?: Slot): Slot | undefined {
    const { orbits } = this.arenas;
    return (
      orbits.take(size, { from, mostBuffers: ORBIT_BUFFERS }) ??
      orbits.take(size, {
        from,
        mostBuffers: size > LONG_ORBIT_BYTES && this.bounds.limitsOrbits ? ORBIT_BUFFERS : undefined,
        makeRoom: (buffer) => this.orbits.evictFrom(buffer) || this.unfinished.evictFrom(buffer),
      })
    );
  }
}
