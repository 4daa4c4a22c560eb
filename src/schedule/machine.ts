// What this process may use, which in a container is less than the machine has.
import { readFileSync } from 'node:fs';
import { availableParallelism, totalmem } from 'node:os';
import { join } from 'node:path';

function numbersIn(path: string): number[] {
  try {
    return readFileSync(path, 'utf8').trim().split(' ').map(Number);
  } catch {
    return [];
  }
}

/** Node 20 does not look at a control group's CPU quota, so both versions of it are read here. */
export function availableCores(controlGroup = '/sys/fs/cgroup'): number {
  const [quota, period] = ['cpu.max', 'cpu/cpu.cfs_quota_us', 'cpu/cpu.cfs_period_us'].flatMap((file) =>
    numbersIn(join(controlGroup, file)),
  );
  return Math.min(
    availableParallelism(),
    quota > 0 && period > 0 ? Math.ceil(quota / period) : Number.POSITIVE_INFINITY,
  );
}

export function availableMegabytes(): number {
  return Math.floor(Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY) / 2 ** 20);
}
