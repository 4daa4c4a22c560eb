import type { FastifyReply } from 'fastify';
import { isRenderVersion, versionParameter } from '../color/style.js';
import { needsPerturbation } from '../fractal/sheet.js';
import { type Given, readParameter } from '../input/parameter.js';
import { CONTENT_TYPES } from '../render/formats.js';
import type { Job } from '../render/job.js';
import { callerOf } from './caller.js';
import type { Context } from './context.js';
import { clientHas, etagOf, IMMUTABLE, sendNotModified } from './headers.js';
import { logFields } from './log.js';

/** The headers follow from the request alone, so a 304 needs no render. */
export function headersFor(
  key: string,
  contentType: string,
  query: Given,
  { settings }: Context,
): Record<string, string> {
  const isVersioned = isRenderVersion(readParameter('v', versionParameter.v, query.v));
  return {
    'content-type': contentType,
    etag: etagOf(key),
    'cache-control': isVersioned ? IMMUTABLE : settings.cacheControl,
  };
}

/** Answers with what `compute` gives, unless the client has that already. */
export async function sendComputed(
  reply: FastifyReply,
  headers: Record<string, string>,
  context: Context,
  method: string,
  compute: () => Promise<unknown>,
): Promise<FastifyReply> {
  const { request } = reply;
  if (clientHas(request, headers.etag)) return sendNotModified(reply, headers);
  const started = performance.now();
  const body = await compute();
  const milliseconds = performance.now() - started;
  context.metrics.observe(method, milliseconds / 1000);
  request.log.info({ ...logFields(request), status: 200, ms: Math.round(milliseconds) }, 'rendered');
  return reply.headers(headers).send(body);
}

/** `prepare` runs only if the job has to be rendered, and may refuse it. */
export async function sendRendering(
  reply: FastifyReply,
  job: Job,
  context: Context,
  prepare?: () => void,
): Promise<FastifyReply> {
  const { request } = reply;
  const headers = headersFor(job.key, CONTENT_TYPES[job.format], request.query as Given, context);
  const cached = clientHas(request, headers.etag) ? undefined : context.renderer.cached(job.key);
  if (cached) {
    request.log.debug({ ...logFields(request), status: 200 }, 'cached');
    if (job.isTile) context.expressLane?.learn(request.url, job.key, headers, cached);
    return reply.headers(headers).send(cached);
  }
  return sendComputed(reply, headers, context, needsPerturbation(job.grid, job.rule) ? 'perturbed' : 'direct', () => {
    prepare?.();
    return context.renderer.render(job, callerOf(reply));
  });
}
