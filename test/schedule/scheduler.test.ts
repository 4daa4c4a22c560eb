// The scheduler's rules, with no workers behind it.
import { setImmediate as tick } from 'node:timers/promises';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { Memory } from '../../dist/memory/memory.js';
import { finish } from '../../dist/schedule/resumable.js';
import { Scheduler } from '../../dist/schedule/scheduler.js';
import { Supply } from '../../dist/schedule/supply.js';
import { Usage } from '../../dist/schedule/usage.js';

const callerOf = (client, more) => ({ client, signal: new AbortController().signal, ...more });

/** The order in which claims, as [name, caller, delay], get the one unit of a supply. */
async function orderOf(claims, usage = new Usage()) {
  const supply = new Supply(1, 'passed', usage);
  const open = supply.tryTake('nobody');
  const order = [];
  const served = claims.map(async ([name, caller, delay]) => {
    const release = await supply.take(caller, 1, delay);
    order.push(name);
    release();
  });
  open();
  await Promise.all(served);
  return order;
}

describe('a supply', () => {
  test('serves the client who has used least, and background work last', async () => {
    const usage = new Usage();
    usage.charge(callerOf('heavy'), 900);
    usage.charge(callerOf('light'), 100);
    const claims = ['heavy', 'light', 'new'].map((client) => [client, callerOf(client)]);
    expect(await orderOf([['background', callerOf('new', { isBackground: true })], ...claims], usage)).toEqual([
      'new',
      'light',
      'heavy',
      'background',
    ]);
  });

  test("serves a client's new claims from both ends, before one that can wait", async () => {
    const fresh = [0, 1, 2, 3, 4].map((name) => [name, callerOf('a')]);
    expect(await orderOf([['slow', callerOf('a'), 5000], ...fresh])).toEqual([0, 4, 1, 3, 2, 'slow']);
  });

  test('keeps room for a newcomer, however much the others want', () => {
    const supply = new Supply(64, 'kept', new Usage());
    const grab = (client) => Array.from({ length: 100 }, () => supply.tryTake(client)).filter(Boolean).length;
    expect(['a', 'b', 'c', 'd'].map(grab)).toEqual([32, 16, 8, 4]);
  });

  test('leaves a unit free of background work', async () => {
    const supply = new Supply(3, 'passed', new Usage());
    for (const client of 'abc') supply.take(callerOf(client, { isBackground: true }));
    expect(supply.used).toBe(2);
  });

  test('refuses those whom its speed would not reach in time, and only those', async () => {
    const supply = new Supply(1, 'passed', new Usage());
    supply.tryTake('nobody');
    const now = performance.now();
    const refused = [];
    for (let place = 1; place <= 8; place++)
      supply.take(callerOf('a', { deadlineAt: now + 65_000 })).catch(() => refused.push(place));
    // Nothing has moved for 10 s, so each place takes that long at best, and 55 s are left.
    supply.refuseHopeless(now + 10_000);
    await tick();
    expect(refused).toEqual([6, 7, 8]);
  });
});

test('usage is half forgotten after a second, and counts eightfold in a slow render', () => {
  const usage = new Usage();
  usage.charge(callerOf('a'), 800, 5000);
  usage.charge(callerOf('b', { spentMs: 30_000 }), 800, 5000);
  expect([usage.of('a', 7000), usage.of('b', 7000)]).toEqual([200, 1600]);
});

describe('the scheduler', () => {
  /** Its workers are `run`, on a simulated clock. */
  function schedulerOf(bounds, run) {
    vi.useFakeTimers({ toFake: ['setTimeout', 'performance'] });
    onTestFinished(() => void vi.useRealTimers());
    const all = { workers: 1, queue: 100, deadline: 0, countCache: 0, orbitCache: 1, ...bounds };
    const memory = new Memory(all);
    memory.startOrbit = () => memory.arenas.workspaces.take(4 * 2 ** 20);
    const scheduler = new Scheduler(all, memory, { size: 1, run });
    onTestFinished(() => scheduler.close(new Error('over')));
    return scheduler;
  }

  const work = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

  test('lets only a few turns hold a seat, and finishes all without repeating a slice', async () => {
    let [slices, mostSeated] = [0, 0];
    const scheduler = schedulerOf({}, async ({ progress: { done = 0 }, milliseconds }) => {
      await work(milliseconds);
      [slices, mostSeated] = [slices + 1, Math.max(mostSeated, scheduler.budget.seats.light.used)];
      return done < 2 ? { result: 'paused', progress: { done: done + 1 } } : { result: 'done' };
    });
    const works = Array.from({ length: 7 }, (_, key) =>
      scheduler.compute(callerOf('a'), (turn) => finish(turn, 'draw', {}, `${key}`)),
    );
    await vi.runAllTimersAsync();
    expect(await Promise.all(works)).toEqual(new Array(7).fill('done'));
    expect([slices, mostSeated, scheduler.budget.seats.light.used]).toEqual([21, 5, 0]);
  });

  test('lets background work hold nothing while it waits, and go on from where it was', async () => {
    const ends = [];
    const scheduler = schedulerOf({}, async ({ task, progress: { done = 0 } }) => {
      await new Promise((resolve) => ends.push(resolve));
      return task === 'background' && done < 2 ? { result: 'paused', progress: { done: done + 1 } } : { result: done };
    });
    const endSlice = async () => {
      await vi.advanceTimersByTimeAsync(30);
      ends.shift()();
      await tick();
    };
    const { seats, workers } = scheduler.budget;
    const background = scheduler.compute(callerOf('a', { isBackground: true }), (turn) =>
      finish(turn, 'background', {}, 'key'),
    );
    await endSlice();
    expect(seats.light.used).toBe(1);
    const ordinary = scheduler.compute(callerOf('a'), (turn) => finish(turn, 'ordinary', {}, 'other key'));
    await endSlice();
    expect([seats.light.used, workers.used]).toEqual([0, 1]);
    await endSlice();
    await endSlice();
    expect([await ordinary, await background, workers.used]).toEqual([0, 2, 0]);
  });

  describe('with more clients than seats, and more progress than is kept', () => {
    const [SEATS, ENDLESS] = [12, Number.POSITIVE_INFINITY];

    /** Two workers. `ask` gives a render, which is `isDone` once `needsMs` of its work has added up. */
    function simulate() {
      const scheduler = schedulerOf({ workers: 2 }, async ({ order, progress: { doneMs = 0 }, milliseconds }) => {
        const takesMs = Math.min(milliseconds, order.needsMs - doneMs);
        await work(takesMs);
        order.hadMs += takesMs;
        if (doneMs + takesMs === order.needsMs) return { result: 'done' };
        return { result: 'paused', progress: { doneMs: doneMs + takesMs } };
      });
      let serial = 0;
      const ask = (client, needsMs) => {
        const [key, order] = [`${serial++}`, { needsMs, hadMs: 0, isDone: false }];
        const start = (caller) => scheduler.compute(caller, (turn) => finish(turn, 'draw', order, key));
        scheduler.admit({ key, start }, callerOf(client)).then(
          () => Object.assign(order, { isDone: true }),
          () => {},
        );
        return order;
      };
      const crowd = (count, needsMs) => Array.from({ length: count }, (_, at) => ask(`crowd ${at}`, needsMs));
      return { ask, crowd, pass: (seconds) => vi.advanceTimersByTimeAsync(1000 * seconds) };
    }

    test.each([
      [100, 10],
      [250, 10],
      [900, 45],
      [3000, 200],
    ])('finishes work of %i ms that arrives among 36 endless ones within %i s', async (needsMs, within) => {
      const { ask, pass } = simulate();
      const all = Array.from({ length: 42 }, (_, at) => ask(`${at}`, at % 7 === 3 ? needsMs : ENDLESS));
      await pass(within);
      expect(all.filter(({ isDone }) => isDone)).toHaveLength(6);
    });

    test('passes a heavy seat from endless work to a newcomer', async () => {
      const { ask, crowd, pass } = simulate();
      crowd(SEATS, ENDLESS);
      await pass(40);
      const visitor = ask('visitor', 2000);
      await pass(20);
      expect(visitor).toMatchObject({ isDone: true, hadMs: 2000 });
    });

    test.each([100, 250, 400, 900, 2000, 5000])(
      'does work of %i ms less than one and a half times',
      async (needsMs) => {
        const { crowd, pass } = simulate();
        const all = crowd(3 * SEATS, needsMs);
        await pass((1.5 * all.length * needsMs) / 2 / 1000);
        expect(all.filter(({ isDone }) => !isDone)).toEqual([]);
      },
    );

    test('finishes slow work in a stream of newcomers that never ends', async () => {
      const { ask, pass } = simulate();
      const visitor = ask('visitor', 3000);
      for (let arrival = 0; arrival < 600 && !visitor.isDone; arrival++) {
        ask(`newcomer ${arrival}`, 400);
        await pass(0.15);
      }
      expect(visitor.isDone).toBe(true);
    });
  });

  test('runs a light encoding while five heavy ones wait for their one encoder', async () => {
    const scheduler = schedulerOf({ workers: 2 });
    const started = [];
    for (const client of 'abcde')
      scheduler.encode(callerOf(client), 'heavy', () => new Promise(() => started.push(client)));
    expect(await scheduler.encode(callerOf('a'), 'light', async () => 'tile')).toBe('tile');
    expect(started).toEqual(['a']);
  });

  test('holds the memory of a render whose caller has left until its encoder has stopped', async () => {
    const scheduler = schedulerOf({ imageMemory: 1 });
    const leaving = new AbortController();
    let end;
    const start = () =>
      new Promise((resolve) => {
        end = resolve;
      });
    const left = scheduler.admit(
      { key: 'key', memory: { weight: 'heavy', bytes: 1000 }, start },
      { client: 'a', signal: leaving.signal },
    );
    leaving.abort();
    await expect(left).rejects.toThrow();
    expect([scheduler.depth, scheduler.budget.memory.heavy.used]).toEqual([0, 1000]);
    end();
    await tick();
    expect(scheduler.budget.memory.heavy.used).toBe(0);
  });
});
