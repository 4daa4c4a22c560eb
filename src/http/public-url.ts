import proxyAddress from '@fastify/proxy-addr';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { isUnknownVersion } from '../color/style.js';
import { InputError } from '../input/input-error.js';
import { baseUrl, type Given } from '../input/parameter.js';
import type { Context } from './context.js';
import { forwardedAddress } from './forwarded.js';
import { clientHas, etagOf, sendNotModified } from './headers.js';

function requestedBase({ socket, raw }: FastifyRequest, proxies: string[] = []): string {
  const isProxied = proxyAddress.compile(proxies)(socket.remoteAddress ?? '', 0);
  const { proto = 'http', host = raw.headers.host ?? '', port, prefix = '' } = isProxied ? forwardedAddress(raw) : {};
  // A port in the host wins over the forwarded port, which may be only the one at which an inner proxy listens.
  const authority = port && !/:\d+$/.test(host) ? `${host}:${port}` : host;
  const isPlain = /^https?$/i.test(proto) && /^[\w.:[\]-]+$/.test(authority) && /^(\/[\w.~%-]+)*\/?$/.test(prefix);
  const base = isPlain ? baseUrl.parse(`${proto}://${authority}${prefix}`) : undefined;
  if (base) return base;
  throw new InputError('Host', 'the Host header and the X-Forwarded headers must make a plain http or https address');
}

/**
 * Sends a document that holds the server's own address. If that address came from the request's headers, the response
 * is marked so that no cache stores it.
 */
export function sendWithBase(
  reply: FastifyReply,
  { settings }: Context,
  contentType: string,
  write: (base: string) => string,
): FastifyReply {
  const body = write(settings.publicUrl ?? requestedBase(reply.request, settings.trustProxy));
  const isStorable = settings.publicUrl && !isUnknownVersion((reply.request.query as Given).v);
  const headers = {
    'content-type': contentType,
    etag: etagOf(body),
    'cache-control': isStorable ? 'public, max-age=300' : 'no-store',
  };
  return clientHas(reply.request, headers.etag) ? sendNotModified(reply, headers) : reply.headers(headers).send(body);
}
