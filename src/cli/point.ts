import type { Command } from 'commander';
import type { PointReport } from '../fractal/analysis/point.js';
import { parseCoordinates } from '../input/coordinates.js';
import { InputError } from '../input/input-error.js';
import type { Given } from '../input/parameter.js';
import { DEFAULT_LIMITS } from '../plane/limits.js';
import { formatPowerOfTen } from '../plane/scientific.js';
import { parameterTables } from '../render/job.js';
import { addFlags } from './flags.js';
import { addRendererSettings, withRenderer } from './local-renderer.js';

function inWords({ escaped, count, smooth, distanceLog10, period, iterations, orbit = [] }: PointReport): string {
  const lines = [
    escaped
      ? `escaped: count ${count}`
      : period
        ? `not escaped: inside, period ${period}`
        : `not escaped within ${iterations} iterations`,
    smooth !== null && `smooth count ${smooth.toFixed(6)}`,
    distanceLog10 !== null && `distance about ${formatPowerOfTen(distanceLog10)}`,
    ...orbit.map(([re, im], n) => `z_${n + 1} = ${re} ${im < 0 ? '-' : '+'} ${Math.abs(im)}i`),
  ];
  return lines.filter(Boolean).join('\n');
}

export function pointCommand(program: Command): void {
  const command = program
    .command('point')
    .description('tell the escape count, distance and period of a point')
    .argument('[point...]', 'the point as you would write it, such as -0.75+0.1i, in place of --re and --im')
    .option('--json', 'Print what /point answers.')
    // A point that starts with a minus looks like a flag.
    .allowUnknownOption();
  addFlags(command, 'Point:', parameterTables(DEFAULT_LIMITS).point);
  addRendererSettings(command);
  command.action((words: string[], flags: Given) =>
    withRenderer(command, async (renderer, caller) => {
      const unknown = words.find((word) => word.startsWith('--'));
      if (unknown) throw new InputError(undefined, `unknown option '${unknown}'`);
      const point = words.length > 0 ? parseCoordinates(words.join(' ')) : { im: '0' };
      const report = await renderer.point(renderer.jobs.point({ ...point, ...flags }), caller);
      process.stdout.write(`${flags.json ? JSON.stringify(report) : inWords(report)}\n`);
    }),
  );
}
