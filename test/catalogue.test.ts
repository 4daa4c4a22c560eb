import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { ownServer, pixelsIn, useServer } from './support/server.js';
import { findTool, scratchFolders } from './support/tools.js';

const server = useServer();
const scratch = scratchFolders();
const gdal = findTool('gdal_translate');
const FORWARDED = {
  'x-forwarded-proto': 'https',
  'x-forwarded-host': 'maps.example',
  'x-forwarded-prefix': '/fractal/',
};

describe('TileJSON', () => {
  test('has a template that works, with the style in it and nothing else from the query', async () => {
    const { body } = await server
      .get('/tiles.json?palette=%23F00,00f&julia=-0.8,1e%2B0&scale=2&format=webp&x=<b>&density=1')
      .expect(200);
    expect(body).toMatchObject({ tilejson: '3.0.0', scheme: 'xyz', minzoom: 0, maxzoom: 30, tileSize: 512 });
    expect(body.tiles).toEqual([`${server.url}/tiles/{z}/{x}/{y}@2x.webp?palette=ff0000,0000ff&julia=-0.8,1&v=2`]);
    await server
      .get(body.tiles[0].slice(server.url.length).replace(/\{.\}/g, '1'))
      .expect(200)
      .expect('cache-control', /immutable/);
  });
});

describe.each(['/tiles.json', '/wmts', '/openapi.json'])('the address in %s', (path) => {
  test('is the public URL whatever the request says, and may be stored', async () => {
    const own = await ownServer({ publicUrl: 'https://tiles.example/a&b/', trustProxy: 'loopback' });
    const { text, headers } = await own
      .get(path)
      .set({ ...FORWARDED, host: 'other.example' })
      .buffer()
      .expect(200);
    expect(text).toContain(path === '/wmts' ? 'https://tiles.example/a&amp;b/tiles/' : '"https://tiles.example/a&b');
    expect(text).not.toMatch(/maps.example|other.example/);
    expect(headers['cache-control']).toMatch(/^public/);
  });

  test('follows a trusted proxy in scheme, host and sub-path', async () => {
    const own = await ownServer({ trustProxy: '127.0.0.0/8' });
    expect((await own.get(path).set(FORWARDED).buffer()).text).toContain('"https://maps.example/fractal');
  });

  test('ignores forwarded headers from anyone else, and with the Host in it is never stored', async () => {
    const { text, headers } = await server
      .get(path)
      .set({ ...FORWARDED, host: 'other.example' })
      .buffer()
      .expect(200);
    expect(text).toContain('"http://other.example');
    expect(text).not.toMatch(/maps.example|\/fractal/);
    expect(headers['cache-control']).toBe('no-store');
    await server.get(path).set('host', 'a"><x').expect(400);
  });
});

describe.skipIf(!gdal)('GDAL through WMTS', () => {
  test.each([
    ['mandelbrot', 256, ''],
    ['mandelbrot-512', 512, '@2x'],
  ])('draws the pixels of the layer %s', async (layer, size, suffix) => {
    const cwd = scratch();
    const source = `WMTS:${server.url}/wmts?palette=ember&density=2,layer=${layer},zoom_level=5`;
    await promisify(execFile)(
      gdal,
      ['-of', 'PNG', '-srcwin', ...[12 * size, 15 * size, size, size].map(String), source, 'out.png'],
      { cwd, env: { PATH: process.env.PATH } },
    );
    const [drawn, tile] = await Promise.all([
      pixelsIn(readFileSync(join(cwd, 'out.png'))),
      server.pixels(`/tiles/5/12/15${suffix}.png?palette=ember&density=2`),
    ]);
    expect(drawn.data.equals(tile.data)).toBe(true);
  });

  test('opens the capabilities at the deepest level that it can count', async () => {
    const source = `WMTS:${server.url}/wmts,layer=mandelbrot`;
    const { stdout } = await promisify(execFile)(gdal.replace('gdal_translate', 'gdalinfo'), [source], {
      cwd: scratch(),
      env: { PATH: process.env.PATH },
    });
    expect(stdout).toContain(`Size is ${2 ** 30}, ${2 ** 30}`);
  });
});

describe('the API description', () => {
  test('has every route, with the parameters that it reads', async () => {
    const { openapi, paths } = (await server.get('/openapi.json')).body;
    const namesIn = (path) => paths[path].get.parameters.map(({ name }) => name);
    expect(openapi).toBe('3.1.0');
    expect(Object.keys(paths).sort()).toEqual([
      '/docs',
      '/healthz',
      '/image.{format}',
      '/metrics',
      '/nucleus',
      '/openapi.json',
      '/point',
      '/readyz',
      '/tiles.json',
      '/tiles/{z}/{x}/{y}.{format}',
      '/wmts',
    ]);
    expect(namesIn('/tiles/{z}/{x}/{y}.{format}')).toEqual(
      expect.arrayContaining(['z', 'x', 'y', 'format', 'iterations', 'palette', 'julia', 'v']),
    );
    expect(namesIn('/image.{format}')).toEqual(expect.arrayContaining(['bbox', 'norm', 'value', 'samples']));
  });

  test('as a page has examples that all work', async () => {
    const { text } = await server
      .get('/docs')
      .expect(200)
      .expect('content-security-policy', /default-src 'none'/);
    const links = [...text.matchAll(/href="([^"]+)"/g)].map(([, link]) =>
      link.replaceAll('&amp;', '&').replace('./', ''),
    );
    expect(links.length).toBeGreaterThan(11);
    for (const link of links) await server.get(`/${link}`).expect(200);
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
    const index = 2n ** 4000n;
    await server.get(`/tiles/5000/${index}/${index}.png?x=%0A`).expect(200);
    expect(await server.metric(`render_seconds_count{kernel="${server.renderer.kernel}",method="perturbed"}`)).toBe(1);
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
