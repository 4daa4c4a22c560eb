// The owner of all large memory that workers use. It lives on the main thread, and lends slots to each slice of a task.
import { Arena, type Slot } from './arena.js';
import { type Entry, SlotCache } from './cache.js';

const MEGABYTE = 2 ** 20;

/** An orbit of more than this is a long one. */
export const LONG_ORBIT_BYTES = 16 * MEGABYTE;
/** The orbit of a single point is kept up to this size, however small the cache of orbits is. */
export const MOST_TRACE_BYTES = 64 * MEGABYTE;
/** Most orbits never need more than this. */
const FIRST_ORBIT_BYTES = MEGABYTE;
/** Finding a reference looks at all of them. */
const MOST_REFERENCES = 256;
/** After this long, nobody is going to come back for unfinished work. */
const RETRY_MS = 120_000;

export interface MemoryBounds {
  readonly workers: number;
  /** In megabytes. */
  readonly countCache: number;
  readonly orbitCache: number;
  /** How many times `orbitCache` the long orbits may take, with those in use. No bound by default. */
  readonly orbitBuffers?: number;
}

/** To make room, the client who has the most unfinished work loses what is quickest to do again. */
function cheapestOfLargestClient<Value>(idle: Entry<Value>[]): Entry<Value> {
  const bytes = new Map<string, number>();
  for (const { client, slot } of idle) bytes.set(client, (bytes.get(client) ?? 0) + slot.size);
  const bytesOf = ({ client }: Entry<Value>) => bytes.get(client) ?? 0;
  const stale = idle.find(({ usedAt }) => performance.now() - usedAt > RETRY_MS);
  return stale ?? idle.toSorted((a, b) => bytesOf(b) - bytesOf(a) || a.spentMs - b.spentMs)[0];
}

export class Memory<Field = unknown, Orbit = unknown> {
  /** Finished pieces, for changes of colour. */
  readonly fields: SlotCache<Field>;
  readonly orbits: SlotCache<Orbit>;
  /** The progress of all other tasks: while they run, and then for a retry if they were cut short. */
  readonly unfinished: SlotCache<object>;
  /** Slots of one size leave no useless gaps, so each kind has an arena of its own. */
  readonly arenas: Readonly<Record<'fields' | 'workspaces' | 'orbits' | 'keyframes', Arena>>;
  private readonly mostOrbitBytes: number;

  constructor(private readonly bounds: MemoryBounds) {
    this.fields = new SlotCache(bounds.countCache * MEGABYTE);
    this.orbits = new SlotCache(bounds.orbitCache * MEGABYTE, undefined, MOST_REFERENCES);
    this.unfinished = new SlotCache((16 + 16 * bounds.workers) * MEGABYTE, cheapestOfLargestClient);
    this.mostOrbitBytes = Math.max(this.orbits.mostBytes, MOST_TRACE_BYTES);
    this.arenas = {
      fields: new Arena(40 * MEGABYTE),
      workspaces: new Arena(0),
      orbits: new Arena(this.mostOrbitBytes),
      keyframes: new Arena(64 * MEGABYTE),
    };
  }

  /** The first slot of an orbit. */
  startOrbit(): Slot {
    return this.takeOrbit(FIRST_ORBIT_BYTES) as Slot;
  }

  /** A slot for an orbit that has outgrown its own, or undefined if long orbits that are in use leave no room. */
  enlarge({ slot, wantedBytes }: Entry): Slot | undefined {
    const most = wantedBytes > this.orbits.mostBytes ? this.mostOrbitBytes : this.orbits.mostBytes;
    return this.takeOrbit(Math.min(most, Math.ceil(1.5 * wantedBytes) + FIRST_ORBIT_BYTES), slot);
  }

  /** Forgets all that was computed. */
  clear(): void {
    for (const cache of [this.fields, this.orbits, this.unfinished]) cache.clear();
  }

  private takeOrbit(size: number, from?: Slot): Slot | undefined {
    return this.arenas.orbits.take(size, {
      from,
      mostBuffers: size > LONG_ORBIT_BYTES ? this.bounds.orbitBuffers : undefined,
      makeRoom: (buffer) => this.orbits.evictFrom(buffer) || this.unfinished.evictFrom(buffer),
    });
  }
}
