// Everything that a client can use up. What slow work could hold for long comes in two weights, so that heavy work
// never stands in the way of light work: neither another client's nor its own.
import { Supply } from './supply.js';
import { Usage } from './usage.js';

export type Weight = 'light' | 'heavy';

export interface Bounds {
  readonly workers: number;
  /** The most renders that wait or run. */
  readonly queue: number;
  /** In seconds; 0 for none. */
  readonly deadline: number;
  /** In megabytes. Without it, there is no bound on heavy results. */
  readonly imageMemory?: number;
}

const MEGABYTE = 2 ** 20;
/** sharp encodes on these, in order of arrival, and files are read on them too. */
const LIBUV_THREADS = Number(process.env.UV_THREADPOOL_SIZE) || 4;

export function createBudget({ workers, queue, imageMemory = Number.POSITIVE_INFINITY }: Bounds) {
  const usage = new Usage();
  const kept = (total: number) => new Supply(total, 'kept', usage);
  const passed = (total: number) => new Supply(total, 'passed', usage);
  return {
    usage,
    /** One for each render, from its request to its result. */
    places: kept(queue),
    /** One for each slice. */
    workers: passed(workers),
    /** An encoding cannot be paused, so the heavy ones get half of the threads and of the cores at most. */
    encoders: {
      light: passed(LIBUV_THREADS),
      heavy: passed(Math.max(1, Math.floor(Math.min(workers, LIBUV_THREADS) / 2))),
    },
    /** The right to hold a piece's progress, some megabytes, from one slice to the next. */
    seats: { light: kept(3 * workers + 6), heavy: kept(3 * workers + 6) },
    /** The right to hold a long orbit from one slice to the next. */
    orbits: kept(2 * workers),
    /** The bytes of results that are being put together, encoded or sent. */
    memory: { light: kept((16 + 8 * workers) * MEGABYTE), heavy: kept(imageMemory * MEGABYTE) },
  };
}

export type Budget = ReturnType<typeof createBudget>;
