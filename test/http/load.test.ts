import { once } from 'node:events';
import { connect } from 'node:net';
import { describe, expect, test, vi } from 'vitest';
import { placeNamed, tilesOf, tileUrl } from '../../bench/places.js';
import { clientOf } from '../../dist/http/caller.js';
import { begin, ownServer, slowTile, stall } from '../support/server.js';

/** A busy machine may refuse at once what has so short a deadline. */
async function untilDeadline(server, path) {
  let answer;
  await expect
    .poll(async () => {
      answer = await server.get(path);
      return answer.status;
    })
    .toBe(504);
  return answer;
}

const depthOf = (server) => expect.poll(() => server.renderer.scheduler.depth);
/** The seats in use, light and heavy together, since work moves to a heavy seat after a second. */
const seatsOf = ({ renderer }) =>
  expect.poll(() => Object.values(renderer.scheduler.budget.seats).reduce((sum, { used }) => sum + used, 0));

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
    const slowish = slowTile(0, 60_000);
    const first = begin(server, slowish);
    await depthOf(server).toBe(1);
    const second = begin(server, slowish);
    await expect.poll(() => server.renderer.scheduler.counts.shared).toBe(1);
    first.leave();
    expect((await second.answered).status).toBe(200);
    expect(await server.metric('cancellations_total')).toBe(0);
  });
});

describe('work stops', () => {
  const longOrbit = `re=0.25${'0'.repeat(3000)}1&im=0`;

  test.each([
    ['a tile', slowTile()],
    ['a reference orbit', `/image.png?${longOrbit}&zoom=10000&width=8`],
    ['a point', `/point?${longOrbit}`],
    ['a search for a nucleus', `/nucleus?re=-0.75&im=0.${'0'.repeat(20)}1&zoom=10000`],
  ])('on %s when its last client leaves, with the worker alive and no error in the log', async (_name, path) => {
    const server = await ownServer({ workers: 1 });
    const { counts, budget } = server.renderer.scheduler;
    const clients = [begin(server, path), begin(server, path)];
    await expect.poll(() => [counts.shared, budget.workers.used]).toEqual([1, 1]);
    const run = vi.spyOn(server.renderer.pool, 'run');
    clients[0].leave();
    await expect.poll(() => run.mock.calls.length).toBeGreaterThan(2);
    expect([counts.cancelled, clients[1].status]).toEqual([0, undefined]);
    const threads = () => server.renderer.pool.threads().map(({ threadId }) => threadId);
    const before = threads();
    clients[1].leave();
    await depthOf(server).toBe(0);
    run.mockClear();
    await expect.poll(() => budget.workers.used).toBe(0);
    expect(run).not.toHaveBeenCalled();
    await server.get('/tiles/0/0/0.png').expect(200);
    expect(await server.metric('cancellations_total')).toBe(1);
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

  test('at the deadline with 504, and a retry goes on from the orbit so far', { tags: 'long' }, async () => {
    const server = await ownServer({ deadline: 0.5 });
    const steps = [];
    for (const _attempt of [1, 2, 3]) {
      expect((await untilDeadline(server, `/image.png?${longOrbit}&zoom=10000&width=8`)).headers['cache-control']).toBe(
        'no-store',
      );
      await expect.poll(() => server.renderer.scheduler.budget.workers.used).toBe(0);
      steps.push(await server.metric('reference_steps_total'));
    }
    expect(steps[2]).toBeGreaterThan(steps[0]);
    expect([await server.metric('reference_orbits_total'), await server.metric('deadlines_total')]).toEqual([1, 3]);
  });
});

describe('a retry goes on from where it was', { tags: 'long' }, () => {
  const dense = tileUrl(tilesOf(placeNamed('spiral-53'))[0], '@2x.csv?iterations=2000000');

  test.each([
    ['a tile', slowTile(0, 50_000)],
    ['a tile of four pieces', slowTile(0, 15_000).replace('.png', '@2x.png')],
    ['a deep tile', dense],
    ['a point', '/point?re=-0.75&im=0.0000003'],
  ])('so that %s which outlasts the deadline arrives, and is the same', async (_name, path) => {
    const [hasty, patient] = await Promise.all([ownServer({ deadline: 0.2, workers: 1 }), ownServer()]);
    await expect.poll(async () => (await hasty.get('/tiles/0/0/0.png')).status).toBe(200);
    const answers = [];
    while (answers.at(-1)?.status !== 200 && answers.length < 150)
      answers.push(await hasty.get(path).responseType('blob'));
    expect(`${answers.find(({ status }) => status === 504).body}`).toContain('retry goes on');
    expect(answers.at(-1).body.equals(await patient.bytes(path))).toBe(true);
  });

  test('after its client has left, too', async () => {
    const server = await ownServer({ workers: 1 });
    const first = begin(server, slowTile());
    await seatsOf(server).toBe(1);
    first.leave();
    await expect.poll(() => server.metric('cache_bytes{cache="unfinished"}')).toBeGreaterThan(0);
    begin(server, slowTile());
    await expect.poll(() => server.metric('cache_bytes{cache="unfinished"}')).toBe(0);
  });

  test('but an image is promised no such thing', async () => {
    const server = await ownServer({ deadline: 0.3, workers: 1 });
    await expect.poll(async () => (await server.get('/tiles/0/0/0.png')).status).toBe(200);
    const { body } = await untilDeadline(
      server,
      `/image.png?re=0&im=0&zoom=12&width=256&height=256&${slowTile().split('?')[1]}`,
    );
    expect(body.detail).not.toContain('retry');
  });
});

describe('under load', { tags: 'long' }, () => {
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

  test('what cannot be served before its deadline gets its 503 long before', async () => {
    const server = await ownServer({ workers: 1, deadline: 100 });
    const crowd = Array.from({ length: 120 }, (_, variant) => begin(server, slowTile(variant)));
    await expect.poll(() => crowd.filter(({ status }) => status === 503).length).toBeGreaterThan(20);
    // The first of the crowd has not reached its deadline.
    expect([await server.metric('deadlines_total'), crowd.some(({ status }) => !status)]).toEqual([0, true]);
  });

  test.each([
    ['another visitor', '192.0.2.99', 6],
    ['another visitor', '192.0.2.99', 36],
    ['the same one', '192.0.2.0', 1],
  ])(
    'an ordinary tile of %s (%s) is drawn while %i addresses hold tiles that never finish',
    async (_name, client, count) => {
      const server = await ownServer({ trustProxy: 'loopback', deadline: 0 });
      const slow = Array.from({ length: Math.min(36, 6 * count) }, (_, at) =>
        begin(server, slowTile(at), `192.0.2.${at % count}`),
      );
      await seatsOf(server).toBeGreaterThanOrEqual(Math.min(12, 4 + count));
      // Long enough to need a seat, and on any machine too short to need a heavy one.
      const ordinary = slowTile(client.length, 3000);
      expect((await begin(server, ordinary, client).answered).status).toBe(200);
      expect(slow.filter(({ status }) => status)).toEqual([]);
    },
  );

  test('a request at the lowest priority is served when there is room, and otherwise refused', async () => {
    const server = await ownServer({ workers: 1 });
    const background = (path) => begin(server, path, undefined, { priority: 'u=7, i' }).answered;
    expect((await background('/tiles/1/0/0.png')).status).toBe(200);
    for (const variant of [0, 1]) begin(server, slowTile(variant));
    await depthOf(server).toBe(2);
    expect((await background('/tiles/1/0/1.png')).status).toBe(503);
    // A background render becomes an ordinary one when an ordinary request joins it.
    const joined = background('/tiles/1/1/1.png');
    await depthOf(server).toBe(3);
    await server.get('/tiles/1/1/1.png').expect(200);
    expect((await joined).status).toBe(200);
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
    const server = await ownServer({ imageMemory: 250 });
    const poster = (variant) =>
      `/image.png?re=0&im=0&zoom=12&width=4000&height=4000&${slowTile(variant).split('?')[1]}`;
    const first = begin(server, poster(0));
    await depthOf(server).toBe(1);
    await server.get(poster(1)).expect(503);
    for (const path of ['/tiles/1/1/1.png', '/tiles/1/1/1@2x.png', '/image.webp?width=640&height=400'])
      await server.get(path).expect(200);
    first.leave();
    await depthOf(server).toBe(0);
    await expect.poll(() => server.renderer.scheduler.budget.memory.heavy.used).toBe(0);
    await server.get('/image.ppm?re=3&im=3&zoom=30&width=4000&height=4000').responseType('blob').expect(200);
  });

  test.each([
    ['a cached image', () => '/image.ppm?re=3&im=3&zoom=30&width=2000&height=2000'],
    ['long orbits', (reader) => `/point?re=-0.1${reader}&im=0.3&orbit=100000`],
  ])('readers that stall on %s stay within the memory, shut out no tile, and are cut off', async (_name, pathFor) => {
    const server = await ownServer({ imageMemory: 32, tileCache: 128, trustProxy: 'loopback', clientTimeout: 2 });
    const { heavy } = server.renderer.scheduler.budget.memory;
    await server.bytes(pathFor(0));
    const statuses = await Promise.all(
      Array.from({ length: 30 }, async (_, reader) => {
        const { status } = await stall(server, pathFor(reader), `192.0.2.${reader}`);
        expect(heavy.used).toBeLessThanOrEqual(32 * 2 ** 20);
        return status;
      }),
    );
    expect(new Set(statuses)).toEqual(new Set([200, 503]));
    await server.get('/tiles/1/1/1@2x.png').expect(200);
    await expect.poll(() => server.metric('answer_bytes')).toBe(0);
  });

  test('small cached answers that are never read are counted, and then refused to that reader alone', async () => {
    const server = await ownServer({ workers: 1, trustProxy: 'loopback' });
    const path = '/image.ppm?width=800&height=600';
    for (const _time of [1, 2]) await server.bytes(path);
    const sockets = Array.from({ length: 30 }, () =>
      connect(new URL(server.url).port, '127.0.0.1').on('error', () => {}),
    );
    // Several each, to fill the system's own buffers.
    for (const socket of sockets)
      socket.write(`GET ${path} HTTP/1.1\r\nHost: a\r\nX-Forwarded-For: 192.0.2.1\r\n\r\n`.repeat(12));
    await expect.poll(() => server.metric('refusals_total')).toBeGreaterThan(0);
    expect(await server.metric('answer_bytes')).toBeLessThanOrEqual(
      server.renderer.scheduler.budget.memory.light.total,
    );
    await server.get('/tiles/0/0/0.png').expect(200);
    for (const socket of sockets) socket.destroy();
    await expect.poll(() => server.metric('answer_bytes')).toBe(0);
  });

  test('a client that never finishes its request is cut off, and keep-alive outlasts a proxy', async () => {
    const server = await ownServer({ clientTimeout: 0.2 });
    const socket = connect(new URL(server.url).port, '127.0.0.1');
    socket.write('GET /healthz HTTP/1.1\r\nHost: a');
    expect(`${(await once(socket, 'data'))[0]}`).toMatch(/^HTTP\/1.1 408/);
    await server.get('/healthz').set('connection', 'keep-alive').expect('keep-alive', 'timeout=650');
  });
});

describe('a client', () => {
  test('is an address, or an IPv6 /64', () => {
    expect(['2001:db8::1', '2001:DB8:0:0:ffff::2', '2001:db8:0:1::1', '::ffff:192.0.2.1'].map(clientOf)).toEqual([
      '2001:db8:0:0',
      '2001:db8:0:0',
      '2001:db8:0:1',
      '192.0.2.1',
    ]);
  });
});
