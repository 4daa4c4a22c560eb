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
/** What a cache entry takes besides its bytes and its key. */
const ENTRY_BYTES = 400;
/** Every loop pauses after some milliseconds of work. Should one fail to, its worker is replaced after this long. */
const OVERSTAY_SECONDS = 5;

/** A small buffer from the encoder or from Node's pool holds on to far more memory than its length says. */
function exactCopy(body: Buffer): Buffer {
  const copy = Buffer.allocUnsafeSlow(body.length);
  body.copy(copy);
  return copy;
}

const asJson = (value: object): Buffer => Buffer.from(JSON.stringify(value));

/** The one way from a job to its bytes: cache, queue, workers, encoder. */
export class Renderer {
  readonly jobs: JobReader;
  /** The kernel in use, and why it is the slow one if that was not asked for. */
  readonly kernel: Pick<Kernel, 'name' | 'isNative'>;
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
    // One user's own work has no bound on long orbits either.
    this.memory = new Memory({ ...settings, orbitBuffers: settings.imageMemory === undefined ? undefined : 2 });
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
    // The pieces of a tile that are done stay in the count cache. Those of an image do not.
    return this.answer({ key: answerKey(job), memory: memoryFor(job), resumes: job.isTile, start }, caller);
  }

  /** For a caller that takes the pixels or the bands itself, with no cache, queue bound or deadline. */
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

  /** Forgets all that was computed. The threads stay warm. */
  clear(): void {
    this.finished.clear();
    this.memory.clear();
  }

  async close(): Promise<void> {
    this.scheduler.close(new OverloadedError('the server is shutting down'));
    this.clear();
    await this.pool.close();
  }

  /** From the cache, or by joining the same render under way, or by starting it. */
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
