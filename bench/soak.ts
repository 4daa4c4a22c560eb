// A long run of every kind of request, to see whether a server's memory stays level.
import { placeNamed, tilesOf, tileUrl } from './places.js';
import { header, heading, repeat, row, verdict } from './report.js';
import { BEHIND_PROXY, cheapTile, slowTile } from './requests.js';
import { MeasuredServer } from './server.js';

const [REQUESTS, ROUNDS, CONNECTIONS] = [200_000, 10, 8];
const SETTINGS = { workers: 2, tileCache: 16, countCache: 64, orbitCache: 64, imageMemory: 64 };

/** As "Sizing" in docs/deployment.md has it. */
function promisedMegabytes({ workers, tileCache, countCache, orbitCache, imageMemory }: typeof SETTINGS): number {
  return 370 + 200 * workers + tileCache + countCache + 2 * Math.max(64, orbitCache) + imageMemory;
}

const [DEEP] = tilesOf(placeNamed('morph-1157'));
const deepTile = (right: bigint, ending?: string) => tileUrl({ ...DEEP, x: DEEP.x + right }, ending);

/** At the Tricorn's cusp an orbit never ends. These take 18 to 54 MB. */
function longOrbit(n: number): string {
  const z = 41 + 10 * (n % 13);
  const rule = `formula=tricorn&iterations=${120_000 * (1 + (n % 3)) + n}`;
  return `/image.csv?re=0.25&im=0&zoom=${z}&width=8&height=8&${rule}`;
}

interface Kind {
  /** In a thousand requests. */
  readonly share: number;
  /** Its client leaves after this long. */
  readonly patienceMs?: number;
  pathOf(number: number): string;
}

const KINDS: Record<string, Kind> = {
  recolourings: { share: 400, pathOf: (n) => deepTile(BigInt(n % 8), `.jpg?offset=${n / 1e6}`) },
  'cached tiles': { share: 300, pathOf: (n) => cheapTile(n % 20) },
  points: { share: 165, pathOf: (n) => `/point?re=-0.7${n}&im=0.2&iterations=5000&orbit=${n % 200}` },
  'cheap tiles': { share: 90, pathOf: cheapTile },
  'costly tiles, each with its own orbit': { share: 30, pathOf: (n) => deepTile(BigInt(n) << 27n) },
  'small images': { share: 7, pathOf: (n) => `/image.webp?width=${300 + (n % 90)}&height=200&offset=${n / 1e6}` },
  'tiles that are paused': { share: 2, pathOf: (n) => slowTile(3000 + n) },
  'tiles that are cancelled': { share: 2, patienceMs: 200, pathOf: (n) => slowTile(1e9 + n) },
  'points that are cancelled': { share: 1, patienceMs: 200, pathOf: (n) => `/point?re=-0.75&im=0.00000000${n}1` },
  nuclei: { share: 1, pathOf: (n) => `/nucleus?re=-1.99${n}&im=0&zoom=12` },
  'long orbits of another formula': { share: 1, pathOf: longOrbit },
  'large images': { share: 1, pathOf: (n) => `/image.png?width=${1000 + n}&height=800&iterations=50` },
};

export async function soak(): Promise<void> {
  heading(`Memory over ${REQUESTS.toLocaleString('en')} requests of all kinds, with ${JSON.stringify(SETTINGS)}`);
  const deck = Object.values(KINDS).flatMap((kind) => new Array<Kind>(kind.share).fill(kind));
  const asked = new Map<Kind, number>();
  const failures: unknown[] = [];
  await MeasuredServer.with({ settings: { ...BEHIND_PROXY, ...SETTINGS } }, async (server) => {
    let number = 0;
    async function converse(client: string, until: number): Promise<void> {
      while (number < until) {
        const kind = deck[(number++ * 617) % deck.length];
        const count = asked.get(kind) ?? 0;
        asked.set(kind, count + 1);
        const signal = kind.patienceMs ? AbortSignal.timeout(kind.patienceMs) : undefined;
        await server
          .get(kind.pathOf(count), { client, signal })
          .catch((error) => signal?.aborted || failures.push(error));
      }
    }
    header('requests', 'resident MB', 'at most so far');
    const usages = await repeat(ROUNDS, async (round) => {
      const until = ((round + 1) * REQUESTS) / ROUNDS;
      await Promise.all(Array.from({ length: CONNECTIONS }, (_, at) => converse(`192.0.2.${at % 4}`, until)));
      const usage = await server.usage();
      row(number.toLocaleString('en'), usage.rssMb, usage.peakMb);
      return usage;
    });
    const [first, second] = [usages.slice(0, ROUNDS / 2), usages.slice(ROUNDS / 2)].map((half) =>
      Math.max(...half.map(({ rssMb }) => rssMb)),
    );
    console.log(failures.slice(0, 3).join('\n'));
    verdict('requests that failed', failures.length, 'at most', 0);
    verdict('the peak of resident memory, MB', usages[ROUNDS - 1].peakMb, 'at most', promisedMegabytes(SETTINGS));
    verdict('its growth from the first half to the second, %', 100 * (second / first - 1), 'at most', 5);
  });
}
