// The timing of a straight zoom, for the explorer and for videos.

/** A zoom brings its target to the middle of the screen within this many levels. */
export const CENTRING_LEVELS = 3;
/** A video speeds up at its start, and slows down at its end, over this time or a quarter of its length if less. */
const RAMP_SECONDS = 2;
/**
 * By default a video lasts `seconds`, as far as its speed in levels a second stays within these limits. It never lasts
 * less than `leastSeconds`.
 */
const USUAL = { seconds: 60, leastSpeed: 0.75, mostSpeed: 3, leastSeconds: 4 };

export function ease(share: number): number {
  return share * share * (3 - 2 * share);
}

/** The share of the target's initial offset from the middle that is left after `done` of `levels` levels. */
export function offCentre(done: number, levels: number): number {
  return 1 - ease(Math.max(0, Math.min(1, done / Math.min(CENTRING_LEVELS, levels))));
}

export function usualSeconds(levels: number): number {
  const speed = Math.max(USUAL.leastSpeed, Math.min(USUAL.mostSpeed, levels / USUAL.seconds));
  return Math.max(USUAL.leastSeconds, levels / speed);
}

/** The share of the whole zoom that is done at a frame. The speed is constant between an eased start and end. */
export function shareAt(frame: number, frames: number, seconds: number): number {
  const time = frame / (frames - 1);
  if (time > 1 / 2) return 1 - shareAt(frames - 1 - frame, frames, seconds);
  const ramp = Math.min(1 / 4, RAMP_SECONDS / seconds);
  const within = Math.min(1, time / ramp);
  // The integral of `ease`, and then the straight line.
  return (ramp * within ** 3 * (1 - within / 2) + Math.max(0, time - ramp)) / (1 - ramp);
}
