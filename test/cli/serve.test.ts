import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { expectOneLine, launchServer, run, runAlone } from '../support/command.js';
import { slowTile, stall, useServer } from '../support/server.js';
import { isWindows, scratchFolders } from '../support/tools.js';

const scratch = scratchFolders();
const server = useServer();
describe('serve', () => {
  async function serve(...args) {
    const launched = await launchServer(...args);
    onTestFinished(() => launched.child.kill('SIGKILL'));
    return launched;
  }
  const depthOf = async ({ url }) => /queue_depth (\d+)/.exec(await (await fetch(`${url}/metrics`)).text())[1];

  test('names a port in use, and a bad variable, in one line', async () => {
    expectOneLine(
      await runAlone([], { env: { PORT: new URL(server.url).port } }),
      /cannot listen on port \d+ of 127.0.0.1: address already in use/,
    );
    expectOneLine(
      await run([], { env: { MANDELTILE_TILE_CACHE: 'lots' } }),
      /MANDELTILE_TILE_CACHE must be a whole number/,
    );
  });

  test('on SIGTERM turns readiness off, finishes what is in flight, and exits with 0', { tags: 'long' }, async () => {
    const own = await serve(['--drain', '1', '--grace', '100']);
    const inFlight = fetch(own.url + slowTile(0, 100_000));
    await expect.poll(() => depthOf(own)).toBe('1');
    own.child.kill('SIGTERM');
    await expect.poll(async () => (await fetch(`${own.url}/readyz`)).status).toBe(503);
    expect((await inFlight).status).toBe(200);
    expect((await own.ended).code).toBe(0);
  });

  test('on SIGTERM lets a download that is under way finish', { tags: 'long' }, async () => {
    const own = await serve(['--grace', '100']);
    const reader = await stall(own, '/image.ppm?re=3&im=3&zoom=30&width=3000&height=3000');
    own.child.kill('SIGTERM');
    await expect
      .poll(() =>
        fetch(`${own.url}/readyz`).then(
          () => 'open',
          () => 'closed',
        ),
      )
      .toBe('closed');
    expect([await reader.readAll(), (await own.ended).code]).toEqual([27_000_017, 0]);
  });

  test.skipIf(isWindows)('ends when `npm start` gets SIGTERM', { tags: 'long' }, async () => {
    const npm = spawn('npm', ['start', '--', '--port', '0', '--workers', '1'], { stdio: ['ignore', 'pipe', 'ignore'] });
    let output = '';
    npm.stdout.on('data', (chunk) => {
      output += chunk;
    });
    await expect.poll(() => output).toContain('listening');
    npm.kill('SIGTERM');
    // The pipe closes only when the server, which holds it too, has ended.
    await once(npm, 'close');
    expect(output).toContain('SIGTERM: finishing');
  });

  test("passes the image's health check, which needs nothing but Node, only while it is up", async () => {
    const own = await serve();
    const [program, ...args] = JSON.parse(/^ +CMD (.*)$/m.exec(readFileSync('Dockerfile', 'utf8'))[1]);
    const check = () => spawnSync(process.execPath, args, { env: { PORT: new URL(own.url).port } }).status;
    expect([program, check()]).toEqual(['node', 0]);
    own.child.kill('SIGTERM');
    await own.ended;
    expect(check()).toBe(1);
  });

  test('answers what outlasts the grace period with 503, and still exits with 0', { tags: 'long' }, async () => {
    const own = await serve(['--grace', '0.2']);
    const inFlight = fetch(own.url + slowTile());
    await expect.poll(() => depthOf(own)).toBe('1');
    own.child.kill('SIGTERM');
    expect([(await inFlight).status, (await own.ended).code]).toEqual([503, 0]);
  });

  test('without the addon serves on the portable kernel, with one warning that says how to get it', {
    tags: 'long',
  }, async () => {
    const env = { MANDELTILE_ADDON: join(scratch(), 'missing.node') };
    const own = await serve([], env);
    expect((await (await fetch(`${own.url}/healthz`)).json()).kernel).toBe('portable');
    expect(await (await fetch(`${own.url}/tiles/1/0/0.csv?iterations=20`)).text()).toBe(
      `${await server.bytes('/tiles/1/0/0.csv?iterations=20')}`,
    );
    const warnings = own
      .text('stdout')
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line))
      .filter(({ level }) => level >= 40);
    expect(warnings).toEqual([expect.objectContaining({ msg: expect.stringContaining('mandeltile build-kernel') })]);
    expectOneLine(await runAlone(['serve', '--kernel', 'native'], { env }), /not built/);
  });
});
