import { causeOf } from '../disk/files.js';
import type { Part } from '../disk/part.js';

/** Writes one line to standard error, without control characters, which would act on the terminal. */
export function say(message: string): void {
  process.stderr.write(`mandeltile: ${message.replace(/\p{Cc}+/gu, ' ')}\n`);
}

export function fail(error: unknown): never {
  // The reader of our output, such as `head`, has closed the pipe. That is no error.
  if ((error as NodeJS.ErrnoException).code === 'EPIPE') process.exit(0);
  say(causeOf(error));
  process.exit(1);
}

export function sayPartIsDone({ index, count }: Part): void {
  say(`part ${index + 1} of ${count} is done; when all are, run the same command without --part`);
}
