import { readdirSync, readFileSync } from 'node:fs';
import { extname } from 'node:path';
import { gzipSync } from 'node:zlib';
import type { FastifyInstance } from 'fastify';
import type { Context } from '../context.js';
import { clientHas, digest, etagOf, IMMUTABLE, PAGE_HEADERS, sendNotModified } from '../headers.js';

const FOLDER = new URL('../../client/', import.meta.url);
const TYPES: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.svg': 'image/svg+xml',
};

function serveFile(app: FastifyInstance, url: string, name: string, body: Buffer): void {
  const [etag, version, zipped] = [etagOf(body), digest(body), gzipSync(body, { level: 9 })];
  app.get<{ Querystring: { v?: string } }>(url, { schema: { hide: true } }, (request, reply) => {
    const headers = {
      etag,
      'cache-control': request.query.v === version ? IMMUTABLE : 'no-cache',
      vary: 'accept-encoding',
    };
    if (clientHas(request, etag)) return sendNotModified(reply, headers);
    reply.headers({ ...headers, ...PAGE_HEADERS, 'content-type': TYPES[extname(name)] });
    if (!/\bgzip\b(?!;\s*q=0(\.0*)?\s*(,|$))/.test(request.headers['accept-encoding'] ?? '')) return reply.send(body);
    return reply.header('content-encoding', 'gzip').send(zipped);
  });
}

/** The page names its files by relative addresses, so it works below any path. */
export function explorerRoutes(app: FastifyInstance, { settings }: Context): void {
  let page = readFileSync(new URL('index.html', FOLDER), 'utf8')
    .replace('data-max-zoom=""', `data-max-zoom="${settings.maxZoom}"`)
    .replace('data-max-iterations=""', `data-max-iterations="${settings.maxIterations}"`);
  for (const name of readdirSync(FOLDER).filter((file) => file !== 'index.html')) {
    const body = readFileSync(new URL(name, FOLDER));
    serveFile(app, `/assets/${name}`, name, body);
    page = page.replaceAll(`"assets/${name}"`, `"assets/${name}?v=${digest(body)}"`);
  }
  serveFile(app, '/', 'index.html', Buffer.from(page));
}
