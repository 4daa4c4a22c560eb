import { SingleBar } from 'cli-progress';
import type { Growing } from '../fractal/method.js';

/** Work that is over sooner than this shows no bar. */
const PATIENCE_MS = 400;

const STEPS = 10_000;

export interface ProgressBar {
  /** Shows the share of the work that is done. */
  work(share: number): void;
  /** Shows how far an orbit has been computed, out of the greatest length that it may reach. */
  orbit(orbit: Growing, longest: number): void;
}

/** Runs work with a bar on standard error, if that is a terminal. */
export async function withProgress<Result>(work: (bar: ProgressBar) => Promise<Result>): Promise<Result> {
  const started = performance.now();
  let shown: { bar: SingleBar; format: string } | undefined;
  function show(format: string, share: number, steps = 0): void {
    if (!process.stderr.isTTY || performance.now() - started < PATIENCE_MS) return;
    const values = [Math.floor(share * STEPS), { steps: steps.toLocaleString('en') }] as const;
    if (shown?.format !== format) {
      shown?.bar.stop();
      shown = { bar: createBar(format), format };
      shown.bar.start(STEPS, ...values);
    }
    shown.bar.update(...values);
  }
  let orbitShare = 0;
  try {
    return await work({
      work: (share) => show('{bar} {percentage}%, {eta_formatted} left', share),
      orbit({ length, shareOfBits }, longest) {
        orbitShare = Math.min(1, Math.max(orbitShare, length / longest, shareOfBits));
        show('{bar} orbit, {steps} steps', orbitShare, length);
      },
    });
  } finally {
    shown?.bar.stop();
  }
}

function createBar(format: string): SingleBar {
  return new SingleBar({
    format,
    barCompleteChar: '█',
    barIncompleteChar: '░',
    barsize: Math.max(5, Math.min(40, (process.stderr.columns || 80) - 30)),
    clearOnComplete: true,
    etaBuffer: 200,
    linewrap: true,
  });
}
