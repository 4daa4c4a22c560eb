// Warms the workers up. A fresh thread has compiled none of its code and touched none of its memory, which doubles the
// time of its first tiles.
import { setMaxListeners } from 'node:events';

import { WORKSPACE_BYTES } from '../fractal/piece.js';
import type { TileAddress } from '../plane/tile.js';
import type { Renderer } from './renderer.js';

/** Tiles that together exercise the code for smooth areas, thickets and the inside of bulbs. */
const TILES: readonly TileAddress[] = [
  { z: 9, x: 208n, y: 248n },
  { z: 13, x: 3336n, y: 3974n },
  { z: 12, x: 1408n, y: 2030n },
];

/** Has the workers draw a few tiles, scheduled like any client's. The results are not cached or counted. */
export async function warmUp({ jobs, scheduler, memory, pool, kernel }: Renderer): Promise<void> {
  // On the portable kernel these tiles would keep real ones waiting.
  if (!kernel.isNative) return;
  const { signal } = new AbortController();
  setMaxListeners(0, signal);
  const style = jobs.tileStyle({});
  const drawAll = async () => {
    for (const address of TILES) {
      const { grid, rule, output } = jobs.tile(address, 1, 'png', style);
      await scheduler.compute({ client: 'warm-up', signal }, async (turn) => {
        await turn.takeWorker();
        const slot = memory.arenas.workspaces.take(WORKSPACE_BYTES);
        // One slice each is enough, whether or not it finishes the tile.
        await turn.run({ task: 'draw', order: { grid, rule, output }, workspace: slot.bytes }, [slot]);
      });
    }
  };
  await Promise.all(Array.from({ length: pool.size }, drawAll));
}
