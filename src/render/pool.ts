import { EventEmitter } from 'node:events';
import type { Worker } from 'node:worker_threads';
import { Piscina } from 'piscina';
import { OverloadedError } from '../schedule/caller.js';
import type { Workers } from '../schedule/slice.js';
import type { Tasks } from './tasks.js';

export interface Pool extends Workers<Tasks> {
  /** `replaced` counts the workers that were stopped because a slice ran far too long. */
  readonly counts: { replaced: number };
  threads(): readonly Worker[];
  close(): Promise<void>;
}

const WORKER = new URL('worker.js', import.meta.url);

/** The bulk of a worker's memory is typed arrays, which are outside this heap. */
const HEAP_LIMITS = { maxOldGenerationSizeMb: 256, maxYoungGenerationSizeMb: 12 };

/**
 * Piscina first tries to `require` the worker. Node 20 aborts the whole process if a thread is stopped while it
 * requires an ES module, so a pool that closed soon after it opened could crash. With this flag it uses `import`.
 */
const WORKER_FLAGS = ['--no-experimental-require-module'].filter((flag) =>
  process.allowedNodeEnvironmentFlags.has(flag),
);

/**
 * A slice's time limit is counted in this many timer ticks. After the machine has slept only one tick fires, so the
 * sleep does not count as a slice that ran too long.
 */
const TICKS = 5;

/**
 * Starts `size` worker threads, which stay alive while idle. If one dies, only its slice fails, and Piscina starts
 * another. A worker whose slice has lasted for `overstay` seconds is replaced in the same way; 0 turns that off.
 */
export function createPool(size: number, kernel: string, overstay: number, worker: URL = WORKER): Pool {
  const piscina = new Piscina({
    filename: worker.href,
    minThreads: size,
    maxThreads: size,
    idleTimeout: Number.POSITIVE_INFINITY,
    workerData: { kernel },
    resourceLimits: HEAP_LIMITS,
    recordTiming: false,
    // Workers do not inherit the process's flags: some, such as --input-type, would stop a worker from starting.
    execArgv: WORKER_FLAGS,
  });
  // Piscina emits the error of a thread that dies between slices. Without a listener, it would end the process.
  piscina.on('error', () => {});
  const counts = { replaced: 0 };
  const ends = new Map<Worker, Promise<unknown>>();
  const watchThreads = () => {
    for (const thread of piscina.threads.filter((each) => !ends.has(each)))
      ends.set(thread, new Promise((ended) => thread.once('exit', () => ended(ends.delete(thread)))));
  };
  watchThreads();
  piscina.on('workerCreate', watchThreads);
  return {
    size,
    counts,
    async run(slice) {
      const signal = new EventEmitter();
      let ticks = 0;
      const watch =
        overstay > 0 && setInterval(() => ++ticks === TICKS && signal.emit('abort'), (1000 * overstay) / TICKS);
      try {
        return await piscina.run(slice, { signal });
      } catch (error) {
        if (ticks < TICKS) throw error;
        counts.replaced++;
        throw new OverloadedError(`the render kept a worker for over ${overstay} s without a pause, and was stopped`);
      } finally {
        clearInterval(watch || undefined);
      }
    },
    whenReplacedHaveEnded: () => Promise.all([...ends].map(([thread, end]) => piscina.threads.includes(thread) || end)),
    threads: () => piscina.threads,
    close: () => piscina.destroy(),
  };
}
