import type { FastifyRequest } from 'fastify';

const LONGEST_URL = 300;

/** A deep tile's URL has thousands of digits; its log line keeps the ends of each number. */
function shortenUrl(url: string): string {
  const short = url.replace(/\d{41,}/g, (digits) => `${digits.slice(0, 12)}…${digits.slice(-12)}`);
  return short.length > LONGEST_URL ? `${short.slice(0, LONGEST_URL)}…` : short;
}

export function logFields(request: FastifyRequest): Record<string, string> {
  return { method: request.method, url: shortenUrl(request.url), client: request.ip };
}
