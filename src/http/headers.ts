import { createHash } from 'node:crypto';
import type { FastifyReply, FastifyRequest } from 'fastify';

/** Headers for every response, even to a request without an Origin: a CDN serves what it stored to all origins. */
export const COMMON_HEADERS = { 'access-control-allow-origin': '*', 'x-content-type-options': 'nosniff' } as const;

const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self' blob:",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
].join('; ');

/** For a page that any site may frame. */
export const FRAME_HEADERS = { 'content-security-policy': POLICY, 'referrer-policy': 'no-referrer' } as const;

export const PAGE_HEADERS = {
  ...FRAME_HEADERS,
  'content-security-policy': `${POLICY}; frame-ancestors 'self'`,
  'cross-origin-opener-policy': 'same-origin',
  'x-frame-options': 'SAMEORIGIN',
} as const;

export const IMMUTABLE = 'public, max-age=31536000, immutable';

export function digest(content: string | Uint8Array): string {
  return createHash('sha256').update(content).digest('base64url').slice(0, 20);
}

/** The ETag is weak, because two kernels may round a chaotic pixel differently. */
export function etagOf(content: string | Uint8Array): string {
  return `W/"${digest(content)}"`;
}

export function clientHas(request: FastifyRequest, etag: string): boolean {
  const held = request.headers['if-none-match'];
  return held !== undefined && (held.trim() === '*' || held.includes(etag.slice('W/'.length)));
}

export function sendNotModified(
  reply: FastifyReply,
  { 'content-type': _type, ...headers }: Record<string, string>,
): FastifyReply {
  return reply.code(304).headers(headers).send();
}
