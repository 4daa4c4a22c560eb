import { findPeer, type Peer } from './peer.js';
import {
  DEEP_PLACES,
  FORMULA_PLACES,
  HARD_PLACES,
  PLACES,
  type Place,
  placeAround,
  placeNamed,
  SHALLOW_PLACES,
  urlsOf,
} from './places.js';
import { geometricMean, header, heading, mean, median, repeat, row, verdict } from './report.js';
import { AVX2, MeasuredServer, withBaseline } from './server.js';
import { timeTextbook } from './textbook.js';

interface Timing {
  readonly ownMs: number;
  readonly autoMs: number;
  readonly peerMs: number;
}

async function timePlaces(
  server: MeasuredServer,
  places: readonly Place[],
  rounds: number,
  peer?: Peer,
): Promise<Timing[]> {
  header('place', 'own limit, ms', 'auto, ms', 'textbook, ms', 'Fraktaler 3, ms', 'its back end', 'times as fast');
  const timings: Timing[] = [];
  for (const place of places) {
    const pairs = await repeat(rounds, async () => [
      await server.time(urlsOf(place, place.iterations)),
      await server.time(urlsOf(place, 'auto')),
    ]);
    const [ownMs, autoMs] = [0, 1].map((at) => median(pairs.map((pair) => pair[at].cpuMs)));
    const textbook = SHALLOW_PLACES.includes(place) ? await timeTextbook(place) : '';
    const other = peer?.(place);
    row(
      place.name,
      ownMs,
      autoMs,
      textbook,
      other?.cpuMs ?? '',
      other?.backEnd ?? '',
      other ? other.cpuMs / ownMs : '',
    );
    timings.push({ ownMs, autoMs, peerMs: other?.cpuMs ?? Number.NaN });
  }
  console.log();
  return timings;
}

const speedUps = (timings: readonly Timing[]) => timings.map(({ ownMs, peerMs }) => peerMs / ownMs);

/** Lets the JIT compiler finish, as on any server that has been up for a moment. The caches are emptied after it. */
export async function warmUp(server: MeasuredServer, places: readonly Place[], rounds: number): Promise<void> {
  await repeat(rounds, () => server.time(places.flatMap((place) => urlsOf(place, 'auto'))));
}

export async function coldTiles(): Promise<void> {
  heading('CPU time for the four cold PNG tiles of a place, over HTTP');
  const peer = findPeer();
  await MeasuredServer.with({}, async (server) => {
    await warmUp(server, DEEP_PLACES, 3);
    await warmUp(server, SHALLOW_PLACES, 30);
    const timings = await timePlaces(server, PLACES, 7, peer);
    const [shallow, deep] = [SHALLOW_PLACES, DEEP_PLACES].map((places) =>
      speedUps(timings.filter((_, at) => places.includes(PLACES[at]))),
    );
    if (peer) {
      verdict("shallow places, times the peer's speed", geometricMean(shallow), 'at least', 30);
      verdict("deep places, times the peer's speed", geometricMean(deep), 'at least', 8);
      verdict('the least of the deep places', Math.min(...deep), 'at least', 3);
    } else console.log('- Set FRAKTALER_3 to the path of its binary to time the peer as well.');
    verdict(
      "auto over the place's own limit",
      geometricMean(timings.map(({ ownMs, autoMs }) => autoMs / ownMs)),
      'at most',
      1.5,
    );
    verdict('peak memory after all places, MB', (await server.usage()).peakMb, 'at most', 1000);
  });
}

async function besidePeer(title: string, places: readonly Place[]): Promise<void> {
  heading(title);
  const peer = findPeer();
  await MeasuredServer.with({}, async (server) => {
    await warmUp(server, [...DEEP_PLACES, ...FORMULA_PLACES], 1);
    const timings = await timePlaces(server, places, 3, peer);
    if (peer) verdict("the least of them, times the peer's speed", Math.min(...speedUps(timings)), 'at least', 3);
  });
}

export const hardTiles = (): Promise<void> => besidePeer('The same for the hard places', HARD_PLACES);
export const formulaTiles = (): Promise<void> => besidePeer('The same for other formulas', FORMULA_PLACES);

type Work = readonly [name: string, paths: readonly string[]];

const workAt = (place: Place): Work => [place.name, urlsOf(place, place.iterations)];

async function besideBaseline(work: readonly Work[], target: number, typical = median): Promise<void> {
  await withBaseline(AVX2, async (servers) => {
    for (const server of servers) await repeat(10, () => server.time(work.flatMap(([, paths]) => paths)));
    header('place', 'ms', 'baseline, ms');
    const ratios: number[] = [];
    for (const [name, paths] of work) {
      const runs = await repeat(15, () => repeat(servers.length, (at) => servers[at].time(paths)));
      const times = servers.map((_, at) => typical(runs.map((run) => run[at].cpuMs)));
      row(name, times[0], times[1] ?? '');
      ratios.push(times[1] / times[0]);
    }
    console.log();
    if (servers.length > 1) verdict("times the baseline's speed", geometricMean(ratios), 'at least', target);
  });
}

export async function shallowTiles(): Promise<void> {
  heading('CPU time for the four cold PNG tiles of each shallow place, on AVX2');
  await besideBaseline(SHALLOW_PLACES.map(workAt), 0.97);
}

/** Points on the edges of the bulbs of periods 1, 2 and 3. */
const BULB_EDGES = [
  { name: 'cardioid', re: '-0.3905408702', im: '0.5867879073', zoom: 15 },
  { name: 'period-2', re: '-1.1843422195', im: '0.1688725736', zoom: 18 },
  { name: 'period-3', re: '-0.0562427967', im: '0.8090717534', zoom: 21 },
];

/** By the mean of the runs: a median would leave out the collections of garbage. */
export async function ordinaryTiles(): Promise<void> {
  heading('CPU time for four cold WebP tiles at default settings, on AVX2: at ordinary places');
  const asWebp = (place: Place): Work => [place.name, urlsOf(place, 'auto', 'webp')];
  await besideBaseline(
    ['valley', 'seahorse-20', 'seahorse-38', 'morph-180', 'morph-1157'].map(placeNamed).map(asWebp),
    0.97,
    mean,
  );
  heading("The same at a bulb's edge");
  await besideBaseline(
    BULB_EDGES.map((point) => asWebp(placeAround({ ...point, iterations: 0 }))),
    0.97,
    mean,
  );
}

/** For a change that should cost z² + c nothing, with the commit before it as the baseline. A few percent show only in the best times. */
export async function unchangedTiles(): Promise<void> {
  heading('The same for all places, at the best of the runs');
  await besideBaseline(PLACES.map(workAt), 0.97, (times) => Math.min(...times));
}
