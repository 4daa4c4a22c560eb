// Runs tasks that take several slices. A task's progress lies in a cache entry, so any turn (see turn.ts) can continue
// it: the turn that began it, a retry, or another request for the same result.
import { setTimeout } from 'node:timers/promises';
import type { Slot } from '../memory/arena.js';
import type { Entry } from '../memory/cache.js';
import type { OrderOf, ResultOf, TaskTable } from './slice.js';
import type { Turn } from './turn.js';

/** How long an orbit that has found no room to grow waits before it tries again. */
const ROOM_WAIT_MS = 20;

/**
 * Finds the cache entry of an unfinished task, or adds a new one. The turn inherits the worker time that the task has
 * already used, so a retry of slow work is not scheduled as new work.
 */
export function resume<Tasks extends TaskTable>(turn: Turn<Tasks>, key: string, takeSlot: () => Slot): Entry<object> {
  const { unfinished } = turn.memory;
  const entry = unfinished.get(key) ?? unfinished.add(key, {}, takeSlot());
  entry.client = turn.caller.client;
  if (!turn.holds(entry)) turn.spentMs = Math.max(turn.spentMs, entry.spentMs);
  return entry;
}

/**
 * Runs one slice of the task whose progress lies in `entry`. If another turn is already running one, this waits for
 * that slice instead. `otherSlots` are those that the task reads or writes besides the entry's own.
 */
export async function advance<Tasks extends TaskTable, Name extends keyof Tasks>(
  turn: Turn<Tasks>,
  entry: Entry<object>,
  { task, order }: { task: Name; order: OrderOf<Tasks, Name> },
  otherSlots: readonly Slot[] = [],
): Promise<ResultOf<Tasks, Name> | 'paused'> {
  if (entry.running) {
    turn.leaveWorker();
    await entry.running;
    return 'paused';
  }
  turn.keep(entry);
  const slot = entry.wantedBytes > 0 ? turn.memory.enlarge(entry) : entry.slot;
  if (!slot) {
    // Letting go allows another orbit that is waiting for room to evict this one, so one of them always goes on.
    turn.letGo();
    await setTimeout(ROOM_WAIT_MS);
    return 'paused';
  }
  const [release, startedAt] = [slot.hold(), performance.now()];
  const slice = { task, order, progress: entry.value, workspace: slot.bytes };
  const running = turn.run(slice, [entry.slot, slot, ...otherSlots]);
  entry.running = running.catch(() => {});
  let end: Awaited<typeof running> | undefined;
  try {
    end = await running;
    return end.result;
  } finally {
    entry.moveTo(slot);
    release();
    entry.running = undefined;
    entry.spentMs += performance.now() - startedAt;
    entry.wantedBytes = end?.wantedBytes ?? 0;
    // No progress comes back if the task is done, or if its worker died and may have left the slot half written.
    if (end?.progress) entry.value = end.progress;
    else {
      entry.drop();
      turn.release(entry);
    }
  }
}

/** Runs a task that computes an orbit, slice after slice, until it is done. `key` names its progress in the cache. */
export async function finish<Tasks extends TaskTable, Name extends keyof Tasks>(
  turn: Turn<Tasks>,
  task: Name,
  order: OrderOf<Tasks, Name>,
  key: string,
): Promise<Exclude<ResultOf<Tasks, Name>, 'paused'>> {
  for (;;) {
    await turn.takeWorker();
    const entry = resume(turn, key, () => turn.memory.startOrbit());
    const result = await advance(turn, entry, { task, order });
    if (result !== 'paused') return result as Exclude<ResultOf<Tasks, Name>, 'paused'>;
  }
}
