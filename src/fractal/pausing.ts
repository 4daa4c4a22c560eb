/**
 * Calls a function that does about a millisecond of work, again and again, until it returns a result or it is time to
 * pause. All that one call leaves for the next has to be plain data, so that after `paused` any thread can go on.
 */
export function untilPaused<Result>(work: () => Result | undefined, shouldPause: () => boolean): Result | 'paused' {
  for (;;) {
    const result = work();
    if (result !== undefined) return result;
    if (shouldPause()) return 'paused';
  }
}
