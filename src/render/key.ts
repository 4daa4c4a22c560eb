import { RENDER_VERSION } from '../color/style.js';

/** A cache key for any plain data. It serialises every member, so that none can be forgotten. */
export function keyOf(data: object): string {
  return JSON.stringify(data, (_name, value) =>
    typeof value === 'bigint' ? value.toString(32) : value === Number.POSITIVE_INFINITY ? 'inf' : value,
  );
}

/**
 * The key under which a job's answer is cached and shared. It includes the render version, because the ETag is made
 * from it and has to change when the pictures do.
 */
export function answerKey(job: object): string {
  return `${RENDER_VERSION} ${keyOf(job)}`;
}
