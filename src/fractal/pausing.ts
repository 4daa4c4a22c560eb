/**
 * Repeats a stretch of work, about a millisecond of it, until that gives a result. All that the stretches know of each
 * other has to be plain data, so that after `paused` any thread can go on.
 */
export function untilPaused<Result>(stretch: () => Result | undefined, shouldPause: () => boolean): Result | 'paused' {
  for (;;) {
    const result = stretch();
    if (result !== undefined) return result;
    if (shouldPause()) return 'paused';
  }
}
