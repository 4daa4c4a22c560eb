import { RENDER_VERSION } from '../color/style.js';

/** Equal for equal data. It takes in every member, so that none can be forgotten. */
export function keyOf(data: object): string {
  return JSON.stringify(data, (_name, value) =>
    typeof value === 'bigint' ? value.toString(32) : value === Number.POSITIVE_INFINITY ? 'inf' : value,
  );
}

/** What a job's answer is cached and shared by. It gives the ETag too, which has to change with the pictures. */
export function answerKey(job: object): string {
  return `${RENDER_VERSION} ${keyOf(job)}`;
}
