import type { IncomingMessage, ServerResponse } from 'node:http';
import { LRUCache } from 'lru-cache';
import type { Renderer } from '../render/renderer.js';
import { holdUntilRead } from './delivery.js';
import { COMMON_HEADERS } from './headers.js';
import type { ServerSettings } from './settings.js';

interface Answer {
  readonly key: string;
  readonly length: number;
  /** Names and values alternate. */
  readonly headers: string[];
}

/**
 * Answers a plain GET of a cached tile before Fastify sees it. Routing, parsing and hashing the request would
 * cost a third of what sending the tile does.
 */
export class FastPath {
  private readonly answers = new LRUCache<string, Answer>({
    maxSize: 2 ** 23,
    sizeCalculation: ({ key }, url) => url.length + key.length + 600,
  });

  constructor(
    private readonly renderer: Renderer,
    private readonly settings: ServerSettings,
  ) {}

  /** Notes how a URL was answered from the cache. */
  learn(url: string, key: string, headers: Record<string, string>, { length }: Buffer): void {
    const all = { ...COMMON_HEADERS, ...headers, 'content-length': `${length}` };
    this.answers.set(url, { key, length, headers: Object.entries(all).flat() });
  }

  /** Returns whether it answered. */
  answer({ method, url = '', headers }: IncomingMessage, response: ServerResponse): boolean {
    const memory = this.renderer.scheduler.budget.memory.light;
    // When memory runs short, each client's share has to be enforced, and only Fastify knows who the client is.
    const isPlain = method === 'GET' && headers['if-none-match'] === undefined && memory.used < memory.total / 2;
    const known = isPlain ? this.answers.get(url) : undefined;
    const body = known && this.renderer.cached(known.key);
    // A tile that was drawn again since may differ in a chaotic pixel, and so in its length.
    if (!known || body?.length !== known.length) return false;
    response.writeHead(200, known.headers).end(body);
    if (response.writableLength > 0) holdUntilRead(response, memory.seize('fast path', body.length), this.settings);
    return true;
  }
}
