// Every route is a GET. This file adds the answers to the other methods: CORS preflights, and 405 for the rest.
import cors from '@fastify/cors';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { sendProblem } from './problems.js';

const ALLOWED = ['GET', 'HEAD', 'OPTIONS'];

/** Answers 405. It runs as an `onRequest` hook, so that the request's body is never read. */
function refuse(request: FastifyRequest, reply: FastifyReply): void {
  const error = Object.assign(new Error(`${request.method} is not allowed here: use GET`), { statusCode: 405 });
  sendProblem(error, request, reply.header('allow', ALLOWED.join(', ')));
}

export async function answerOtherMethods(scope: FastifyInstance): Promise<void> {
  scope.addHook('onRoute', (route) => {
    // The plugin's catch-all would collide with that of an embedding program. The routes below get the preflights.
    if (route.url === '*') route.url = '/tiles';
    if (route.method === 'HEAD') route.onSend = [route.onSend ?? [], dropLengthOf304].flat();
    if (![route.method].flat().includes('GET') || route.url.endsWith('*')) return;
    const method = ['OPTIONS', 'POST', 'PUT', 'PATCH', 'DELETE'];
    scope.route({ method, url: route.url, schema: { hide: true }, onRequest: refuse, handler: refuse });
  });
  const options = { methods: 'GET, HEAD', allowedHeaders: '*', maxAge: 86_400, strictPreflight: false };
  await scope.register(cors, { origin: '*', ...options });
}

/** Fastify gives the answer to a HEAD the length of its body, and a 304 would so claim that the resource is empty. */
async function dropLengthOf304(_request: FastifyRequest, reply: FastifyReply, payload: unknown): Promise<unknown> {
  if (reply.statusCode === 304) reply.removeHeader('content-length');
  return payload;
}
