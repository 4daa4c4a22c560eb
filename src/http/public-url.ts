import proxyAddress from '@fastify/proxy-addr';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { InputError } from '../input/input-error.js';
import type { Context } from './context.js';
import { clientHas, etagOf, sendNotModified } from './headers.js';
import { baseUrl } from './settings.js';

/** Fastify reads the forwarded scheme and host from trusted proxies only, and the prefix has to follow suit. */
function requestedBase(request: FastifyRequest, proxies: string[] = []): string {
  const isProxied = proxyAddress.compile(proxies)(request.socket.remoteAddress ?? '', 0);
  const prefix = isProxied ? String(request.headers['x-forwarded-prefix'] ?? '') : '';
  const isPlain = /^[\w.:[\]-]+$/.test(request.host) && /^(\/[\w.~%-]+)*\/?$/.test(prefix);
  const base = isPlain ? baseUrl.parse(`${request.protocol}://${request.host}${prefix}`) : undefined;
  if (base) return base;
  throw new InputError('Host', 'the Host header and the X-Forwarded headers must make a plain http or https address');
}

/** Sends a document that holds the server's own address. One that took it from the request is never stored. */
export function sendWithBase(
  reply: FastifyReply,
  { settings }: Context,
  contentType: string,
  write: (base: string) => string,
): FastifyReply {
  const body = write(settings.publicUrl ?? requestedBase(reply.request, settings.trustProxy));
  const headers = {
    'content-type': contentType,
    etag: etagOf(body),
    'cache-control': settings.publicUrl ? 'public, max-age=300' : 'no-store',
  };
  return clientHas(reply.request, headers.etag) ? sendNotModified(reply, headers) : reply.headers(headers).send(body);
}
