// The budget lists every limited resource that clients compete for, each as a supply (see supply.ts).
import { Supply } from './supply.js';
import { Usage } from './usage.js';

/**
 * The size class of some work: heavy for a large image or a computation of over a second, and light for the rest. What
 * heavy work could occupy for long has one supply for each weight, so that light work never waits behind it.
 */
export type Weight = 'light' | 'heavy';

/** The settings that limit the scheduler. */
export interface Bounds {
  readonly workers: number;
  /** The most renders that wait or run. */
  readonly queue: number;
  /** The seconds that a render may take, waiting included; 0 for no limit. */
  readonly deadline: number;
  /** The megabytes that all heavy results may take together. No limit by default. */
  readonly imageMemory?: number;
}

const MEGABYTE = 2 ** 20;
/** The size of libuv's thread pool, on which sharp encodes and Node reads files, in order of arrival. */
const LIBUV_THREADS = Number(process.env.UV_THREADPOOL_SIZE) || 4;

export function createBudget({ workers, queue, imageMemory = Number.POSITIVE_INFINITY }: Bounds) {
  const usage = new Usage();
  const kept = (total: number) => new Supply(total, 'kept', usage);
  const passed = (total: number) => new Supply(total, 'passed', usage);
  return {
    usage,
    /** Places in the queue. A render holds one from its request to its result. */
    places: kept(queue),
    /** Worker threads. A computation holds one for a slice at a time. */
    workers: passed(workers),
    /**
     * Encodings that may run at once. One cannot be paused, so heavy ones get at most half of libuv's threads and half
     * of the cores.
     */
    encoders: {
      light: passed(LIBUV_THREADS),
      heavy: passed(Math.max(1, Math.floor(Math.min(workers, LIBUV_THREADS) / 2))),
    },
    /** A seat is the right to keep a task's progress, some megabytes, in memory from one slice to the next. */
    seats: { light: kept(3 * workers + 6), heavy: kept(3 * workers + 6) },
    /** The right to keep an orbit of over `LONG_ORBIT_BYTES` in memory from one slice to the next. */
    orbits: kept(2 * workers),
    /** The bytes of results that are being put together, encoded or sent. */
    memory: { light: kept((16 + 8 * workers) * MEGABYTE), heavy: kept(imageMemory * MEGABYTE) },
  };
}

export type Budget = ReturnType<typeof createBudget>;
