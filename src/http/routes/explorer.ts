import { readdirSync, readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { fileURLToPath } from 'node:url';
import fastifyStatic from '@fastify/static';
import type { FastifyInstance } from 'fastify';
import type { Context } from '../context.js';
import { clientHas, digest, etagOf, IMMUTABLE, PAGE_HEADERS, sendNotModified } from '../headers.js';

const FOLDER = new URL('../../client/', import.meta.url);
const ASSETS = new URL('assets/', FOLDER);

/** The page names its files by relative addresses, so it works below any path, and by their content, so they can be kept. */
export function explorerRoutes(app: FastifyInstance, { settings }: Context): void {
  const versions = new Map(readdirSync(ASSETS).map((name) => [name, digest(readFileSync(new URL(name, ASSETS)))]));
  const page = readFileSync(new URL('index.html', FOLDER), 'utf8')
    .replace('data-max-zoom=""', `data-max-zoom="${settings.maxZoom}"`)
    .replace('data-max-iterations=""', `data-max-iterations="${settings.maxIterations}"`)
    .replace(/"assets\/([\w.-]+)"/g, (_all, name) => `"assets/${name}?v=${versions.get(name)}"`);
  const headers = {
    ...PAGE_HEADERS,
    etag: etagOf(page),
    'cache-control': 'no-cache',
    'content-type': 'text/html; charset=utf-8',
  };
  app.get('/', { schema: { hide: true } }, (request, reply) =>
    clientHas(request, headers.etag) ? sendNotModified(reply, headers) : reply.headers(headers).send(page),
  );

  app.register(async (scope) => {
    scope.addHook('onSend', async ({ url, query }, reply) => {
      // While replicas of two releases run side by side, a page may ask one for the other's file.
      const isCurrent = (query as { v?: string }).v === versions.get(basename(url.split('?')[0]));
      if (reply.statusCode < 400)
        reply.headers({
          ...PAGE_HEADERS,
          'cache-control': isCurrent ? IMMUTABLE : 'no-cache',
          vary: 'accept-encoding',
        });
    });
    const root = fileURLToPath(ASSETS);
    await scope.register(fastifyStatic, {
      root,
      prefix: '/assets/',
      preCompressed: true,
      decorateReply: false,
      index: false,
    });
  });
}
