import { needsPerturbation } from '../fractal/choose-method.js';
import type { Reference } from '../fractal/method.js';
import { isComplete, isProvenInside, lengthFor, referenceFor, serves } from '../fractal/reference.js';
import type { Rule } from '../fractal/rule.js';
import { InputError } from '../input/input-error.js';
import type { Slot } from '../memory/arena.js';
import type { Entry } from '../memory/cache.js';
import type { Memory } from '../memory/memory.js';
import type { Grid } from '../plane/grid.js';
import { advance } from '../schedule/resumable.js';
import type { Turn } from '../schedule/turn.js';
import { keyOf } from './key.js';
import type { Tasks } from './tasks.js';

/** A cached reference, which several pieces may use at once. Extending it never changes the part that they read. */
export interface SharedReference {
  readonly reference: Reference;
  /**
   * Set if the reference belongs to a `Site.home`: the key of that grid and its rule. Only pieces with the same key use
   * or extend it.
   */
  readonly homeKey?: string;
}

/** A snapshot of a reference, taken when it was long enough for a piece. It is valid while its slot is intact. */
export interface Orbit {
  readonly reference: Reference;
  readonly slot: Slot;
  /** Identifies the reference and its length. */
  readonly key: string;
}

/**
 * What decides which reference a piece gets. Without `anchor` or `home`, it gets the most recently used one that serves
 * its grid, or else a new one at its centre.
 */
export interface Site {
  readonly grid: Grid;
  readonly rule: Rule;
  /** A deeper view within the grid, such as a video's last frame. The piece then uses the reference of that view. */
  readonly anchor?: Grid;
  /**
   * A grid around the piece, at whose centre the reference has to lie. It is set for output as numbers or text, which
   * must not depend on the references that earlier requests have left in the cache.
   */
  readonly home?: Grid;
}

export class OrbitCache {
  readonly counts = { started: 0, steps: 0 };
  /** Called after each slice of work on a reference, with the greatest length that it may reach. */
  onGrowth?: (reference: Reference, longest: number) => void;

  constructor(private readonly memory: Memory<unknown, SharedReference>) {}

  /** Finds or computes a reference that is long enough for the site. On return the turn holds it, and has a worker. */
  async obtain(site: Site, turn: Turn<Tasks>): Promise<Orbit> {
    const { grid, rule } = site;
    const length = lengthFor(grid, rule);
    const home = site.home && (needsPerturbation(site.home, rule) ? site.home : grid);
    // The reference of a Julia set is good for one depth only.
    const anchor = home ?? (rule.julia ? grid : (site.anchor ?? grid));
    let entry: Entry<SharedReference> | undefined;
    for (;;) {
      await turn.takeWorker();
      // Check again after every slice: once an orbit has ended, it may prove not to serve this grid.
      if (!entry?.isCached || !(home || serves(entry.value.reference, anchor, rule)))
        entry = this.find(anchor, rule, home && keyOf({ home, rule }));
      const { value, slot } = entry;
      const { reference } = value;
      // An anchor's orbit stops once it is proven inside the set, and is then of no use to the wider grid around it.
      if (anchor !== grid && isProvenInside(reference) && !serves(reference, grid, rule))
        return this.obtain({ grid, rule, home: home && grid }, turn);
      if (reference.end === 'full' && reference.length <= length) throw this.tooLong(reference);
      if (slot.isIntact && isComplete(reference, length)) {
        turn.keep(entry, slot);
        return { reference, slot, key: `${entry.key} ${reference.length}` };
      }
      await this.extend(entry, length, turn);
    }
  }

  tooLong({ length }: Pick<Reference, 'length'>): InputError {
    const megabytes = Math.round(this.memory.orbits.mostBytes / 2 ** 20);
    return new InputError(
      'iterations',
      `iterations must be under ${length} here: a longer orbit does not fit the orbit cache of ${megabytes} MB`,
    );
  }

  private find(grid: Grid, rule: Rule, homeKey?: string): Entry<SharedReference> {
    const { orbits } = this.memory;
    const found = orbits.find((each) => each.homeKey === homeKey && (!!homeKey || serves(each.reference, grid, rule)));
    if (found) return found;
    const reference = referenceFor(grid, rule, orbits.mostBytes);
    return orbits.add(++this.counts.started, { reference, homeKey }, this.memory.startOrbit());
  }

  /** Extends the reference by one slice, or waits for the slice that another turn is running on it. */
  private async extend(entry: Entry<SharedReference>, length: number, turn: Turn<Tasks>): Promise<void> {
    const [before, isOwn] = [entry.value.reference.length, !entry.running];
    await advance(turn, entry, { task: 'extend', order: { length } });
    if (!isOwn) return;
    const { reference } = entry.value;
    this.counts.steps += Math.max(0, reference.length - before);
    if (!entry.running && isComplete(reference, length)) entry.slot.shorten(reference.table.byteLength);
    this.onGrowth?.(reference, length);
  }
}
