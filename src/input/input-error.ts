/** Something a user asked for cannot be done as asked. The message is written for that user. */
export class InputError extends Error {
  override readonly name = 'InputError';

  constructor(
    /** The parameter at fault, where there is one. */
    readonly parameter: string | undefined,
    message: string,
  ) {
    super(message);
  }
}

/** The request is well-formed, but there is nothing at that place. */
export class NotFoundError extends InputError {}

const LONGEST_QUOTE = 40;

/** A user's text as it appears in a message: short, and on one line. */
export function quote(text: string): string {
  return JSON.stringify(text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE)}…` : text);
}

export function refusal(parameter: string, accepts: string, given: string): InputError {
  return new InputError(parameter, `${parameter} must be ${accepts}, not ${quote(given)}`);
}
