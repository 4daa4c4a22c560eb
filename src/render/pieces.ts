import { LRUCache } from 'lru-cache';
import type { Field } from '../fractal/field.js';
import type { Rule } from '../fractal/rule.js';
import { needsPerturbation } from '../fractal/sheet.js';
import { giveBuffer } from '../fractal/spare-buffers.js';
import { type Grid, gridKey } from '../plane/grid.js';
import type { Caller, Scheduler, Turn } from '../schedule/scheduler.js';
import { ruleKey } from './job.js';
import type { References } from './references.js';
import type { Output, Product, Tasks } from './tasks.js';

export interface PieceOrder {
  readonly grid: Grid;
  readonly rule: Rule;
  readonly output: Output;
  /** Whether to keep its field, for when only the colours change. */
  readonly keep: boolean;
}

interface Kept {
  readonly field: Field;
  /** While a piece waits to be drawn from it, its buffer cannot be used again. */
  readers: number;
}

/** Draws pieces: from a kept field where there is one, and otherwise from the start. */
export class Pieces {
  private readonly fields: LRUCache<string, Kept>;
  readonly counts = { hits: 0, misses: 0 };

  constructor(
    private readonly scheduler: Scheduler<Tasks>,
    private readonly references: References,
    bytes: number,
  ) {
    this.fields = new LRUCache({
      maxSize: Math.max(1, bytes),
      sizeCalculation: ({ field }, key) => field.counts.buffer.byteLength + key.length,
      dispose: ({ field, readers }) => readers === 0 && giveBuffer(field.counts.buffer),
    });
  }

  get bytes(): number {
    return this.fields.calculatedSize;
  }

  clear(): void {
    this.fields.clear();
  }

  async draw(order: PieceOrder, caller: Caller): Promise<Product> {
    const place = gridKey(order.grid);
    const key = `${place} ${ruleKey(order.rule)}`;
    const kept = this.fields.get(key) ?? this.fields.get(`${place} ${ruleKey({ ...order.rule, slopes: true })}`);
    this.counts[kept ? 'hits' : 'misses']++;
    if (kept) return this.redraw(kept, order.output, caller);
    const { product, field } = await this.scheduler.run(caller, (turn) => this.compute(order, turn));
    if (field) this.fields.set(key, { field, readers: 0 });
    return product;
  }

  private async redraw(kept: Kept, output: Output, caller: Caller): Promise<Product> {
    kept.readers++;
    try {
      return (await this.scheduler.run(caller, (turn) => turn.finish('redraw', { field: kept.field, output }))).product;
    } finally {
      kept.readers--;
    }
  }

  private async compute(order: PieceOrder, turn: Turn<Tasks>): Promise<{ product: Product; field?: Field }> {
    const { grid, rule } = order;
    const reference = needsPerturbation(grid, rule) ? await this.references.obtain(grid, rule, turn) : undefined;
    await turn.reserve(reference?.table.byteLength ?? 0);
    return turn.finish('draw', { ...order, reference });
  }
}
