// The memory of a whole renderer, with real workers.
import { describe, expect, test, vi } from 'vitest';
import { placeNamed, tilesOf, tileUrl } from '../../bench/places.js';
import { framesOf } from '../../dist/video/frames.js';
import { readVideo } from '../../dist/video/order.js';
import { begin, ownServer, slowTile } from '../support/server.js';

const MEGABYTE = 2 ** 20;
const usedIn = ({ memory }) => Object.values(memory.arenas).reduce((sum, { used }) => sum + used, 0);
/** At the Tricorn's cusp an orbit never ends, and takes 152 bytes a step. */
const cuspTile = (z, iterations) =>
  `/tiles/${z}/${17n << BigInt(z - 5)}/${1n << BigInt(z - 1)}.csv?formula=tricorn&iterations=${iterations}`;

test('orbits that leave the cache give their memory to the next', async () => {
  const server = await ownServer({ orbitCache: 64, countCache: 0 });
  for (const z of [41, 51, 61, 71]) await server.bytes(cuspTile(z, 250_000));
  expect(await server.metric('reference_steps_total')).toBeGreaterThanOrEqual(1e6);
  expect(await server.metric('cache_bytes{cache="orbits"}')).toBeGreaterThan(36 * MEGABYTE);
  expect(server.renderer.memory.arenas.orbits.allocated).toBeLessThanOrEqual(128 * MEGABYTE);
});

test('long orbits that do not fit at once take turns', async () => {
  const server = await ownServer({ orbitCache: 64, countCache: 0, workers: 3 });
  const ask = (z) => server.get(cuspTile(z, 400_000).replace('.csv?', '.png?mapping=cyclic&'));
  const answers = await Promise.all([41, 81, 121].map(ask));
  expect(answers.map(({ status }) => status)).toEqual([200, 200, 200]);
  expect(server.renderer.memory.arenas.orbits.allocated).toBeLessThanOrEqual(192 * MEGABYTE);
});

test('recolouring leaves nothing behind in a worker', { tags: 'long' }, async () => {
  const { renderer } = await ownServer({ workers: 1 });
  const [{ grid, rule, output }] = tilesOf(placeNamed('morph-180')).map((tile) =>
    renderer.jobs.tile(tile, 1, 'png', renderer.jobs.tileStyle({})),
  );
  const { draw } = renderer.drawing({ client: 'a', signal: new AbortController().signal });
  const objectsAfter = async (times) => {
    for (let time = 0; time < times; time++)
      await draw({ grid: { ...grid, width: 4, height: 4 }, rule, output, keep: true });
    // A snapshot collects the garbage first.
    const snapshot = await (await renderer.pool.threads()[0].getHeapSnapshot()).toArray();
    return Number(/"node_count":(\d+)/.exec(snapshot[0])[1]);
  };
  const before = await objectsAfter(3000);
  expect((await objectsAfter(5000)) - before).toBeLessThan(2500);
  expect(renderer.pieces.counts).toMatchObject({ hits: 7999, misses: 1 });
});

test('a video gives back its keyframes, even when it is left half way', async () => {
  const { renderer } = await ownServer({ countCache: 0 });
  const video = readVideo({ re: '-1', im: '0.3', zoom: '6', width: '64', height: '48', duration: '1' }, renderer.jobs);
  const caller = { client: 'a', signal: new AbortController().signal };
  for await (const _frame of framesOf({ video, renderer, caller }, [0, video.frames], false)) {
    expect(renderer.memory.arenas.keyframes.used).toBeGreaterThan(0);
    break;
  }
  await expect.poll(() => usedIn(renderer)).toBe(0);
});

describe('a worker that is replaced in mid-task', () => {
  test('keeps its slots until it has ended, however long that takes, and then gives them back', async () => {
    const server = await ownServer({ workers: 1 });
    const { renderer } = server;
    const expected = await server.bytes('/tiles/9/208/248.csv');
    renderer.clear();
    // Piscina has given it up, but it runs on, as it would in native code.
    const [thread] = renderer.pool.threads();
    const terminate = vi.spyOn(thread, 'terminate').mockResolvedValue(0);
    const run = vi.spyOn(renderer.pool, 'run');
    const victim = begin(server, slowTile());
    await expect.poll(() => run.mock.calls.length).toBeGreaterThan(1);
    thread.emit('error', new Error('given up'));
    expect((await victim.answered).status).toBe(500);
    const [{ workspace, order }] = run.mock.lastCall;
    const scribble = () => [workspace, order.keepIn].map((bytes) => bytes.fill(255));
    const scribbling = setInterval(scribble, 1);
    const meanwhile = await server.bytes('/tiles/9/208/248.csv').finally(() => clearInterval(scribbling));
    scribble();
    await server.bytes('/tiles/9/208/248.png?iterations=1000000&mapping=score&shade=none');
    expect(meanwhile.equals(expected)).toBe(true);
    renderer.clear();
    expect(usedIn(renderer)).toBe(workspace.length + order.keepIn.length);
    terminate.mockRestore();
    await thread.terminate();
    await expect.poll(() => usedIn(renderer)).toBe(0);
  });

  test('while it extends an orbit leaves no half-changed one for the next request', async () => {
    const server = await ownServer({ workers: 1 });
    const { renderer } = server;
    const path = tileUrl(tilesOf(placeNamed('period-176447'))[0], '.csv');
    const expected = await server.bytes(path);
    renderer.clear();
    const { run } = renderer.pool;
    vi.spyOn(renderer.pool, 'run')
      .mockImplementationOnce(run)
      .mockImplementationOnce((slice) => {
        const running = run(slice);
        slice.workspace.fill(255);
        void renderer.pool.threads()[0].terminate();
        return running;
      });
    await server.get(path).expect(500);
    expect((await server.bytes(path)).equals(expected)).toBe(true);
    renderer.clear();
    await expect.poll(() => usedIn(renderer)).toBe(0);
  });
});
