// The slowest pictures: dense spirals, where the atlas works, and the gallery's places as link previews.
import { readFileSync } from 'node:fs';
import { warmUp } from './cold-tiles.js';
import { DEEP_PLACES, FORMULA_PLACES, SHALLOW_PLACES } from './places.js';
import { figure, geometricMean, header, heading, median, repeat, row, verdict } from './report.js';
import { screenAt } from './screens.js';
import { MeasuredServer, withBaseline } from './server.js';

const read = (path: string | URL) => JSON.parse(readFileSync(path, 'utf8'));
const TILES: string[] = read(process.env.TILES ?? new URL('../test/data/hard-tiles.json', import.meta.url));
/** The middle of tile 30/400420432/503295160. */
const SPIRAL = { re: '-1.016635295004', im: '0.250158842653', zoom: 30 };

export async function denseTiles(): Promise<void> {
  heading('CPU time of cold tiles in dense spirals, and of a screen of 1440 x 900 there');
  await withBaseline({}, async (servers) => {
    const paths = TILES.map((tile) => `/tiles/${tile}.png`);
    for (const server of servers) {
      await warmUp(server, [...SHALLOW_PLACES, ...DEEP_PLACES.slice(0, 2)], 3);
      await server.time(paths);
    }
    async function gainAt(name: string, work: readonly string[], rounds: number): Promise<number> {
      const runs = await repeat(rounds, () => repeat(servers.length, (at) => servers[at].time(work)));
      const [own, other] = servers.map((_, at) => median(runs.map((run) => run[at].cpuMs)));
      row(name, own, other ?? '');
      return other / own;
    }
    header('work', 'ms', 'baseline, ms');
    const gains = await repeat(TILES.length, (at) => gainAt(TILES[at], [paths[at]], 3));
    const screen = await gainAt('the screen', screenAt(SPIRAL, SPIRAL.zoom, { width: 1440, height: 900 }), 1);
    console.log();
    if (servers.length < 2) return;
    verdict("the tiles, times the baseline's speed", geometricMean(gains), 'at least', 5);
    verdict('the screen', screen, 'at least', 5);
  });
}

export async function previews(): Promise<void> {
  heading("CPU time of the gallery's places as link previews of 1200 x 630");
  const places: Record<string, string>[] = read(new URL('../client/panels/gallery.json', import.meta.url));
  await MeasuredServer.with({}, async (server) => {
    await warmUp(server, [...SHALLOW_PLACES, ...FORMULA_PLACES], 2);
    const times = await repeat(places.length, async (at) => {
      const { name: _, ...view } = places[at];
      return (await server.time([`/image.jpg?${new URLSearchParams(view)}&width=1200&height=630`])).cpuMs;
    });
    const [most, usual] = [Math.max(...times), median(times)];
    console.log(`- The median of ${places.length} is ${figure(usual)} ms.`);
    verdict(`${places[times.indexOf(most)].name} takes ${figure(most)} ms; over that`, most / usual, 'at most', 20);
  });
}
