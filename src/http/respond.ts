import type { FastifyReply } from 'fastify';
import { isUnknownVersion, versionParameter } from '../color/style.js';
import { needsPerturbation } from '../fractal/choose-method.js';
import { type Given, readParameter } from '../input/parameter.js';
import { DEFAULT_LIMITS } from '../plane/limits.js';
import { CONTENT_TYPES } from '../render/formats.js';
import type { Job } from '../render/job.js';
import { answerKey } from '../render/key.js';
import { weightOf } from '../render/memory.js';
import type { Weight } from '../schedule/budget.js';
import type { Caller } from '../schedule/caller.js';
import { callerOf, clientOf } from './caller.js';
import type { Context } from './context.js';
import { holdUntilRead } from './delivery.js';
import { clientHas, etagOf, IMMUTABLE, sendNotModified } from './headers.js';
import { logFields } from './log.js';

/** A request that has been read and checked. */
export interface Answer {
  /** Equal for equal answers. */
  readonly key: string;
  readonly contentType: string;
  /** The parameters that it was read from. */
  readonly given: Given;
  readonly weight: Weight;
  /** The `method` label of the latency metric. */
  readonly method: string;
  compute(caller: Caller): Promise<Buffer>;
}

/** The headers follow from the request alone, so a 304 needs no render. */
function headersFor({ key, contentType, given }: Answer, { settings }: Context): Record<string, string> {
  const version = readParameter('v', versionParameter.v, given.v);
  // A lowered `max-iterations` limits `auto`, so another server could give another answer: it is not immutable.
  const isCutShort = settings.maxIterations < DEFAULT_LIMITS.maxIterations && !/^\s*\d/.test(`${given.iterations}`);
  const lasting = version === undefined || isCutShort ? settings.cacheControl : IMMUTABLE;
  return {
    'content-type': contentType,
    etag: etagOf(key),
    'cache-control': isUnknownVersion(version) ? 'no-store' : lasting,
  };
}

function deliver(
  reply: FastifyReply,
  body: Buffer,
  headers: Record<string, string>,
  weight: Weight,
  context: Context,
): FastifyReply {
  const release = context.renderer.scheduler.holdAnswer(clientOf(reply.request.ip), weight, body.length);
  holdUntilRead(reply.raw, release, context.settings);
  return reply.headers(headers).send(body);
}

/** Sends a 304 if the client has the answer already, and otherwise the cached or newly computed answer. */
export async function sendAnswer(reply: FastifyReply, answer: Answer, context: Context): Promise<FastifyReply> {
  const { request } = reply;
  const headers = headersFor(answer, context);
  if (clientHas(request, headers.etag)) return sendNotModified(reply, headers);
  const cached = context.renderer.cached(answer.key);
  if (cached) {
    request.log.debug({ ...logFields(request), status: 200 }, 'cached');
    if (answer.weight === 'light') context.fastPath?.learn(request.url, answer.key, headers, cached);
    return deliver(reply, cached, headers, answer.weight, context);
  }
  const started = performance.now();
  const body = await answer.compute(callerOf(reply));
  const milliseconds = performance.now() - started;
  context.metrics.observe(answer.method, milliseconds / 1000);
  request.log.info({ ...logFields(request), status: 200, ms: Math.round(milliseconds) }, 'rendered');
  return deliver(reply, body, headers, answer.weight, context);
}

export function sendRendering(reply: FastifyReply, job: Job, context: Context): Promise<FastifyReply> {
  const answer = {
    key: answerKey(job),
    contentType: CONTENT_TYPES[job.format],
    given: reply.request.query as Given,
    weight: weightOf(job),
    method: needsPerturbation(job.grid, job.rule) ? 'perturbed' : 'direct',
    compute: (caller: Caller) => context.renderer.render(job, caller),
  };
  return sendAnswer(reply, answer, context);
}
