import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { placeNamed } from '../../bench/places.js';
import { ownServer, useServer } from '../support/server.js';

const server = useServer();
describe('HTTP', () => {
  test.each(['/tiles/1/0/0.png', '/', '/assets/explorer.js'])(
    'a 304 for %s keeps Vary and claims no length',
    async (path) => {
      const { headers } = await server.get(path).expect(200);
      for (const method of ['get', 'head']) {
        const again = await server.agent[method](path)
          .set({ 'if-none-match': headers.etag, 'accept-encoding': 'gzip' })
          .expect(304);
        expect([again.headers.vary, again.headers['content-length']]).toEqual([headers.vary, undefined]);
        expect(again.headers['cache-control']).toBe(headers['cache-control']);
      }
      expect(headers.vary).toBe(path.includes('assets') ? 'accept-encoding' : undefined);
    },
  );

  test.each(['/tiles/0/0/0.png', '/point', '/'])(
    'another method than GET for %s gets 405, and a preflight 204',
    async (path) => {
      await server.agent.post(path).type('json').send('{').expect(405).expect('allow', 'GET, HEAD, OPTIONS');
      await server.agent.options(path).expect(204).expect('access-control-allow-headers', '*');
    },
  );

  test.each(['/tiles/2/3/-1.png', '/tiles/2/-1/0.png', '/assets/none.js', '/assets/..%2findex.html'])(
    '%s is not found',
    async (path) => {
      const { status, headers } = await server.get(path);
      expect([status === 403 ? 404 : status, headers['cache-control']]).toEqual([404, 'no-store']);
    },
  );

  test("a small orbit cache gives a point's true count, and refuses a search that it cannot finish", async () => {
    const small = await ownServer({ orbitCache: 1, maxZoom: 2000 });
    // The count at -3/4 + εi is π/ε.
    expect((await small.get('/point?re=-0.75&im=0.0000025&v=1')).body.count).toBe(1_256_638);
    const { re, im, zoom } = placeNamed('period-176447');
    expect((await small.get(`/nucleus?re=${re}&im=${im}&zoom=${zoom}`).expect(400)).body.detail).toContain(
      'orbit cache',
    );
  });

  test('an answer that a lowered max-iterations may have cut short is not immutable', async () => {
    const own = await ownServer({ maxIterations: 100 });
    await own.get('/point?re=0.2501&im=0&v=2').expect('cache-control', 'public, max-age=86400');
    await own.get('/point?re=0.2501&im=0&v=2&iterations=100').expect('cache-control', /immutable/);
  });
});

describe('operations', () => {
  test('/healthz names the kernel in use', async () => {
    expect((await (await ownServer({ kernel: 'portable' })).get('/healthz').expect(200)).body).toMatchObject({
      status: 'ok',
      kernel: 'portable',
    });
    expect((await server.get('/healthz')).body.kernel).toMatch(/^(avx512|avx2|neon|baseline)$/);
  });

  test('a render is timed by kernel, and logged with its long numbers shortened', async () => {
    const [server, index] = [await ownServer(), 2n ** 4000n];
    await server.get(`/tiles/5000/${index}/${index}.png?x=%0A`).expect(200);
    expect(
      await server.metric(`render_seconds_count{kernel="${server.renderer.kernel.name}",method="perturbed"}`),
    ).toBe(1);
    expect(server.log.at(-1)).toMatchObject({
      status: 200,
      client: '127.0.0.1',
      url: expect.stringMatching(/^\/tiles\/5000\/\d{12}…\d{12}\/\d{12}…\d{12}\.png\?x=%0A$/),
    });
  });

  test("the explorer's script is under 120 KB compressed, and can be stored for good", async () => {
    const { text } = await server
      .get('/')
      .expect(200)
      .expect('cache-control', 'no-cache')
      .expect('x-content-type-options', 'nosniff');
    const script = await server
      .get(`/${/src="(.+?)"/.exec(text)[1]}`)
      .buffer()
      .expect('content-encoding', 'gzip')
      .expect('cache-control', /immutable/);
    expect(gzipSync(script.text).length).toBeLessThan(120_000);
  });
});
