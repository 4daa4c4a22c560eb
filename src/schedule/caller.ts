/** Whoever asks for a result. */
export interface Caller {
  /** The name under which its use of resources is counted. Over HTTP, this is its IP address. */
  readonly client: string;
  /** Aborts when the result is no longer wanted. */
  readonly signal: AbortSignal;
  /** Whether this is background work, such as prefetching. That is served last, and refused if it has to wait long. */
  readonly isBackground?: boolean;
  /** The time, by `performance.now()`, after which the result is of no use. */
  readonly deadlineAt?: number;
  /** The worker and encoder time that its render has used so far. It is counted only if it starts as a number. */
  spentMs?: number;
}

/** There is no room for more work just now. */
export class OverloadedError extends Error {
  override readonly name = 'OverloadedError';
}

export class DeadlineError extends Error {
  override readonly name = 'DeadlineError';
}
