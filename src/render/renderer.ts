import { LRUCache } from 'lru-cache';
import { findNucleus, longestPeriodIn, type Nucleus, type NucleusOrder } from '../fractal/analysis/nucleus.js';
import type { Field } from '../fractal/field.js';
import type { Kernel } from '../fractal/kernel.js';
import type { PointOrder } from '../fractal/point-report.js';
import { NotFoundError } from '../input/input-error.js';
import { free } from '../memory/free.js';
import { Memory } from '../memory/memory.js';
import { chooseKernel } from '../native/loader.js';
import type { Bounds } from '../schedule/budget.js';
import { type Caller, OverloadedError } from '../schedule/caller.js';
import { finish } from '../schedule/resumable.js';
import { type Render, Scheduler } from '../schedule/scheduler.js';
import type { Turn } from '../schedule/turn.js';
import { bandsOf, type Drawing, pixelsOf } from './bands.js';
import { encode } from './encode.js';
import { isEncoded } from './formats.js';
import { type Job, JobReader } from './job.js';
import { answerKey, keyOf } from './key.js';
import { memoryFor, memoryForOrbit, weightOf } from './memory.js';
import { OrbitCache, type SharedReference } from './orbit-cache.js';
import { Pieces } from './pieces.js';
import { createPool, type Pool } from './pool.js';
import type { RenderSettings, UNHURRIED } from './settings.js';
import type { Tasks } from './tasks.js';

const MEGABYTE = 2 ** 20;
/** The overhead of a cache entry, besides its body and its key. */
const ENTRY_BYTES = 400;
/** A worker is replaced if one slice lasts this long. It is a safety net: every loop should pause far sooner. */
const OVERSTAY_SECONDS = 5;

/**
 * Copies a body into a buffer of exactly its size. A small buffer from the encoder or from Node's pool keeps far more
 * memory alive than its length says.
 */
function exactCopy(body: Buffer): Buffer {
  const copy = Buffer.allocUnsafeSlow(body.length);
  body.copy(copy);
  return copy;
}

const asJson = (value: object): Buffer => Buffer.from(JSON.stringify(value));

/** The one way from a job to its bytes: cache, queue, workers, encoder. */
export class Renderer {
  readonly jobs: JobReader;
  /** The kernel in use. */
  readonly kernel: Pick<Kernel, 'name' | 'isNative'>;
  /** Why the slow portable kernel is in use, if it was not asked for. */
  readonly warning?: string;
  readonly memory: Memory<Field, SharedReference>;
  readonly scheduler: Scheduler<Tasks>;
  readonly references: OrbitCache;
  readonly pieces: Pieces;
  readonly counts = { hits: 0, misses: 0 };
  readonly pool: Pool;
  private readonly finished: LRUCache<string, Buffer>;

  constructor(readonly settings: RenderSettings & Bounds & Partial<Pick<typeof UNHURRIED, 'patience' | 'overstay'>>) {
    const { kernel, warning } = chooseKernel(settings.kernel);
    this.kernel = kernel;
    this.warning = warning;
    this.jobs = new JobReader(settings, settings.patience);
    this.pool = createPool(settings.workers, kernel.name, settings.overstay ?? OVERSTAY_SECONDS);
    // The command line and the library set no `imageMemory`, and get no limit on long orbits either.
    this.memory = new Memory({ ...settings, limitsOrbits: settings.imageMemory !== undefined });
    this.scheduler = new Scheduler(settings, this.memory, this.pool);
    this.references = new OrbitCache(this.memory);
    this.pieces = new Pieces(this.scheduler, this.references, this.memory);
    const maxSize = Math.max(1, settings.tileCache * MEGABYTE);
    this.finished = new LRUCache({
      maxSize,
      // One poster should not push out everybody's tiles.
      maxEntrySize: Math.ceil(maxSize / 4),
      sizeCalculation: (body, key) => body.length + key.length + ENTRY_BYTES,
    });
  }

  get bytes(): number {
    return this.finished.calculatedSize;
  }

  cached(key: string): Buffer | undefined {
    const body = this.finished.get(key);
    if (body) this.counts.hits++;
    return body;
  }

  render(job: Job, caller: Caller): Promise<Buffer> {
    const start = (admitted: Caller) => this.bytesOf(job, admitted);
    // A tile's finished pieces stay in the cache of fields, so a retry resumes. An image's pieces are not cached.
    return this.answer({ key: answerKey(job), memory: memoryFor(job), resumes: job.isTile, start }, caller);
  }

  /** Draws pieces for a caller that joins them itself. It bypasses the cache of answers, the queue and the deadline. */
  drawing(caller: Caller, onProgress?: (share: number) => void): Drawing {
    return { draw: (order) => this.pieces.draw(order, caller), window: 2 * this.pool.size, onProgress };
  }

  /** Gives a `PointReport` as JSON. */
  point(order: PointOrder, caller: Caller): Promise<Buffer> {
    const key = answerKey(order);
    const start = (admitted: Caller) =>
      this.scheduler.compute(admitted, (turn) => finish(turn, 'point', order, key)).then(asJson);
    const memory = order.orbit > 0 ? memoryForOrbit(order.orbit) : undefined;
    return this.answer({ key, memory, resumes: true, start }, caller);
  }

  /** Gives a `Nucleus` as JSON. */
  nucleus(order: NucleusOrder, caller: Caller): Promise<Buffer> {
    const start = (admitted: Caller) =>
      this.scheduler.compute(admitted, (turn) => this.searchNucleus(order, turn)).then(asJson);
    return this.answer({ key: answerKey(order), start }, caller);
  }

  /** Empties all caches. The workers keep running. */
  clear(): void {
    this.finished.clear();
    this.memory.clear();
  }

  async close(): Promise<void> {
    this.scheduler.close(new OverloadedError('the server is shutting down'));
    this.clear();
    await this.pool.close();
  }

  /** Gives a render's bytes from the cache, or else joins the same render under way, or else starts it. */
  private async answer(render: Render<Buffer>, caller: Caller): Promise<Buffer> {
    const start = async (admitted: Caller) => {
      this.counts.misses++;
      const body = await render.start(admitted);
      this.finished.set(render.key, body.length < MEGABYTE ? exactCopy(body) : body);
      return body;
    };
    return this.cached(render.key) ?? this.scheduler.admit({ ...render, start }, caller);
  }

  private async searchNucleus(order: NucleusOrder, turn: Turn<Tasks>): Promise<Nucleus> {
    const found = await findNucleus({
      ...order,
      longestPeriod: Math.min(this.settings.maxIterations, longestPeriodIn(order)),
      mostBits: this.jobs.mostBits,
      survey: async (orbit) => {
        const survey = { ...orbit, choice: order.choice, mostBytes: this.memory.orbits.mostBytes };
        const report = await finish(turn, 'survey', survey, keyOf(survey));
        if (report.isCutShort) throw this.references.tooLong(report);
        return report;
      },
    });
    if (found) return found;
    const [name, sight] = order.shape === 'disc' ? ['bulb', 'the edge of a minibrot'] : ['minibrot', 'a filament'];
    throw new NotFoundError(undefined, `no ${name} was found in this view; move so that it shows ${sight}`);
  }

  private async bytesOf(job: Job, caller: Caller): Promise<Buffer> {
    const drawing = this.drawing(caller);
    if (isEncoded(job.format)) {
      const pixels = await pixelsOf(job, drawing);
      return this.scheduler.encode(caller, weightOf(job), () => encode(pixels, job)).finally(() => free(pixels));
    }
    const bands: Buffer[] = [];
    for await (const band of bandsOf(job, drawing)) bands.push(band);
    return Buffer.concat(bands);
  }
}
