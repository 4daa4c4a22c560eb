/** Who wants a result, and the signal that they no longer do. */
export interface Caller {
  readonly client: string;
  readonly signal: AbortSignal;
  /** It wants only what nobody else does, and would sooner be refused than make anyone wait. */
  readonly isBackground?: boolean;
  /** When its result is of no more use, by `performance.now()`. */
  readonly deadlineAt?: number;
  /** The time of workers and encoders that has gone into its render, where that is counted. */
  spentMs?: number;
}

/** There is no room for more work just now. */
export class OverloadedError extends Error {
  override readonly name = 'OverloadedError';
}

export class DeadlineError extends Error {
  override readonly name = 'DeadlineError';
}
