import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from 'prom-client';
import type { Renderer } from '../render/renderer.js';

export interface Metrics {
  readonly registry: Registry;
  observe(method: string, seconds: number): void;
}

/** One value, or one for each cache. */
type Reading = () => number | Record<string, number>;

/** The renderer keeps plain counts, which cost a cached tile next to nothing. They are read when Prometheus asks. */
export function createMetrics(renderer: Renderer): Metrics {
  const { pieces, references, scheduler } = renderer;
  const { memory, workers } = scheduler.budget;
  const { fields, orbits, unfinished, arenas } = renderer.memory;
  const registry = new Registry();
  collectDefaultMetrics({ register: registry, eventLoopMonitoringPrecision: 100 });

  function expose(name: string, help: string, read: Reading): void {
    const Metric = name.endsWith('_total') ? Counter : Gauge;
    const metric: Counter | Gauge = new Metric({
      name: `mandeltile_${name}`,
      help,
      labelNames: ['cache'],
      registers: [registry],
      collect() {
        const reading = read();
        metric.reset();
        if (typeof reading === 'number') metric.inc(reading);
        else for (const [cache, value] of Object.entries(reading)) metric.inc({ cache }, value);
      },
    });
  }
  expose('cache_hits_total', 'Look-ups that a cache answered.', () => ({
    tiles: renderer.counts.hits,
    counts: pieces.counts.hits,
  }));
  expose('cache_misses_total', 'Look-ups that it did not.', () => ({
    tiles: renderer.counts.misses,
    counts: pieces.counts.misses,
  }));
  expose('cache_bytes', 'What a cache holds.', () => ({
    tiles: renderer.bytes,
    counts: fields.bytes,
    orbits: orbits.bytes,
    unfinished: unfinished.idleBytes,
  }));
  expose('shared_memory_bytes', 'What has been set aside for counts, orbits and unfinished work.', () =>
    Object.values(arenas).reduce((sum, { allocated }) => sum + allocated, 0),
  );
  expose('answer_bytes', 'Results that are being drawn, encoded or sent.', () => memory.light.used + memory.heavy.used);
  expose('queue_depth', 'Renders that wait or run.', () => scheduler.depth);
  expose('workers', 'Threads in the pool.', () => renderer.pool.threads().length);
  expose('replaced_workers_total', 'Workers replaced for overstaying a slice.', () => renderer.pool.counts.replaced);
  expose('busy_workers', 'Workers that are computing.', () => workers.used);
  expose('shared_renders_total', 'Requests that joined a render under way.', () => scheduler.counts.shared);
  expose('refusals_total', 'Requests answered with 503 for want of room.', () => scheduler.counts.refused);
  expose('cancellations_total', 'Renders stopped because all their clients left.', () => scheduler.counts.cancelled);
  expose('deadlines_total', 'Renders stopped at the deadline.', () => scheduler.counts.late);
  expose('bounded_pieces_total', 'Pieces that met the bound of iterations=auto.', () => pieces.counts.cutShort);
  expose('reference_orbits_total', 'Reference orbits started.', () => references.counts.started);
  expose('reference_steps_total', 'Steps of reference orbits computed.', () => references.counts.steps);

  const latency = new Histogram({
    name: 'mandeltile_render_seconds',
    help: 'The time from a request that was not cached to its answer.',
    labelNames: ['kernel', 'method'],
    buckets: [0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10, 30, 60],
    registers: [registry],
  });
  return { registry, observe: (method, seconds) => latency.observe({ kernel: renderer.kernel.name, method }, seconds) };
}
