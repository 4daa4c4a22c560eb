import { LRUCache } from 'lru-cache';
import type { Field } from '../fractal/field.js';
import type { Rule } from '../fractal/rule.js';
import { needsPerturbation } from '../fractal/sheet.js';
import { type Grid, gridKey } from '../plane/grid.js';
import { ruleKey } from './job.js';
import type { References } from './references.js';
import type { Caller, Scheduler, Turn } from './scheduler.js';
import type { Output, Product } from './tasks.js';

export interface PieceOrder {
  readonly grid: Grid;
  readonly rule: Rule;
  readonly output: Output;
  /** Whether to keep its field, for when only the colours change. */
  readonly keep: boolean;
}

/** Draws pieces: from a kept field where there is one, and otherwise from the start. */
export class Pieces {
  private readonly fields: LRUCache<string, Field>;
  readonly counts = { hits: 0, misses: 0 };

  constructor(
    private readonly scheduler: Scheduler,
    private readonly references: References,
    bytes: number,
  ) {
    this.fields = new LRUCache({
      maxSize: Math.max(1, bytes),
      sizeCalculation: (field, key) => field.counts.buffer.byteLength + key.length,
    });
  }

  get bytes(): number {
    return this.fields.calculatedSize;
  }

  clear(): void {
    this.fields.clear();
  }

  draw(order: PieceOrder, caller: Caller): Promise<Product> {
    const place = gridKey(order.grid);
    const key = `${place} ${ruleKey(order.rule)}`;
    const field = this.fields.get(key) ?? this.fields.get(`${place} ${ruleKey({ ...order.rule, slopes: true })}`);
    this.counts[field ? 'hits' : 'misses']++;
    return this.scheduler.run(caller, async (turn) => {
      if (field) return (await turn.finish('redraw', { field, output: order.output })).product;
      const drawn = await this.compute(order, turn);
      if (drawn.field) this.fields.set(key, drawn.field);
      return drawn.product;
    });
  }

  private async compute(order: PieceOrder, turn: Turn): Promise<{ product: Product; field?: Field }> {
    const shared = needsPerturbation(order.grid, order.rule) ? this.references.near(order.grid) : undefined;
    let progress: object | undefined;
    for (;;) {
      const reference = shared?.current;
      const end = await turn.step('draw', { ...order, reference }, progress);
      if (typeof end.result !== 'string') return end.result;
      progress = end.progress;
      if (end.result === 'starved' && shared && reference) await this.references.extend(shared, reference, turn);
    }
  }
}
