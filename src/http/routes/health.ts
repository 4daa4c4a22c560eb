import type { FastifyInstance } from 'fastify';
import { RENDER_VERSION } from '../../color/style.js';
import { OverloadedError } from '../../schedule/caller.js';
import type { Context } from '../context.js';
import { describeRoute, JSON_TYPE } from '../route-schema.js';

export function healthRoutes(app: FastifyInstance, context: Context): void {
  const { renderer, metrics } = context;
  const status = { type: 'string' };
  const answer = {
    status,
    kernel: { type: 'string' },
    workers: { type: 'integer' },
    renderVersion: { type: 'string' },
  };

  app.get(
    '/healthz',
    describeRoute({ summary: 'Liveness, and the kernel in use', contentTypes: [JSON_TYPE], answer }),
    (_request, reply) => {
      const { kernel, settings } = renderer;
      reply
        .header('cache-control', 'no-store')
        .send({ status: 'ok', kernel: kernel.name, workers: settings.workers, renderVersion: RENDER_VERSION });
    },
  );

  app.get(
    '/readyz',
    describeRoute({ summary: 'Readiness', contentTypes: [JSON_TYPE], answer: { status }, failures: [503] }),
    (_request, reply) => {
      if (!context.ready) throw new OverloadedError('the server is shutting down');
      reply.header('cache-control', 'no-store').send({ status: 'ready' });
    },
  );

  app.get(
    '/metrics',
    describeRoute({ summary: 'Prometheus metrics', contentTypes: ['text/plain'] }),
    async (_request, reply) =>
      reply
        .headers({ 'cache-control': 'no-store', 'content-type': metrics.registry.contentType })
        .send(await metrics.registry.metrics()),
  );
}
