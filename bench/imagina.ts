// Beside Imagina. IMAGINA names a command that takes `re im zoom iterations`, and has it draw 512 x 512 pixels there.
// The command has to use Imagina's fastest setting: "High quality" (`Global::HighQuality`) and distance estimation both
// off. "High quality" can slow it several times over at depth, and nothing here can tell whether it is on.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { DEFAULT_LIMITS } from '../src/plane/limits.js';
import { chartOf } from './chart.js';
import { warmUp } from './cold-tiles.js';
import { centreOfPlace, DEEP_PLACES, OTHER_PLACES, type Place, placeNamed, UNSEEN_PLACES, urlsOf } from './places.js';
import { childCpuMs, geometricMean, header, heading, median, repeat, row, verdict } from './report.js';
import { AVX2, MeasuredServer } from './server.js';

const COMMAND = fileURLToPath(new URL('../dist/cli/main.js', import.meta.url));
/** Places with a higher limit are timed at this one; those that ask for all there is, from the command line. */
const HTTP_LIMIT = 100_000_000;
const HARD = ['period-176447', 'minibrot-5430'].map(placeNamed);
const FORMATS = ['png', 'csv'];
const HIGHEST_LIMIT = DEFAULT_LIMITS.maxIterations;

function findImagina(): ((place: Place, runs: number) => number) | undefined {
  const command = process.env.IMAGINA;
  if (!command) {
    console.log('Set IMAGINA to its command to time the peer as well.\n');
    return undefined;
  }
  const time = (re: string, im: string, zoom: number, iterations: number) =>
    childCpuMs(`${command} "$@"`, [re, im, `${zoom}`, `${iterations}`]) ?? Number.NaN;
  // Far outside, all pixels escape at once. What that takes is mostly start-up.
  const startUp = Math.min(...[1, 2, 3].map(() => time('3', '3', 50, 1)));
  if (Number.isNaN(startUp)) throw new Error(`IMAGINA is ${command}, which did not run`);
  console.log('The comparison is fair only if IMAGINA has "High quality" and distance estimation off.');
  console.log(`Imagina's times are less its start-up, ${startUp.toFixed(0)} ms.\n`);
  return (place, runs) => {
    const { re, im } = centreOfPlace(place);
    return median(Array.from({ length: runs }, () => time(re, im, place.zoom, place.iterations))) - startUp;
  };
}

export async function besideImagina(): Promise<void> {
  heading('CPU time for 512 x 512 pixels as four cold tiles over HTTP, orbit included');
  const imagina = findImagina();
  const groups = [
    { name: 'places used for tuning', places: [...DEEP_PLACES, ...HARD, ...OTHER_PLACES], mean: 5, least: 1.5 },
    { name: 'other published ones', places: UNSEEN_PLACES, mean: 4, least: 1.2 },
  ].filter(({ places }) => places.length > 0);
  await MeasuredServer.with({ settings: AVX2 }, async (server) => {
    await warmUp(server, DEEP_PLACES, 3);
    await repeat(3, () => server.time(DEEP_PLACES.flatMap((place) => urlsOf(place, place.iterations, 'csv'))));
    const chart: [string, number[]][] = [];
    for (const { name, places, mean, least } of groups) {
      header('place', 'PNG, ms', 'CSV, ms', 'Imagina, ms', 'PNG, times as fast', 'CSV, times as fast');
      const ratios: number[][] = [];
      for (const asked of places.filter(({ iterations }) => iterations < HIGHEST_LIMIT)) {
        const place = { ...asked, iterations: Math.min(HTTP_LIMIT, asked.iterations) };
        const pairs = await repeat(5, () =>
          repeat(2, (at) => server.time(urlsOf(place, place.iterations, FORMATS[at]))),
        );
        const own = [0, 1].map((at) => median(pairs.map((pair) => pair[at].cpuMs)));
        const peerMs = imagina?.(place, 3);
        if (peerMs) ratios.push(own.map((milliseconds) => peerMs / milliseconds));
        row(place.name, ...own, ...(peerMs ? [peerMs, ...ratios[ratios.length - 1]] : ['', '', '']));
      }
      console.log();
      for (const [at, format] of imagina ? FORMATS.entries() : []) {
        const own = ratios.map((pair) => pair[at]);
        verdict(`${format}, times Imagina's speed`, geometricMean(own), 'at least', mean);
        verdict('the least of them', Math.min(...own), 'at least', least);
        if (format === 'png') chart.push([name, own]);
      }
      console.log();
    }
    if (imagina && process.env.CHART) writeFileSync(process.env.CHART, chartOf(chart));
  });
}

export function longestOrbits(): void {
  heading('CPU time of `mandeltile render` for the places of PLACES that ask for the highest limit');
  const imagina = findImagina();
  const folder = mkdtempSync(join(tmpdir(), 'orbits-'));
  header('place', 'ms', 'peak memory, MB', 'Imagina, ms', 'times as fast');
  for (const asked of OTHER_PLACES.filter(({ iterations }) => iterations >= HIGHEST_LIMIT)) {
    const place = { ...asked, iterations: HIGHEST_LIMIT };
    const flags = {
      ...centreOfPlace(place),
      ...AVX2,
      zoom: place.zoom,
      iterations: place.iterations,
      width: 512,
      height: 512,
    };
    const peak = join(folder, 'peak');
    const report = `data:text/javascript,import { writeFileSync } from 'node:fs'; process.on('exit', () => writeFileSync(${JSON.stringify(peak)}, '' + process.resourceUsage().maxRSS))`;
    const ownMs = childCpuMs('"$@"', [
      ...[process.execPath, '--import', report, COMMAND, 'render', '--force', '-o', join(folder, 'out.png')],
      ...Object.entries(flags).map(([name, value]) => `--${name}=${value}`),
    ]);
    const peerMs = imagina?.(place, 1);
    row(
      place.name,
      ownMs ?? 'failed',
      Number(readFileSync(peak)) / 1024,
      peerMs ?? '',
      peerMs && ownMs ? peerMs / ownMs : '',
    );
  }
  rmSync(folder, { recursive: true });
}
