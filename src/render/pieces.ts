import { needsPerturbation } from '../fractal/choose-method.js';
import type { Field } from '../fractal/field.js';
import { FIELD_BYTES, WORKSPACE_BYTES } from '../fractal/piece.js';
import type { Memory } from '../memory/memory.js';
import type { Caller } from '../schedule/caller.js';
import { advance, resume } from '../schedule/resumable.js';
import type { Scheduler } from '../schedule/scheduler.js';
import type { Turn } from '../schedule/turn.js';
import { keyOf } from './key.js';
import type { Orbit, OrbitCache, Site } from './orbit-cache.js';
import type { Output, Product, Tasks } from './tasks.js';

export interface PieceOrder extends Site {
  readonly output: Output;
  /** Whether to cache the piece's field, so that a change of colours needs no iteration. */
  readonly keep: boolean;
}

/** Draws pieces. It colours a cached field if there is one, and otherwise starts or continues the computation. */
export class Pieces {
  /**
   * `hits` are the pieces that were coloured from a cached field, and `misses` those that were computed. `blank` are
   * the pieces of images in which nothing escaped, and `cutShort` those that used up the work that `auto` allows.
   */
  readonly counts = { hits: 0, misses: 0, blank: 0, cutShort: 0 };

  constructor(
    private readonly scheduler: Scheduler<Tasks>,
    private readonly references: OrbitCache,
    private readonly memory: Memory<Field>,
  ) {}

  draw(order: PieceOrder, caller: Caller): Promise<Product> {
    const { grid, rule, home, output } = order;
    const key = keyOf({ grid, rule, home });
    return this.scheduler.compute(caller, async (turn) => {
      let orbit: Orbit | undefined;
      for (;;) {
        await turn.takeWorker();
        const kept = this.memory.fields.get(key);
        if (kept) {
          this.counts.hits++;
          return (await turn.run({ task: 'redraw', order: { field: kept.value, output } }, [kept.slot])).result;
        }
        if (needsPerturbation(grid, rule) && !orbit?.slot.isIntact) orbit = await this.references.obtain(order, turn);
        else {
          const product = await this.drawSlice(key, order, orbit, turn);
          if (product) return product;
        }
      }
    });
  }

  /** Runs one slice of a piece. Gives the product if the piece is then finished. */
  private async drawSlice(key: string, order: PieceOrder, orbit: Orbit | undefined, turn: Turn<Tasks>) {
    const { grid, rule, output, keep } = order;
    const { fields, arenas } = this.memory;
    if (orbit) turn.keep(orbit.slot);
    // The key includes the reference, because progress can be continued only with the one that it was made with.
    const entry = resume(turn, `${key} ${orbit?.key}`, () => arenas.workspaces.take(WORKSPACE_BYTES));
    const slot = keep && !entry.running ? arenas.fields.take(FIELD_BYTES) : undefined;
    const release = slot?.hold();
    try {
      const piece = { grid, rule, output, reference: orbit?.reference, keepIn: slot?.bytes };
      const slots = [slot, orbit?.slot].filter((each) => each !== undefined);
      const drawn = await advance(turn, entry, { task: 'draw', order: piece }, slots);
      if (drawn === 'paused') return undefined;
      this.counts.misses++;
      if (drawn.isBlank) this.counts.blank++;
      if (drawn.isCutShort) this.counts.cutShort++;
      if (slot && drawn.field) turn.keep(fields.add(key, drawn.field, slot));
      return drawn.product;
    } finally {
      release?.();
    }
  }
}
