// Closing a server lets every answer that is under way reach its reader, and leaves no connection open.
import type { Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type { FastifyInstance } from 'fastify';
import type { Context } from './context.js';

const SWEEP_MS = 20;
/** The time that aborted requests get to receive their 503 before their connections are closed. */
const LAST_WORDS_MS = 200;

export function closeGently(app: FastifyInstance): void {
  const { server } = app;
  const sockets = new Set<Socket>();
  server.on('connection', (socket) => {
    sockets.add(socket);
    socket.once('close', () => sockets.delete(socket));
  });
  const closeIdle = server.closeIdleConnections.bind(server);
  // Node's own version has two faults. It counts a connection as idle once its response has been ended, though most of
  // that may still be waiting to go out. And it counts one as busy that a browser has opened and not used.
  server.closeIdleConnections = () => {
    for (const socket of sockets) if (socket.bytesRead === 0) socket.destroy();
    if ([...sockets].every(({ writableLength }) => writableLength === 0)) closeIdle();
  };
  // A connection that is busy now would be kept alive after its response, so keep closing those that become idle.
  app.addHook('preClose', async () => {
    const sweep = setInterval(
      () => (sockets.size > 0 ? server.closeIdleConnections() : clearInterval(sweep)),
      SWEEP_MS,
    );
    sweep.unref();
  });
}

export async function shutDown(app: FastifyInstance, context: Context): Promise<void> {
  const { settings, renderer } = context;
  context.ready = false;
  await sleep(1000 * settings.drain);
  const graceEnd = performance.now() + 1000 * settings.grace;
  // The port stays open meanwhile, so that a health check gets a 503 and not a refused connection.
  while (renderer.scheduler.depth > 0 && performance.now() < graceEnd) await sleep(SWEEP_MS);
  const closed = app.close();
  await Promise.race([closed, sleep(Math.max(0, graceEnd - performance.now()), undefined, { ref: false })]);
  await renderer.close();
  await Promise.race([closed, sleep(LAST_WORDS_MS, undefined, { ref: false })]);
  app.server.closeAllConnections();
  await closed;
}
