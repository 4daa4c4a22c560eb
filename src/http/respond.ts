import type { FastifyReply } from 'fastify';
import { RENDER_VERSION } from '../color/style.js';
import { needsPerturbation } from '../fractal/sheet.js';
import { type Given, optional, readParameter } from '../plane/parameter.js';
import { CONTENT_TYPES } from '../render/formats.js';
import type { Job } from '../render/job.js';
import { callerOf } from './caller.js';
import type { Context } from './context.js';
import { clientHas, etagOf, IMMUTABLE, sendNotModified } from './headers.js';
import { logFields } from './log.js';

export const versionParameter = {
  v: optional(
    { accepts: 'a render version', schema: { type: 'string' }, parse: (text) => text },
    `The render version. With the current one, ${RENDER_VERSION}, the response is immutable.`,
  ),
};

/** The headers follow from the request alone, so a 304 needs no render. */
export function headersFor(
  key: string,
  contentType: string,
  query: Given,
  { settings }: Context,
): Record<string, string> {
  const isCurrent = readParameter('v', versionParameter.v, query.v) === RENDER_VERSION;
  return {
    'content-type': contentType,
    etag: etagOf(key),
    'cache-control': isCurrent ? IMMUTABLE : settings.cacheControl,
  };
}

export function jobHeaders(job: Job, query: Given, context: Context): Record<string, string> {
  return headersFor(job.key, CONTENT_TYPES[job.format], query, context);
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

/** Answers from the cache, if the job is there. Returns whether it did. */
export function sendCached(
  reply: FastifyReply,
  key: string,
  headers: Record<string, string>,
  context: Context,
): boolean {
  const body = clientHas(reply.request, headers.etag) ? undefined : context.renderer.cached(key);
  if (!body) return false;
  if (context.settings.logLevel === 'debug') reply.log.debug({ ...logFields(reply.request), status: 200 }, 'cached');
  reply.headers(headers).send(body);
  return true;
}

export function sendRendering(
  reply: FastifyReply,
  job: Job,
  headers: Record<string, string>,
  context: Context,
  prepare?: () => void,
): Promise<FastifyReply> {
  return sendComputed(reply, headers, context, needsPerturbation(job.grid, job.rule) ? 'perturbed' : 'direct', () => {
    prepare?.();
    return context.renderer.render(job, callerOf(reply));
  });
}
