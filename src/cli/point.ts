import { setImmediate } from 'node:timers/promises';
import type { Command } from 'commander';
import { examinePoint, type PointProgress } from '../fractal/analysis/point.js';
import type { Kernel } from '../fractal/kernel.js';
import type { PointOrder, PointReport } from '../fractal/point-report.js';
import { parseCoordinates } from '../input/coordinates.js';
import { InputError } from '../input/input-error.js';
import type { Given } from '../input/parameter.js';
import { chooseKernel } from '../native/loader.js';
import { LOCAL_LIMITS } from '../plane/limits.js';
import { formatPowerOfTen } from '../plane/scientific.js';
import { JobReader, parameterTables } from '../render/job.js';
import { addFlags } from './flags.js';
import { addRendererSettings, readRendererSettings } from './local-settings.js';
import { say } from './messages.js';
import { type ProgressBar, withProgress } from './progress.js';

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
  addFlags(command, 'Point:', parameterTables(LOCAL_LIMITS).point);
  addRendererSettings(command);
  command.action(async (words: string[], flags: Given) => {
    const unknown = words.find((word) => word.startsWith('--'));
    if (unknown) throw new InputError(undefined, `unknown option '${unknown}'`);
    const settings = readRendererSettings(command);
    const point = words.length > 0 ? parseCoordinates(words.join(' ')) : { im: '0' };
    const order = new JobReader(settings).point({ ...point, ...flags });
    const { kernel, warning } = chooseKernel(settings.kernel);
    if (warning) say(warning);
    const report = await withProgress((bar) => examine(order, kernel, bar));
    process.stdout.write(`${flags.json ? JSON.stringify(report) : inWords(report)}\n`);
  });
}

/** Examines a point on the main thread. An orbit cannot use more, and most take less time than starting a pool. */
async function examine(order: PointOrder, kernel: Kernel, bar: ProgressBar): Promise<PointReport> {
  const progress: PointProgress = {};
  for (;;) {
    const pauseAt = performance.now() + 100;
    const report = examinePoint(order, progress, kernel, () => performance.now() > pauseAt);
    if (report !== 'paused') return report;
    if (progress.trace) bar.orbit(progress.trace, order.rule.iterations);
    await setImmediate();
  }
}
