import { once } from 'node:events';
import { Agent, get } from 'node:http';
import { Writable } from 'node:stream';
import sharp from 'sharp';
import supertest from 'supertest';
import { afterAll, beforeAll, onTestFinished } from 'vitest';
import { buildServer } from '../../dist/http/server.js';
import { serverSettings } from '../../dist/http/settings.js';
import { readParameters } from '../../dist/input/parameter.js';

/** A tile that keeps a worker busy for many seconds: in version 2, no shortcut applies to a Siegel disc. */
export const slowTile = (variant = 0, iterations = 10_000_000 - variant) =>
  `/tiles/8/${126 + (variant % 4)}/127.png?julia=-0.390540870218,-0.586787907347&v=2&iterations=${iterations}`;

async function start(settings) {
  const log = [];
  const write = (line, _encoding, done) => done(void log.push(JSON.parse(line)));
  const server = buildServer(readParameters(serverSettings(), { workers: 2, ...settings }), {
    log: new Writable({ write }),
  });
  const url = await server.app.listen({ port: 0, host: '127.0.0.1' });
  const agent = supertest(url);
  const get = (path) => agent.get(path);
  const bytes = async (path) => (await get(path).responseType('blob').expect(200)).body;
  return {
    ...server,
    url,
    log,
    agent,
    get,
    bytes,
    rows: async (path, delimiter = ',') => parseRows(await bytes(path), delimiter),
    pixels: async (path) => pixelsIn(await bytes(path)),
    async metric(name) {
      const line = (await get('/metrics')).text.split('\n').find((each) => each.startsWith(`mandeltile_${name} `));
      return Number(line.split(' ').at(-1));
    },
    async stop() {
      server.app.server.closeAllConnections();
      await server.app.close();
    },
  };
}

let shared;

/** One server for the tests around this call. Without settings it is the one that all files share. */
export function useServer(settings) {
  const server = {};
  beforeAll(async () => {
    if (!settings) shared ??= start();
    Object.assign(server, await (settings ? start(settings) : shared));
    server.log.length = 0;
  });
  afterAll(() => settings && server.stop());
  return server;
}

/** A server for the running test. */
export async function ownServer(settings = {}) {
  const server = await start(settings);
  onTestFinished(() => server.stop());
  return server;
}

export function parseRows(bytes, delimiter = ',') {
  return `${bytes}`
    .trimEnd()
    .split('\n')
    .map((line) => line.split(delimiter).map(Number));
}

export async function pixelsIn(bytes) {
  const { data, info } = await sharp(bytes).removeAlpha().raw().toBuffer({ resolveWithObject: true });
  const { width, height } = info;
  return {
    data,
    width,
    height,
    at: (column, row) => [...data.subarray(3 * (row * width + column), 3 * (row * width + column + 1))],
  };
}

/** A request that the test can walk away from. `status` is undefined until it is answered. */
export function begin(server, path, client, headers = {}) {
  const request = get(server.url + path, {
    agent: false,
    headers: { ...headers, ...(client && { 'x-forwarded-for': client }) },
  });
  const handle = { leave: () => request.destroy() };
  request.on('error', () => {});
  handle.answered = new Promise((resolve) =>
    request.on('response', (response) =>
      resolve(Object.assign(handle, { status: response.resume().statusCode, headers: response.headers })),
    ),
  );
  onTestFinished(handle.leave);
  return handle;
}

/** A reader that asks and then takes nothing. Gives the status, and a function that reads the rest and gives its length. */
export async function stall(server, path, client = '192.0.2.1') {
  const request = get(server.url + path, {
    agent: new Agent({ keepAlive: true }),
    headers: { 'x-forwarded-for': client },
  });
  request.on('error', () => {});
  onTestFinished(() => void request.destroy());
  const [response] = await once(request, 'response');
  response.on('error', () => {});
  return { status: response.statusCode, readAll: async () => Buffer.concat(await response.toArray()).length };
}
