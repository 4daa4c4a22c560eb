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

/** A reference that several pieces use. The complete part of its table never changes. */
export interface SharedReference {
  readonly reference: Reference;
  /** For numbers: the key of all that it follows from. No other piece uses or extends it. */
  readonly homeKey?: string;
}

/** A reference as it was when it was complete for a piece. It is good for as long as its slot is intact. */
export interface Orbit {
  readonly reference: Reference;
  readonly slot: Slot;
  /** Different for every reference, and for every length of one. */
  readonly key: string;
}

/** What decides the reference of a piece. Without more, it is the latest that serves the grid, or a new one at its centre. */
export interface Site {
  readonly grid: Grid;
  readonly rule: Rule;
  /** A deeper view within the grid, whose reference is to serve it too. */
  readonly anchor?: Grid;
  /** For numbers, which must not depend on earlier requests: the reference is the one at the centre of this grid around it. */
  readonly home?: Grid;
}

export class OrbitCache {
  readonly counts = { started: 0, steps: 0 };
  /** Hears of each slice of an orbit, and of the length at which that ends at the latest. */
  onGrowth?: (reference: Reference, longest: number) => void;

  constructor(private readonly memory: Memory<unknown, SharedReference>) {}

  /** The turn keeps it, and has a worker with time left. */
  async obtain(site: Site, turn: Turn<Tasks>): Promise<Orbit> {
    const { grid, rule } = site;
    const length = lengthFor(grid, rule);
    const home = site.home && (needsPerturbation(site.home, rule) ? site.home : grid);
    // The reference of a Julia set is good for one depth only.
    const anchor = home ?? (rule.julia ? grid : (site.anchor ?? grid));
    let entry: Entry<SharedReference> | undefined;
    for (;;) {
      await turn.takeWorker();
      // How an orbit ends can show that it does not serve after all.
      if (!entry?.isCached || !(home || serves(entry.value.reference, anchor, rule)))
        entry = this.find(anchor, rule, home && keyOf({ home, rule }));
      const { value, slot } = entry;
      const { reference } = value;
      // One that is proven inside has stopped, and says nothing of what lies around.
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

  /** Returns when the reference has grown, whoever extended it. */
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
