// What the server adds to work that it cannot avoid: encoding a tile, and sending one.
import sharp from 'sharp';
import { type TileAddress, tileGrid } from '../src/plane/tile.js';
import { encode } from '../src/render/encode.js';
import { flood } from './flood.js';
import { placeNamed, tilesOf, tileUrl } from './places.js';
import { cpuMilliseconds, figure, heading, median, repeat, verdict } from './report.js';
import { MeasuredServer } from './server.js';

const BATCH = 10;

/** CPU milliseconds for a tile, beside those of encoding its pixels alone. `urlsIn` gives a batch's requests. */
async function besideEncoding(
  server: MeasuredServer,
  tiles: TileAddress[],
  cold: boolean,
  urlsIn: (batch: number) => string[],
): Promise<number> {
  const pictures = await Promise.all(
    urlsIn(0).map(async (url) =>
      sharp(await server.get(url))
        .raw()
        .toBuffer(),
    ),
  );
  const job = { grid: tileGrid(tiles[0]), format: 'png', isTile: true } as const;
  const rounds = await repeat(45, async (round) => {
    const served = await repeat(BATCH, (batch) => server.time(urlsIn(1 + round * BATCH + batch), { cold }));
    const started = cpuMilliseconds();
    await repeat(BATCH, () => Promise.all(pictures.map((pixels) => encode(pixels, job))));
    return [served.reduce((sum, { cpuMs }) => sum + cpuMs, 0), cpuMilliseconds() - started].map(
      (sum) => sum / BATCH / tiles.length,
    );
  });
  // The first rounds are the JIT compiler's.
  const settled = rounds.slice(25);
  console.log(
    `${figure(median(settled.map(([all]) => all)))} ms of CPU for a tile, and ${figure(median(settled.map(([, alone]) => alone)))} ms to encode it.\n`,
  );
  return median(settled.map(([all, alone]) => all / alone));
}

export async function cheapTile(): Promise<void> {
  heading('A cheap cold tile: those of whole-set, in the default style');
  const tiles = tilesOf(placeNamed('whole-set'));
  const ratio = await MeasuredServer.with({}, (server) =>
    besideEncoding(server, tiles, true, () => tiles.map((tile) => tileUrl(tile, '.png?iterations=1000'))),
  );
  verdict('end to end, over the encoding alone', ratio, 'at most', 1.5);
}

export async function recolouring(): Promise<void> {
  heading('A change of palette at morph-180');
  const tiles = tilesOf(placeNamed('morph-180'));
  const urlsIn = (batch: number) =>
    tiles.map((tile) =>
      tileUrl(tile, `.png?palette=${['ember', 'lagoon', 'orchid'][batch % 3]}&offset=${batch / 1000}`),
    );
  verdict(
    'end to end, over the encoding alone',
    await MeasuredServer.with({}, (server) => besideEncoding(server, tiles, false, urlsIn)),
    'at most',
    2,
  );
}

export async function cachedTiles(): Promise<void> {
  heading('Cached tiles beside a bare Fastify route that sends the same bytes');
  const path = '/tiles/2/1/1.png';
  const rateOf = async ({ url }: MeasuredServer) => {
    const { statuses } = await flood({ url, connections: 32, seconds: 0.5, nextRequest: () => ({ path }) });
    return (statuses.get(200) ?? 0) / 0.5;
  };
  await MeasuredServer.with({}, (ours) =>
    MeasuredServer.with({ bareBody: ours.url + path }, async (bare) => {
      const rounds = (await repeat(30, async () => [await rateOf(ours), await rateOf(bare)])).slice(5);
      const [rate, bareRate] = [0, 1].map((at) => median(rounds.map((round) => round[at])));
      console.log(`${figure(rate)} tiles a second, and ${figure(bareRate)} from the bare route.\n`);
      verdict('in percent of the bare route', 100 * median(rounds.map(([own, other]) => own / other)), 'at least', 90);
    }),
  );
}
