// A fresh thread has compiled none of its code and touched none of its memory, which doubles the time of its first tiles.
import { setMaxListeners } from 'node:events';

import type { TileAddress } from '../plane/tile.js';
import type { Renderer } from './renderer.js';

/** Between them these have open country, thickets and bulbs. */
const TILES: readonly TileAddress[] = [
  { z: 9, x: 208n, y: 248n },
  { z: 13, x: 3336n, y: 3974n },
  { z: 12, x: 1408n, y: 2030n },
];

/** Lets the workers draw a few tiles for nobody, as a client like any other. Nothing is kept or counted. */
export async function warmUp({ jobs, scheduler, pool, kernel }: Renderer): Promise<void> {
  // On the portable kernel these tiles would keep real ones waiting.
  if (kernel === 'portable') return;
  const { signal } = new AbortController();
  setMaxListeners(0, signal);
  const style = jobs.tileStyle({});
  const drawAll = async () => {
    for (const address of TILES) {
      const { grid, rule, output } = jobs.tile(address, 1, 'png', style);
      await scheduler.compute({ client: 'warm-up', signal }, (turn) =>
        turn.finish('draw', { grid, rule, output, keep: false }),
      );
    }
  };
  await Promise.all(Array.from({ length: pool.size }, drawAll));
}
