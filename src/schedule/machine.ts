// The cores and memory that this process may use. In a container they are less than the machine has.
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

/** Node 20 ignores a container's CPU quota, so this reads the quota from the files of cgroup v2 and v1. */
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
