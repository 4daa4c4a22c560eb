import { placeNamed } from './places.js';
import { figure, heading, repeat, verdict } from './report.js';
import { MeasuredServer } from './server.js';

export async function largeImages(): Promise<void> {
  heading('A large image of morph-52 as PPM, the best of seven runs');
  const { re, im, zoom } = placeNamed('morph-52');
  const url = (side: number) =>
    `/image.ppm?re=${re}&im=${im}&zoom=${zoom + Math.log2(side / 512)}&width=${side}&height=${side}`;
  const [small, large] = [810, 2560];
  await MeasuredServer.with({ settings: { workers: 1 } }, (one) =>
    MeasuredServer.with({ settings: { workers: 2 } }, async (two) => {
      const timeOf = async (server: MeasuredServer, side: number) => (await server.time([url(side)])).wallMs;
      const rounds = (
        await repeat(8, async () => [await timeOf(one, large), await timeOf(two, large), await timeOf(two, small)])
      ).slice(1);
      const [alone, paired, tenth] = [0, 1, 2].map((at) => Math.min(...rounds.map((round) => round[at])));
      console.log(
        `${large} pixels square: ${figure(alone)} ms on one core, ${figure(paired)} ms on two. ${small} square: ${figure(tenth)} ms on two.\n`,
      );
      verdict('two cores over one', alone / paired, 'at least', 1.8);
      verdict('time at ten times the pixels', paired / tenth, 'at most', 10);
    }),
  );
}
