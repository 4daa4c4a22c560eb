import { SingleBar } from 'cli-progress';

/** Work that is over sooner than this shows no bar. */
const PATIENCE_MS = 400;

/** Runs work with a bar on standard error, if that is a terminal. `report` takes the share that is done. */
export async function withProgress<Result>(
  work: (report: (share: number) => void) => Promise<Result>,
): Promise<Result> {
  const steps = 10_000;
  const bar = new SingleBar({
    format: '{bar} {percentage}%, {eta_formatted} left',
    barCompleteChar: '█',
    barIncompleteChar: '░',
    barsize: Math.max(5, Math.min(40, (process.stderr.columns || 80) - 24)),
    clearOnComplete: true,
    etaBuffer: 200,
    linewrap: true,
  });
  const started = performance.now();
  let shown = false;
  try {
    return await work((share) => {
      if (!process.stderr.isTTY || performance.now() - started < PATIENCE_MS) return;
      if (shown) bar.update(Math.floor(share * steps));
      else bar.start(steps, Math.floor(share * steps));
      shown = true;
    });
  } finally {
    bar.stop();
  }
}
