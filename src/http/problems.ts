// Every error leaves as application/problem+json (RFC 9457).
import { STATUS_CODES } from 'node:http';
import type { Socket } from 'node:net';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { InputError, NotFoundError } from '../input/input-error.js';
import { DeadlineError, OverloadedError } from '../schedule/caller.js';
import { COMMON_HEADERS } from './headers.js';
import { logFields } from './log.js';

/** The client has gone, so there is nobody to answer. */
export class ClientLeftError extends Error {}

export const PROBLEM_TYPE = 'application/problem+json';
const PROBLEM_HEADERS = { ...COMMON_HEADERS, 'content-type': PROBLEM_TYPE, 'cache-control': 'no-store' };
const RETRY_SECONDS = 1;

function statusOf(error: Error & { statusCode?: number }): number {
  if (error instanceof NotFoundError) return 404;
  if (error instanceof InputError) return 400;
  if (error instanceof OverloadedError) return 503;
  if (error instanceof DeadlineError) return 504;
  return error.statusCode && error.statusCode >= 400 && error.statusCode < 500 ? error.statusCode : 500;
}

function problemBody(status: number, detail: string, parameter?: string): string {
  return JSON.stringify({ type: 'about:blank', title: STATUS_CODES[status], status, detail, parameter });
}

export function sendProblem(error: Error, request: FastifyRequest, reply: FastifyReply): void {
  if (error instanceof ClientLeftError) {
    request.log.debug(logFields(request), 'client left');
    reply.hijack();
    return;
  }
  const status = statusOf(error);
  if (status === 500) request.log.error({ ...logFields(request), status, err: error }, 'failed');
  else request.log[status === 504 ? 'warn' : 'info']({ ...logFields(request), status }, 'refused');
  const detail = status === 500 ? 'the render failed; the server log has the cause' : error.message.slice(0, 500);
  reply.code(status).headers(PROBLEM_HEADERS);
  if (status === 503) reply.header('retry-after', RETRY_SECONDS);
  reply.send(Buffer.from(problemBody(status, detail, error instanceof InputError ? error.parameter : undefined)));
}

const UNREADABLE: Record<string, [number, string]> = {
  HPE_HEADER_OVERFLOW: [400, 'the URL or the headers are too long for any tile or view'],
  ERR_HTTP_REQUEST_TIMEOUT: [408, 'the request did not arrive in time'],
};

/** Answers a request that Node could not read. */
export function refuseConnection(error: Error & { code?: string }, socket: Socket): void {
  if (error.code === 'ECONNRESET' || !socket.writable) {
    socket.destroy();
    return;
  }
  const [status, detail] = UNREADABLE[error.code ?? ''] ?? [400, 'the request is not valid HTTP'];
  const body = problemBody(status, detail);
  const headers = Object.entries({ ...PROBLEM_HEADERS, 'content-length': body.length, connection: 'close' });
  socket.end(
    `HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\n${headers.map((header) => `${header.join(': ')}\r\n`).join('')}\r\n${body}`,
  );
  // Closing at once, with the rest of the request unread, would reset the connection and lose the answer.
  setTimeout(() => socket.destroy(), 1000).unref();
}
