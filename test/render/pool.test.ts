import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, onTestFinished, test } from 'vitest';
import { createPool } from '../../dist/render/pool.js';
import { begin, ownServer, slowTile } from '../support/server.js';
import { scratchFolders } from '../support/tools.js';

const scratch = scratchFolders();

describe('a worker that dies', () => {
  test.each(['crash', 'exhaust'])('by a %s fails its own slice, and is replaced', async (task) => {
    const file = join(scratch(), 'worker.mjs');
    writeFileSync(
      file,
      `export default ({ task }) => {
      if (task === 'crash') process.exit(1);
      for (const hoard = []; task === 'exhaust'; ) hoard.push(new Array(1e4).fill(0.5));
      return { result: task };
    };`,
    );
    const pool = createPool(1, 'portable', 0, pathToFileURL(file));
    onTestFinished(() => pool.close());
    await expect(pool.run({ task, progress: {} })).rejects.toThrow(task === 'crash' ? /exited/ : /memory/);
    expect(await pool.run({ task: 'next', progress: {} })).toEqual({ result: 'next' });
  });

  test('costs its own request a 500, and the next is served', async () => {
    const server = await ownServer({ workers: 1 });
    await server.get('/tiles/0/0/0.png').expect(200);
    const victim = begin(server, slowTile());
    await expect.poll(() => server.renderer.scheduler.budget.workers.used).toBe(1);
    await server.renderer.pool.threads()[0].terminate();
    expect((await victim.answered).status).toBe(500);
    await server.get('/tiles/1/0/0.png').expect(200);
  });
});

test('a worker that overstays its slice is replaced and counted, and its work is refused', async () => {
  const file = join(scratch(), 'worker.mjs');
  writeFileSync(file, 'export default ({ task }) => { while (task === "spin"); return { result: task }; };');
  const pool = createPool(1, 'portable', 1, pathToFileURL(file));
  onTestFinished(() => pool.close());
  await expect(pool.run({ task: 'spin', progress: {} })).rejects.toMatchObject({ name: 'OverloadedError' });
  expect(pool.counts.replaced).toBe(1);
  await expect.poll(() => pool.run({ task: 'next', progress: {} })).toEqual({ result: 'next' });
});

test('a pool that closes while its threads are starting does not take the process with it', { tags: 'long' }, () => {
  const program = `
    import { createPool } from './dist/render/pool.js';
    for (let wait = 0; wait < 150; wait += 10) {
      const pool = createPool(2, 'portable', 0);
      await new Promise((resolve) => setTimeout(resolve, wait));
      await pool.close();
    }
    console.log('alive');`;
  expect(`${execFileSync(process.execPath, ['--input-type=module', '-e', program])}`).toBe('alive\n');
});
