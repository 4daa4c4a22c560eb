import swagger from '@fastify/swagger';
import Fastify, { type FastifyInstance, LogController } from 'fastify';
import { NotFoundError, quote } from '../input/input-error.js';
import { Renderer } from '../render/renderer.js';
import { closeGently, shutDown } from './closing.js';
import type { Context } from './context.js';
import { FastPath } from './fast-path.js';
import { adoptForwardedFor } from './forwarded.js';
import { COMMON_HEADERS } from './headers.js';
import { answerOtherMethods } from './methods.js';
import { createMetrics } from './metrics.js';
import { refuseConnection, sendProblem } from './problems.js';
import { apiDocsRoutes } from './routes/api-docs.js';
import { catalogueRoutes } from './routes/catalogue.js';
import { explorerRoutes } from './routes/explorer.js';
import { healthRoutes } from './routes/health.js';
import { imageRoutes } from './routes/images.js';
import { pointRoutes } from './routes/points.js';
import { tileRoutes } from './routes/tiles.js';
import type { ServerSettings } from './settings.js';
import { PACKAGE_VERSION } from './version.js';

export interface Server {
  readonly app: FastifyInstance;
  readonly renderer: Renderer;
  /** Turns readiness off, lets the requests in flight finish within the grace period, and closes. */
  shutDown(): Promise<void>;
}

/** The most bytes of a request's URL and headers. A `bbox` at the deepest zoom is four numbers of 9,000 digits. */
const LONGEST_REQUEST = 2 ** 16;

const ROUTES = [tileRoutes, imageRoutes, pointRoutes, catalogueRoutes, apiDocsRoutes, healthRoutes, explorerRoutes];

const INFO = {
  title: 'Mandeltile',
  version: PACKAGE_VERSION,
  description: 'The Mandelbrot set as z/x/y tiles. Tile 0/0/0 covers -4 to 4 on both axes, with the imaginary axis up.',
};

function createApp(settings: ServerSettings, log?: NodeJS.WritableStream): FastifyInstance {
  const requestTimeout = Math.ceil(1000 * settings.clientTimeout);
  return Fastify({
    logger: { level: settings.logLevel, base: undefined, stream: log },
    logController: new LogController({ disableRequestLogging: true }),
    trustProxy: settings.trustProxy ?? false,
    routerOptions: { maxParamLength: LONGEST_REQUEST, caseSensitive: false },
    http: {
      maxHeaderSize: LONGEST_REQUEST,
      requestTimeout,
      headersTimeout: requestTimeout,
      connectionsCheckingInterval: Math.ceil(requestTimeout / 4),
    },
    requestTimeout,
    // A socket is silent while its render runs, so its timeout has to be longer than the deadline.
    connectionTimeout: settings.deadline > 0 ? Math.ceil(1000 * settings.deadline) + requestTimeout : 0,
    keepAliveTimeout: Math.ceil(1000 * settings.keepAlive),
    return503OnClosing: false,
    frameworkErrors: sendProblem,
    clientErrorHandler: refuseConnection,
  });
}

interface Options {
  readonly log?: NodeJS.WritableStream;
  /** Whether the server runs inside another program. Its hooks have to see every request, so there is no fast path. */
  readonly isEmbedded?: boolean;
}

export function buildServer(settings: ServerSettings, { log, isEmbedded }: Options = {}): Server {
  const renderer = new Renderer(settings);
  const fastPath = isEmbedded || settings.logLevel === 'debug' ? undefined : new FastPath(renderer, settings);
  const context: Context = { settings, renderer, metrics: createMetrics(renderer), fastPath, ready: true };
  const app = createApp(settings, log);
  if (fastPath) {
    app.server.removeAllListeners('request').on('request', (request, response) => {
      if (!(context.ready && fastPath.answer(request, response))) app.routing(request, response);
    });
  }

  closeGently(app);
  app.setNotFoundHandler((request, reply) => {
    const words = `there is no route for ${request.method} ${quote(request.url)}; /docs lists the routes`;
    sendProblem(new NotFoundError(undefined, words), request, reply);
  });
  app.addHook('onRequest', (request, reply, done) => {
    reply.headers(COMMON_HEADERS);
    if (settings.trustProxy) adoptForwardedFor(request.raw);
    done();
  });
  app.addHook('onClose', () => renderer.close());
  app.register(swagger, {
    openapi: { openapi: '3.1.0', info: INFO },
    transform: ({ schema, url, route }) => ({ schema, url: route.config?.documentedUrl ?? url }),
  });
  // The routes get a scope of their own, so that those of an embedding program keep Fastify's defaults.
  app.register(async (scope) => {
    // The schemas describe the API. The parameter tables that they come from do the checking, with better messages.
    scope.setValidatorCompiler(() => () => true);
    scope.setSerializerCompiler(() => (data) => JSON.stringify(data));
    scope.setErrorHandler(sendProblem);
    await answerOtherMethods(scope);
    for (const routes of ROUTES) routes(scope, context);
  });
  return { app, renderer, shutDown: () => shutDown(app, context) };
}
