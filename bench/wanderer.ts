// What somebody pays who keeps zooming in where the counts are high.
import type { TileAddress } from '../src/plane/tile.js';
import { warmUp } from './cold-tiles.js';
import { DEEP_PLACES, FORMULA_PLACES, SHALLOW_PLACES, tileUrl } from './places.js';
import { figure, geometricMean, header, heading, mean, median, percentile, repeat, row, verdict } from './report.js';
import { screenAt } from './screens.js';
import { AVX2, MeasuredServer, withBaseline } from './server.js';

const DEEPEST = 90;
const SEED = Number(process.env.SEED ?? 1);
const LEVELS = 3;
const DESCENTS = 12;
/** The next tile is around a pixel between these ranks of the escaped ones, by count. */
const RANKS = [0.97, 1];
/** The counts that choose the way come from a tile at this limit. Where none escapes within it, the descent ends. */
const LIMIT = 100_000;

/** Mulberry32. */
function randomOf(seed: number): () => number {
  let state = seed;
  return () => {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
}

async function descend(
  server: MeasuredServer,
  random: () => number,
  deepest: number,
  set = '',
): Promise<TileAddress[]> {
  const tiles: TileAddress[] = [];
  for (let tile = { z: 0, x: 0n, y: 0n }; tile.z < deepest; tiles.push(tile)) {
    const counts = `${await server.get(tileUrl(tile, `.csv?iterations=${LIMIT}&${set}`))}`
      .trim()
      .split(/[,\n]/)
      .map(Number);
    const escaped = [...counts.keys()].filter((at) => counts[at] > 0).sort((a, b) => counts[a] - counts[b] || a - b);
    if (escaped.length === 0) break;
    const at = escaped[Math.floor((RANKS[0] + (RANKS[1] - RANKS[0]) * random()) * escaped.length)];
    const part = (index: bigint, pixel: number) => (index << BigInt(LEVELS)) + BigInt(pixel >> (8 - LEVELS));
    tile = { z: tile.z + LEVELS, x: part(tile.x, at & 255), y: part(tile.y, at >> 8) };
  }
  return tiles;
}

export async function wanderer(): Promise<void> {
  heading(`CPU time of a cold tile in ${DESCENTS} random descents towards high counts, from seed ${SEED}`);
  await withBaseline({}, async (servers) => {
    const random = randomOf(SEED);
    const tiles: TileAddress[] = [];
    for (let descent = 0; descent < DESCENTS; descent++) tiles.push(...(await descend(servers[0], random, DEEPEST)));
    header(
      'server',
      'tiles',
      'mean, ms',
      'median, ms',
      '90th percentile, ms',
      '99th percentile, ms',
      'met the bound, %',
      'the slowest',
    );
    const [means, tails]: number[][] = [[], []];
    for (const [at, server] of servers.entries()) {
      await warmUp(server, [...SHALLOW_PLACES, ...DEEP_PLACES.slice(0, 2)], 3);
      const [before, times] = [(await server.usage()).cutShort ?? Number.NaN, [] as number[]];
      for (const tile of tiles) times.push((await server.time([tileUrl(tile)])).cpuMs);
      const bounded = (100 * (((await server.usage()).cutShort ?? Number.NaN) - before)) / tiles.length;
      means.push(mean(times));
      tails.push(percentile(times, 0.99));
      const slowest = tileUrl(tiles[times.indexOf(Math.max(...times))], '');
      row(
        at === 0 ? 'this one' : 'baseline',
        tiles.length,
        means[at],
        ...[0.5, 0.9, 0.99].map((share) => percentile(times, share)),
        Number.isNaN(bounded) ? '' : bounded,
        slowest,
      );
    }
    console.log();
    if (servers.length < 2) return;
    verdict("the mean, times the baseline's speed", means[1] / means[0], 'at least', 3);
    verdict('the 99th percentile', tails[1] / tails[0], 'at least', 5);
  });
}

const SETS = ['power=3', 'formula=tricorn'];
const TRICORN_EDGE = { re: '-0.6916649', im: '0.0679451', zoom: 11 };

export async function otherSets(): Promise<void> {
  heading(`CPU time at the edge of other sets: 3 descents each from seed ${SEED}, and a screen of 1440 x 900`);
  await withBaseline({}, async (servers) => {
    const [own, random] = [servers[0], randomOf(SEED)];
    const work: [name: string, paths: string[], target: number, isCold: boolean][] = [];
    for (const set of SETS) {
      const tiles = (await repeat(3, () => descend(own, random, DEEPEST, set))).flat();
      work.push([
        `${tiles.length} tiles of a wander at ${set}`,
        tiles.map((tile) => tileUrl(tile, `.png?${set}`)),
        2,
        true,
      ]);
    }
    const screen = screenAt(TRICORN_EDGE, 11, { width: 1440, height: 900 }).map((path) => `${path}?formula=tricorn`);
    work.push(['the screen at the edge of the Tricorn', screen, 4, false]);
    for (const server of servers) await warmUp(server, FORMULA_PLACES, 1);
    for (const [name, paths, target, isCold] of work) {
      const [ownMs, otherMs] = await repeat(servers.length, async (at) => {
        const batches = isCold ? paths.map((path) => [path]) : [paths];
        const times = await repeat(batches.length, (batch) => servers[at].time(batches[batch]));
        return times.reduce((sum, { cpuMs }) => sum + cpuMs, 0);
      });
      console.log(`- ${name}: ${figure(ownMs)} ms`);
      if (otherMs) verdict("times the baseline's speed", otherMs / ownMs, 'at least', target);
    }
    const pairs = await repeat(40, () => repeat(2, (at) => own.time([`/tiles/2/1/1.png?power=${2 + at}`])));
    const [square, cube] = [0, 1].map((at) => median(pairs.map((pair) => pair[at].cpuMs)));
    verdict(`tile 2/1/1 at power 3 takes ${figure(cube)} ms; over that of z² + c`, cube / square, 'at most', 3);
  });
}

/** Doubles give way to perturbation between these two zooms. */
export async function cliff(): Promise<void> {
  heading(`CPU time of a tile at zoom 42 and of its ancestor at 39, in the same descents`);
  await MeasuredServer.with({ settings: AVX2 }, async (server) => {
    await warmUp(server, [...SHALLOW_PLACES, ...DEEP_PLACES.slice(0, 2)], 3);
    const random = randomOf(SEED);
    header('zoom 39, ms', 'zoom 42, ms', 'ratio');
    const ratios: number[] = [];
    for (let descent = 0; descent < DESCENTS; descent++) {
      const pair = (await descend(server, random, 42)).filter(({ z }) => z >= 39);
      if (pair.length < 2) continue;
      const [above, below] = await repeat(2, async (at) =>
        median(await repeat(3, async () => (await server.time([tileUrl(pair[at])])).cpuMs)),
      );
      row(above, below, below / above);
      ratios.push(below / above);
    }
    console.log();
    verdict('the ratio, as a geometric mean', geometricMean(ratios), 'at most', 2);
  });
}
