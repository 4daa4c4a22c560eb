import { LRUCache } from 'lru-cache';
import { findNucleus, type Nucleus, type NucleusOrder } from '../fractal/analysis/nucleus.js';
import type { PointOrder, PointReport } from '../fractal/analysis/point.js';
import { longestAutoOrbit } from '../fractal/deep/reference.js';
import { giveBuffer } from '../fractal/spare-buffers.js';
import { NotFoundError } from '../input/input-error.js';
import { chooseKernel } from '../native/loader.js';
import { Admission } from '../schedule/admission.js';
import { OverloadedError } from '../schedule/allowance.js';
import { type Caller, Scheduler } from '../schedule/scheduler.js';
import { bandsOf, type Drawing, pixelsOf } from './bands.js';
import { encode } from './encode.js';
import { isEncoded } from './formats.js';
import { type Job, JobReader } from './job.js';
import { Pieces } from './pieces.js';
import { createPool, type Pool } from './pool.js';
import { References } from './references.js';
import type { RenderSettings } from './settings.js';
import type { Tasks } from './tasks.js';

const MEGABYTE = 2 ** 20;
/** What a cache entry takes besides its bytes and its key. */
const ENTRY_BYTES = 400;

/** A small buffer from the encoder or from Node's pool holds on to far more memory than its length says. */
function exactCopy(body: Buffer): Buffer {
  const copy = Buffer.allocUnsafeSlow(body.length);
  body.copy(copy);
  return copy;
}

/** The one way from a job to its bytes: cache, queue, workers, encoder. */
export class Renderer {
  readonly jobs: JobReader;
  /** The name of the kernel in use, and why it is the slow one if that was not asked for. */
  readonly kernel: string;
  readonly warning?: string;
  readonly admission: Admission;
  readonly scheduler: Scheduler<Tasks>;
  readonly references: References;
  readonly pieces: Pieces;
  readonly counts = { hits: 0, misses: 0 };
  readonly pool: Pool;
  private readonly finished: LRUCache<string, Buffer>;

  constructor(readonly settings: RenderSettings) {
    const { kernel, warning } = chooseKernel(settings.kernel);
    this.kernel = kernel.name;
    this.warning = warning;
    this.jobs = new JobReader(settings);
    this.pool = createPool(settings.workers, kernel.name);
    this.admission = new Admission(settings);
    this.scheduler = new Scheduler(this.pool);
    this.references = new References(settings.orbitCache * MEGABYTE);
    this.pieces = new Pieces(this.scheduler, this.references, settings.countCache * MEGABYTE);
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

  async render(job: Job, caller: Caller): Promise<Buffer> {
    const cached = this.cached(job.key);
    if (cached) return cached;
    this.counts.misses++;
    return this.admission.join(job.key, caller, async (admitted) => {
      const body = await this.bytesOf(job, this.drawing(admitted));
      this.finished.set(job.key, body.length < MEGABYTE ? exactCopy(body) : body);
      return body;
    });
  }

  /** For a caller that takes the pixels or the bands itself, with no cache, queue bound or deadline. */
  drawing(caller: Caller, onProgress?: (share: number) => void): Drawing {
    return { draw: (order) => this.pieces.draw(order, caller), window: 2 * this.pool.size, onProgress };
  }

  point(order: PointOrder, caller: Caller): Promise<PointReport> {
    return this.admission.join(order, caller, (admitted) =>
      this.scheduler.run(admitted, (turn) => turn.finish('point', order)),
    );
  }

  async nucleus(order: NucleusOrder, caller: Caller): Promise<Nucleus> {
    const longestPeriod = Math.min(this.settings.maxIterations, longestAutoOrbit(order.view.bits));
    const found = await this.admission.join(order, caller, (admitted) =>
      this.scheduler.run(admitted, (turn) =>
        findNucleus({
          ...order,
          longestPeriod,
          mostBits: this.jobs.mostBits,
          survey: (orbit) => turn.finish('survey', { ...orbit, mostBytes: this.references.mostBytes }),
        }),
      ),
    );
    if (found) return found;
    const [name, sight] = order.shape === 'disc' ? ['bulb', 'the edge of a minibrot'] : ['minibrot', 'a filament'];
    throw new NotFoundError(undefined, `no ${name} was found in this view; move so that it shows ${sight}`);
  }

  /** Forgets all that was computed. The threads stay warm. */
  clear(): void {
    this.finished.clear();
    this.pieces.clear();
    this.references.clear();
  }

  async close(): Promise<void> {
    this.admission.abortAll(new OverloadedError('the server is shutting down'));
    await this.pool.close();
  }

  private async bytesOf(job: Job, drawing: Drawing): Promise<Buffer> {
    if (isEncoded(job.format)) {
      const pixels = await pixelsOf(job, drawing);
      return encode(pixels, job).finally(() => giveBuffer(pixels.buffer));
    }
    const bands: Buffer[] = [];
    for await (const band of bandsOf(job, drawing)) bands.push(band);
    return Buffer.concat(bands);
  }
}
