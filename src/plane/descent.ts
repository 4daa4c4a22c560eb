// The timing of a straight zoom, for the explorer and for videos.

/** A descent has brought its target to the middle after this many levels. */
export const CENTRING_LEVELS = 3;
/** A video gathers speed, and loses it, over this long or a quarter of its length. */
const RAMP_SECONDS = 2;
/** Unless it is told otherwise a video takes a minute, within these speeds in levels a second, and no less than the last. */
const USUAL = { seconds: 60, leastSpeed: 0.75, mostSpeed: 3, leastSeconds: 4 };

export function ease(share: number): number {
  return share * share * (3 - 2 * share);
}

/** The share of its first offset from the middle that the target still has, `done` levels down of `levels`. */
export function offCentre(done: number, levels: number): number {
  return 1 - ease(Math.max(0, Math.min(1, done / Math.min(CENTRING_LEVELS, levels))));
}

export function usualSeconds(levels: number): number {
  const speed = Math.max(USUAL.leastSpeed, Math.min(USUAL.mostSpeed, levels / USUAL.seconds));
  return Math.max(USUAL.leastSeconds, levels / speed);
}

/** The share of the way that a frame has come: at an even speed, but for an eased start and end. */
export function shareAt(frame: number, frames: number, seconds: number): number {
  const time = frame / (frames - 1);
  if (time > 1 / 2) return 1 - shareAt(frames - 1 - frame, frames, seconds);
  const ramp = Math.min(1 / 4, RAMP_SECONDS / seconds);
  const within = Math.min(1, time / ramp);
  // The integral of `ease`, and then the straight line.
  return (ramp * within ** 3 * (1 - within / 2) + Math.max(0, time - ramp)) / (1 - ramp);
}
