import { readdirSync, readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { fileURLToPath } from 'node:url';
import fastifyStatic from '@fastify/static';
import type { FastifyInstance, FastifyReply } from 'fastify';
import { InputError } from '../../input/input-error.js';
import type { Given } from '../../input/parameter.js';
import type { Context } from '../context.js';
import { clientHas, digest, etagOf, FRAME_HEADERS, IMMUTABLE, PAGE_HEADERS, sendNotModified } from '../headers.js';
import { previewOf } from '../link-preview.js';
import { sendWithBase } from '../public-url.js';

const FOLDER = new URL('../../client/', import.meta.url);
const ASSETS = new URL('assets/', FOLDER);

const HTML_TYPE = 'text/html; charset=utf-8';

function sendPage(reply: FastifyReply, page: string): FastifyReply {
  const headers = { etag: etagOf(page), 'cache-control': 'no-cache', 'content-type': HTML_TYPE };
  return clientHas(reply.request, headers.etag) ? sendNotModified(reply, headers) : reply.headers(headers).send(page);
}

/**
 * Serves the explorer. Its pages link their files by relative URLs, so they work below any path. Each URL has a hash of
 * the file's content, so it can be cached for good.
 */
export function explorerRoutes(app: FastifyInstance, context: Context): void {
  const { settings, renderer } = context;
  const versions = new Map(readdirSync(ASSETS).map((name) => [name, digest(readFileSync(new URL(name, ASSETS)))]));
  const icon = readFileSync(new URL('icon.svg', ASSETS));
  const [explorer, embed] = ['index.html', 'embed.html'].map((name) =>
    readFileSync(new URL(name, FOLDER), 'utf8')
      .replace('data-max-zoom=""', `data-max-zoom="${settings.maxZoom}"`)
      .replace('data-max-iterations=""', `data-max-iterations="${settings.maxIterations}"`)
      .replace(/"assets\/([\w.-]+)"/g, (_all, asset) => `"assets/${asset}?v=${versions.get(asset)}"`),
  );

  app.get<{ Querystring: Given }>('/', { schema: { hide: true } }, ({ query }, reply) => {
    reply.headers(PAGE_HEADERS);
    try {
      const tagsAt = previewOf(query, renderer.jobs);
      if (tagsAt)
        return sendWithBase(reply, context, HTML_TYPE, (base) => explorer.replace(/<title>.*/, () => tagsAt(base)));
    } catch (error) {
      // The page reads its link itself, and says what is wrong with it.
      if (!(error instanceof InputError)) throw error;
    }
    return sendPage(reply, explorer);
  });
  app.get('/embed', { schema: { hide: true } }, (_request, reply) => sendPage(reply.headers(FRAME_HEADERS), embed));
  // Browsers ask for this beside an answer that names no icon, such as a tile or JSON.
  app.get('/favicon.ico', { schema: { hide: true } }, (_request, reply) =>
    reply.headers({ 'content-type': 'image/svg+xml', 'cache-control': settings.cacheControl }).send(icon),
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
