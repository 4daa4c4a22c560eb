// What proxies say about the request that they got: in X-Forwarded-*, or in Forwarded (RFC 7239).
import type { IncomingMessage } from 'node:http';
import parseForwarded from 'forwarded-parse';

/** The entries of the Forwarded header, one for each proxy and the outermost first. A malformed header gives none. */
function hopsOf({ headers }: IncomingMessage): Record<string, string | undefined>[] {
  try {
    return headers.forwarded ? parseForwarded(headers.forwarded) : [];
  } catch {
    return [];
  }
}

/** Copies the addresses in Forwarded to X-Forwarded-For. Fastify reads only that, and only from trusted proxies. */
export function adoptForwardedFor(request: IncomingMessage): void {
  if (request.headers.forwarded === undefined || request.headers['x-forwarded-for'] !== undefined) return;
  const addresses = hopsOf(request).flatMap((hop) => hop.for?.replace(/^\[(.*)\].*$|^([^:]*):\w+$/, '$1$2') ?? []);
  request.headers['x-forwarded-for'] = addresses.join();
}

/** The address that the user asked for, up to the sub-path. In a list, the first entry is the outermost proxy's. */
export function forwardedAddress(
  request: IncomingMessage,
): Partial<Record<'proto' | 'host' | 'port' | 'prefix', string>> {
  const hops = hopsOf(request);
  const first = (name: string) =>
    `${request.headers[`x-forwarded-${name}`] ?? ''}`.split(',')[0].trim() || hops.find((hop) => hop[name])?.[name];
  return { proto: first('proto'), host: first('host'), port: first('port'), prefix: first('prefix') };
}
