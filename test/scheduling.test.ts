import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { get } from 'node:http';
import { connect } from 'node:net';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, onTestFinished, test } from 'vitest';
import { placeNamed, tilesOf, tileUrl } from '../bench/places.js';
import { clientOf } from '../dist/http/caller.js';
import { createPool } from '../dist/render/pool.js';
import { renderSettings } from '../dist/render/settings.js';
import { FairQueue } from '../dist/schedule/fair-queue.js';
import { availableCores } from '../dist/schedule/machine.js';
import { Scheduler } from '../dist/schedule/scheduler.js';
import { ownServer, slowTile } from './support/server.js';
import { scratchFolders } from './support/tools.js';

const scratch = scratchFolders();

/** A request that the test can walk away from. `status` is undefined until it is answered. */
function begin(server, path, client) {
  const request = get(server.url + path, { agent: false, headers: client ? { 'x-forwarded-for': client } : {} });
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

const depthOf = (server) => expect.poll(() => server.renderer.admission.depth);

describe('requests for one tile', () => {
  const path = tileUrl(tilesOf(placeNamed('dendrite-10000'))[0]);

  test('share one render', async () => {
    const server = await ownServer();
    const bodies = await Promise.all(Array.from({ length: 6 }, () => server.bytes(path)));
    expect(bodies.every((body) => body.equals(bodies[0]))).toBe(true);
    expect(await server.metric('cache_misses_total{cache="counts"}')).toBe(1);
  });

  test('are not failed by the first one leaving', async () => {
    const server = await ownServer({ workers: 1 });
    const slowish = slowTile().replace('10000000', '60000');
    const first = begin(server, slowish);
    await depthOf(server).toBe(1);
    const second = begin(server, slowish);
    await expect.poll(() => server.renderer.admission.counts.shared).toBe(1);
    first.leave();
    expect((await second.answered).status).toBe(200);
    expect(await server.metric('cancellations_total')).toBe(0);
  });
});

describe('work stops', () => {
  const { re, im } = placeNamed('dendrite-10000');
  const longOrbit = `re=0.25${'0'.repeat(3000)}1&im=0`;

  test.each([
    ['a tile', slowTile()],
    ['a reference orbit', `/image.png?${longOrbit}&zoom=10000&width=8`],
    ['a point', `/point?${longOrbit}`],
    ['a search for a nucleus', `/nucleus?re=${re}&im=${im}&zoom=10000`],
  ])('on %s when its last client leaves, with the worker alive and no error in the log', async (_name, path) => {
    const server = await ownServer({ workers: 1 });
    const clients = [begin(server, path), begin(server, path)];
    await expect.poll(() => server.renderer.scheduler.busyWorkers).toBe(1);
    const threads = () => server.renderer.pool.threads().map(({ threadId }) => threadId);
    const before = threads();
    for (const client of clients) client.leave();
    await depthOf(server).toBe(0);
    await expect.poll(() => server.renderer.scheduler.busyWorkers).toBe(0);
    await server.get('/tiles/0/0/0.png').expect(200);
    expect(await server.metric('cancellations_total')).toBeGreaterThan(0);
    expect(threads()).toEqual(before);
    expect(server.log.filter(({ level }) => level >= 40)).toEqual([]);
  });

  test('on pipelined requests when their connection closes', async () => {
    const server = await ownServer();
    const socket = connect(new URL(server.url).port, '127.0.0.1');
    socket.write([0, 1, 2].map((variant) => `GET ${slowTile(variant)} HTTP/1.1\r\nHost: a\r\n\r\n`).join(''));
    await depthOf(server).toBe(3);
    socket.destroy();
    await depthOf(server).toBe(0);
  });

  test('at the deadline with 504, and a retry goes on from the orbit so far', async () => {
    const server = await ownServer({ deadline: 0.5 });
    const steps = [];
    for (const _attempt of [1, 2, 3]) {
      await server.get(`/image.png?${longOrbit}&zoom=10000&width=8`).expect(504).expect('cache-control', 'no-store');
      await expect.poll(() => server.renderer.scheduler.busyWorkers).toBe(0);
      steps.push(await server.metric('reference_steps_total'));
    }
    expect(steps[2]).toBeGreaterThan(steps[0]);
    expect([await server.metric('reference_orbits_total'), await server.metric('deadlines_total')]).toEqual([1, 3]);
  });
});

describe('under load', () => {
  test('a cheap tile is answered while every worker has a slow one, even for the same client', async () => {
    const server = await ownServer({ trustProxy: 'loopback' });
    const slow = Array.from({ length: 12 }, (_, variant) => begin(server, slowTile(variant), '192.0.2.1'));
    await depthOf(server).toBe(12);
    for (const client of ['192.0.2.2', '192.0.2.1'])
      expect((await begin(server, `/tiles/1/0/0.png?offset=0.${client.at(-1)}`, client).answered).status).toBe(200);
    expect(slow.filter(({ status }) => status)).toEqual([]);
  });

  test('a client past its share gets 503 with Retry-After, while others and cached tiles get through', async () => {
    const server = await ownServer({ queue: 8, trustProxy: 'loopback' });
    await server.get('/tiles/0/0/0.png').expect(200);
    for (const variant of [0, 1, 2, 3]) begin(server, slowTile(variant), '192.0.2.1');
    await depthOf(server).toBe(4);
    expect(await begin(server, slowTile(4), '192.0.2.1').answered).toMatchObject({
      status: 503,
      headers: { 'retry-after': '1', 'cache-control': 'no-store' },
    });
    expect((await begin(server, '/tiles/0/0/0.png', '192.0.2.1').answered).status).toBe(200);
    expect((await begin(server, '/tiles/1/0/0.png', '192.0.2.2').answered).status).toBe(200);
    expect(await server.metric('refusals_total')).toBe(1);
  });

  test('a render that misses its deadline in a crowd gets 503, not 504', async () => {
    const server = await ownServer({ workers: 1, deadline: 2 });
    const crowd = Array.from({ length: 40 }, (_, variant) => begin(server, slowTile(variant)).answered);
    expect((await Promise.race(crowd)).status).toBe(503);
  });

  test('a forwarded address counts only from a trusted proxy', async () => {
    const server = await ownServer({ queue: 2 });
    begin(server, slowTile(), '192.0.2.1');
    await depthOf(server).toBe(1);
    expect((await begin(server, slowTile(1), '192.0.2.2').answered).status).toBe(503);
  });

  test('a 4K screenful is never refused on an idle server', async () => {
    const server = await ownServer();
    const screenful = Array.from(
      { length: 17 * 10 },
      (_, at) => begin(server, `/tiles/7/${45 + (at % 17)}/${55 + Math.floor(at / 17)}.png`).answered,
    );
    expect(new Set((await Promise.all(screenful)).map(({ status }) => status))).toEqual(new Set([200]));
  });

  test('large images are refused past their memory, and a tile passes one that is being drawn', async () => {
    const server = await ownServer({ imageMemory: 150 });
    const poster = (variant) =>
      `/image.png?re=0&im=0&zoom=12&width=4000&height=4000&${slowTile(variant).split('?')[1]}`;
    const first = begin(server, poster(0));
    await depthOf(server).toBe(1);
    await server.get(poster(1)).expect(503);
    await server.get('/tiles/1/1/1.png').expect(200);
    first.leave();
    await depthOf(server).toBe(0);
    await server.get('/image.ppm?re=3&im=3&zoom=30&width=4000&height=4000').responseType('blob').expect(200);
  });

  test('a client that never finishes its request is cut off, and keep-alive outlasts a proxy', async () => {
    const server = await ownServer({ clientTimeout: 0.2 });
    const socket = connect(new URL(server.url).port, '127.0.0.1');
    socket.write('GET /healthz HTTP/1.1\r\nHost: a');
    expect(`${(await once(socket, 'data'))[0]}`).toMatch(/^HTTP\/1.1 408/);
    await server.get('/healthz').set('connection', 'keep-alive').expect('keep-alive', 'timeout=650');
  });
});

describe('the queue', () => {
  test('gives each client equal time, however much each has waiting', () => {
    const queue = new FairQueue();
    const served = { many: 0, few: 0 };
    for (const [client, works] of [
      ['many', 50],
      ['few', 1],
    ]) {
      queue.open(client);
      for (let serial = 0; serial < works; serial++) queue.add(client, { client, serial, tier: 1 });
    }
    for (let slice = 0; slice < 300; slice++) {
      const item = queue.take();
      const milliseconds = item.client === 'many' ? 60 : 20;
      served[item.client] += milliseconds;
      queue.charge(item.client, milliseconds);
      queue.add(item.client, item);
    }
    expect(Math.abs(served.many - served.few)).toBeLessThanOrEqual(60);
  });

  test('serves the newest of a long line early, and starves none', () => {
    const queue = new FairQueue();
    queue.open('a');
    for (const serial of [0, 1, 2, 3, 4]) queue.add('a', { serial, tier: 0 });
    expect(Array.from({ length: 5 }, () => queue.take().serial)).toEqual([0, 4, 1, 3, 2]);
  });

  test('lets only a few pieces of work hold memory, and still finishes them all', async () => {
    let [holding, mostHolding] = [0, 0];
    const pool = { size: 1, run: () => new Promise((resolve) => setTimeout(resolve, 30, { result: 1 })) };
    const scheduler = new Scheduler(pool);
    const work = async (turn) => {
      await turn.step('draw', {});
      await turn.step('draw', {});
      mostHolding = Math.max(mostHolding, ++holding);
      await turn.step('draw', {});
      return holding--;
    };
    const signals = Array.from({ length: 10 }, () => new AbortController().signal);
    expect(await Promise.all(signals.map((signal) => scheduler.run({ client: 'a', signal }, work)))).toHaveLength(10);
    expect(mostHolding).toBeLessThanOrEqual(3);
  });

  test('counts an IPv6 /64 as one client', () => {
    expect(['2001:db8::1', '2001:DB8:0:0:ffff::2', '2001:db8:0:1::1', '::ffff:192.0.2.1'].map(clientOf)).toEqual([
      '2001:db8:0:0',
      '2001:db8:0:0',
      '2001:db8:0:1',
      '192.0.2.1',
    ]);
  });
});

describe('a worker that dies', () => {
  test.each(['crash', 'exhaust'])('by a %s fails its own slice, and is replaced', async (task) => {
    const file = join(scratch(), 'worker.mjs');
    writeFileSync(
      file,
      `export default ({ slice: { task } }) => {
      if (task === 'crash') process.exit(1);
      for (const hoard = []; task === 'exhaust'; ) hoard.push(new Array(1e4).fill(0.5));
      return { result: task };
    };`,
    );
    const pool = createPool(1, 'portable', pathToFileURL(file));
    onTestFinished(() => pool.close());
    await expect(pool.run({ task, progress: {} })).rejects.toThrow(task === 'crash' ? /exited/ : /memory/);
    expect(await pool.run({ task: 'next', progress: {} })).toEqual({ result: 'next' });
  });

  test('costs its own request a 500, and the next is served', async () => {
    const server = await ownServer({ workers: 1 });
    await server.get('/tiles/0/0/0.png').expect(200);
    const victim = begin(server, slowTile());
    await expect.poll(() => server.renderer.scheduler.busyWorkers).toBe(1);
    await server.renderer.pool.threads()[0].terminate();
    expect((await victim.answered).status).toBe(500);
    await server.get('/tiles/1/0/0.png').expect(200);
  });
});

describe('in a container', () => {
  test.each([
    [{ 'cpu.max': '50000 100000' }, 1],
    [{ 'cpu/cpu.cfs_quota_us': '100000', 'cpu/cpu.cfs_period_us': '100000' }, 1],
    [{ 'cpu.max': 'max 100000' }, availableParallelism()],
    [{ 'cpu/cpu.cfs_quota_us': '-1', 'cpu/cpu.cfs_period_us': '100000' }, availableParallelism()],
  ])('the cores follow the quota %j', (files, cores) => {
    const folder = scratch();
    mkdirSync(join(folder, 'cpu'));
    for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), `${text}\n`);
    expect(availableCores(folder)).toBe(cores);
  });

  test('the pool and the caches follow the memory', () => {
    const { workers, tileCache, countCache, orbitCache } = renderSettings(64, 512);
    expect(workers.fallback).toBe(2);
    expect(tileCache.fallback + countCache.fallback + orbitCache.fallback).toBeLessThanOrEqual(512 / 4);
  });
});
