import { LRUCache } from 'lru-cache';
import { orbitBytes } from '../fractal/deep/orbit.js';
import { type Reference, startReference, stepsPerStretch } from '../fractal/deep/reference.js';
import { InputError } from '../input/input-error.js';
import { magnitude, rescale } from '../plane/fixed.js';
import { centreOf, finerStep, type Grid } from '../plane/grid.js';
import type { Turn } from '../schedule/scheduler.js';
import type { Tasks } from './tasks.js';

/** A reference that several pieces use. Its points are in shared memory and are only ever appended to. */
export interface SharedReference {
  current: Reference;
  /** Set while one of the pieces is extending it. */
  growth?: Promise<unknown>;
}

/** A reference serves samples up to 2 to this power of samples away, which costs as many bits of their 53. */
const REACH_BITS = 26n;
/** A grid has guard bits to spare, so a reference serves this many zoom levels more than it was made for. */
const HEADROOM_BITS = 24;
/** Finding a reference looks at all of them. */
const MOST_REFERENCES = 256;

export class References {
  private readonly cache: LRUCache<SharedReference, SharedReference>;
  /** The longest orbit that fits. */
  readonly longest: number;
  readonly counts = { started: 0, steps: 0 };

  constructor(bytes: number) {
    this.longest = Math.floor(bytes / orbitBytes(0)) - 1;
    this.cache = new LRUCache({
      max: MOST_REFERENCES,
      maxSize: bytes,
      sizeCalculation: ({ current }) => current.points.byteLength,
    });
  }

  get bytes(): number {
    return this.cache.calculatedSize;
  }

  clear(): void {
    this.cache.clear();
  }

  /** The most recently used reference that serves a grid, or a new one at its centre. */
  near(grid: Grid): SharedReference {
    const centre = centreOf(grid);
    const reach = finerStep(grid) << REACH_BITS;
    const found = this.cache.find(
      ({ current }) =>
        current.bits >= grid.bits - HEADROOM_BITS &&
        current.bits <= 2 * grid.bits &&
        magnitude(rescale(current.re, current.bits, grid.bits) - centre.re) < reach &&
        magnitude(rescale(current.im, current.bits, grid.bits) - centre.im) < reach,
    );
    if (found) return found;
    const shared = { current: startReference(centre) };
    this.counts.started++;
    this.cache.set(shared, shared);
    return shared;
  }

  /** Returns when the reference is longer than `seen`, whoever extended it. */
  async extend(shared: SharedReference, seen: Reference, turn: Turn<Tasks>): Promise<void> {
    if (seen.last >= this.longest) throw this.tooLong();
    const until = Math.min(
      this.longest,
      seen.last + Math.max(Math.ceil(seen.last / 6), 3 * stepsPerStretch(seen.bits)),
    );
    await turn.reserve(orbitBytes(until));
    // If the one who extends it is cancelled, that is no failure of ours.
    while (shared.growth) await shared.growth.catch(() => {});
    if (shared.current !== seen) return;
    const room = orbitBytes(until) > seen.points.byteLength ? Math.min(this.longest, 2 * until) : until;
    const growth = turn.step('extend', { reference: seen, until, room }).then(({ result }) => {
      this.counts.steps += result.last - seen.last;
      shared.current = result;
      // Setting the same value again would not measure it again.
      this.cache.delete(shared);
      this.cache.set(shared, shared);
    });
    shared.growth = growth.finally(() => {
      shared.growth = undefined;
    });
    await shared.growth;
  }

  tooLong(): InputError {
    return new InputError(
      'iterations',
      `iterations must be at most ${this.longest} here: a longer orbit does not fit the orbit cache`,
    );
  }
}
