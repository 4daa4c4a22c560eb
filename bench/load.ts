// usage: npm run bench:load [-- SECTION...]. All traffic goes to a server of its own on loopback, and ends by itself.
import { once } from 'node:events';
import { get } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { flood } from './flood.js';
import { placeNamed, tilesOf, tileUrl } from './places.js';
import { figure, header, heading, median, percentile, repeat, row, runSections, verdict } from './report.js';
import { BEHIND_PROXY, cheapTile, slowTile } from './requests.js';
import { MeasuredServer } from './server.js';
import { soak } from './soak.js';

async function millisecondsOf(work: () => Promise<unknown>): Promise<number> {
  const started = performance.now();
  await work();
  return performance.now() - started;
}

async function fairness(): Promise<void> {
  heading('While one client keeps 20 ten-second tiles pending');
  await MeasuredServer.with({ settings: BEHIND_PROXY }, async (server) => {
    await server.get(slowTile(1000));
    const iterations = Math.round((50_000 * 10_000) / (await millisecondsOf(() => server.get(slowTile(50_000)))));
    await server.get(cheapTile(0));
    const leaving = new AbortController();
    const hog = Array.from({ length: 20 }, async (_, number) => {
      const options = { client: '192.0.2.1', signal: AbortSignal.any([leaving.signal]) };
      for (let again = 0; again < 3 && !leaving.signal.aborted; again++)
        await server.get(slowTile(iterations + number), options).catch(() => {});
    });
    const times = await repeat(300, async (number) => {
      await sleep(20);
      const timeOf = (path: string) => millisecondsOf(() => server.get(path, { client: '192.0.2.2' }));
      return [await timeOf(cheapTile(0)), await timeOf(cheapTile(number + 1))];
    });
    const [cached, cold] = [0, 1].map((at) =>
      percentile(
        times.map((pair) => pair[at]),
        0.99,
      ),
    );
    verdict("another's cached tile at the 99th percentile, ms", cached, 'at most', 50);
    verdict('its cheap cold tile, ms', cold, 'at most', 500);

    leaving.abort();
    await Promise.all(hog);
    const idleAfter = await millisecondsOf(async () => {
      for (let tries = 0; tries < 100; tries++) {
        const { cpuMs } = await server.usage();
        await sleep(100);
        if ((await server.usage()).cpuMs - cpuMs < 5) return;
      }
    });
    verdict('from all clients leaving to the end of an idle tenth of a second, ms', idleAfter, 'at most', 1000);
  });
}

/** Asks again and again until the signal comes, as an address of its own. */
async function keepAsking(
  server: MeasuredServer,
  pathAt: (time: number) => string,
  client: string,
  signal: AbortSignal,
): Promise<number> {
  let served = 0;
  for (let time = 0; time < 200 && !signal.aborted; time++)
    await server.get(pathAt(time), { client, signal: AbortSignal.any([signal]) }).then(
      () => served++,
      () => sleep(200),
    );
  return served;
}

async function hogs(): Promise<void> {
  heading('While six addresses each hold six tiles that never finish, and five others ask for large WebP images');
  // Enough for all five images at once, so that none is refused.
  await MeasuredServer.with({ settings: { ...BEHIND_PROXY, imageMemory: 2048 } }, async (server) => {
    const [near] = tilesOf(placeNamed('period-176447'));
    // Each limit is a tile of its own, with an orbit that is there already.
    let limit = placeNamed('period-176447').iterations;
    const timeOf = (path: string) => millisecondsOf(() => server.get(path, { client: '192.0.2.200' }));
    const timeBoth = async (round: number) => {
      await sleep(400);
      return [await timeOf(tileUrl(near, `@2x.png?iterations=${limit++}`)), await timeOf(cheapTile(limit + round))];
    };
    const idle = (await repeat(8, timeBoth)).slice(3);
    const leaving = new AbortController();
    const endless = Array.from({ length: 36 }, (_, at) =>
      keepAsking(server, () => slowTile(1e9 + at), `192.0.2.${at % 6}`, leaving.signal),
    );
    const poster = (at: number) => (time: number) =>
      `/image.webp?width=${3000 + time}&height=${3000 + at}&iterations=30`;
    const posters = Array.from({ length: 5 }, (_, at) =>
      keepAsking(server, poster(at), `192.0.2.${100 + at}`, leaving.signal),
    );
    // At first all these clients are as new as the one that is timed, and nothing tells their work from its.
    const [[atOnset]] = await Promise.all([timeBoth(0), sleep(3000)]);
    const loaded = await repeat(40, timeBoth);
    leaving.abort();
    await Promise.all(endless);
    const encoded = (await Promise.all(posters)).reduce((sum, count) => sum + count);
    const [deep, deepIdle, trivial] = [loaded.map(([ms]) => ms), idle.map(([ms]) => ms), loaded.map(([, ms]) => ms)];
    console.log(
      `A deep tile: ${figure(median(deepIdle))} ms when idle, ${figure(atOnset)} ms as the load sets in, and ${figure(median(deep))} ms from 3 s on. ${encoded} images were encoded meanwhile.\n`,
    );
    verdict('the slowest of 40 deep tiles, over the idle time', Math.max(...deep) / median(deepIdle), 'at most', 8);
    verdict('the slowest of 40 trivial tiles, ms', Math.max(...trivial), 'at most', 500);
  });
}

async function ahead(): Promise<void> {
  heading('A cold deep tile, while its neighbours are fetched ahead and another client keeps one worker busy');
  await MeasuredServer.with({ settings: BEHIND_PROXY }, async (server) => {
    const place = placeNamed('period-176447');
    const [{ z, x, y }] = tilesOf(place);
    const pathAt = (right: number) => tileUrl({ z, x: x + BigInt(right), y }, `.png?iterations=${place.iterations}`);
    const timeBeside = async (count: number, isBusy: boolean) => {
      await server.usage('clear');
      const leaving = new AbortController();
      const ask = (path: string, headers: Record<string, string>) =>
        fetch(server.url + path, { headers, signal: leaving.signal }).catch(() => {});
      if (isBusy) ask(slowTile(1e9), { 'x-forwarded-for': '192.0.2.1' });
      await sleep(50);
      for (let right = 1; right <= count; right++) ask(pathAt(right), { priority: 'u=7' });
      await sleep(10);
      const milliseconds = await millisecondsOf(() => server.get(pathAt(0)));
      leaving.abort();
      await sleep(100);
      return milliseconds;
    };
    header('the other client', 'alone, ms', 'beside two, ms', 'beside six, ms');
    const ratios: number[] = [];
    for (const isBusy of [true, false]) {
      const runs = await repeat(5, () => repeat(3, (at) => timeBeside([0, 2, 6][at], isBusy)));
      const [alone, ...beside] = [0, 1, 2].map((at) => median(runs.map((run) => run[at])));
      row(isBusy ? 'is there' : 'is not', alone, ...beside);
      ratios.push(...beside.map((milliseconds) => milliseconds / alone));
    }
    console.log();
    verdict('the most, over its time alone', Math.max(...ratios), 'at most', 2);
  });
}

async function stalled(): Promise<void> {
  const settings = { ...BEHIND_PROXY, imageMemory: 32, tileCache: 64 };
  heading(`100 readers that stall, on images and long orbits, with an image memory of ${settings.imageMemory} MB`);
  await MeasuredServer.with({ settings }, async (server) => {
    const pathOf = (reader: number) =>
      reader % 2
        ? `/point?re=-0.1${reader}&im=0.3&orbit=100000`
        : `/image.ppm?width=2000&height=${2000 + (reader % 6)}&iterations=9`;
    // Readers that do read show what drawing these and the cache take.
    await repeat(100, (reader) => server.get(pathOf(reader)));
    const before = await server.usage();
    let mostHeld = 0;
    const requests = await repeat(100, async (reader) => {
      const request = get(server.url + pathOf(reader), {
        agent: false,
        headers: { 'x-forwarded-for': `192.0.2.${reader}` },
      });
      await once(request, 'response');
      mostHeld = Math.max(mostHeld, Number(/answer_bytes (\d+)/.exec(`${await server.get('/metrics')}`)?.[1]));
      return request.on('error', () => {});
    });
    verdict('held for them at most, MB', mostHeld / 2 ** 20, 'at most', settings.imageMemory);
    verdict(
      'growth of the resident memory, MB',
      (await server.usage()).rssMb - before.rssMb,
      'at most',
      settings.imageMemory,
    );
    verdict('a trivial tile meanwhile, ms', await millisecondsOf(() => server.get(cheapTile(1))), 'at most', 500);
    for (const request of requests) request.destroy();
  });
}

async function crowd(): Promise<void> {
  heading('1,000 connections for a minute, from 50 addresses: cached, conditional, cold and deep tiles');
  await MeasuredServer.with({ settings: BEHIND_PROXY }, async (server) => {
    const etag = (await fetch(server.url + cheapTile(0))).headers.get('etag');
    const [{ z, x, y }] = tilesOf(placeNamed('morph-1157'));
    let number = 0;
    const nextRequest = (connection: number) => {
      const headers = `X-Forwarded-For: 192.0.2.${connection % 2 === 0 ? 0 : connection % 100}\r\n`;
      const deep = tileUrl({ z, x: x + BigInt(++number % 97), y: y + BigInt(number % 89) });
      const requests = [
        { path: cheapTile(0), headers },
        { path: cheapTile(0), headers: `${headers}If-None-Match: ${etag}\r\n` },
        { path: cheapTile(number), headers },
        { path: deep, headers },
      ];
      return requests[number % 4];
    };
    const { statuses } = await flood({ url: server.url, connections: 1000, seconds: 60, nextRequest });
    console.log(
      `${[...statuses].map(([status, count]) => `${count.toLocaleString('en')} x ${status}`).join(', ')}; peak memory ${figure((await server.usage()).peakMb)} MB.\n`,
    );
    const others = [...statuses].filter(([status]) => ![200, 304, 503].includes(status));
    verdict(
      'answers other than 200, 304 and 503, and broken connections',
      others.reduce((sum, [, count]) => sum + count, 0),
      'at most',
      0,
    );
  });
}

await runSections({ fairness, hogs, ahead, stalled, crowd, soak });
