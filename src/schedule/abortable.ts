/**
 * A promise that `begin` settles, and that rejects if the signal aborts first. `begin` returns a function that cleans
 * up after an abort.
 */
export function abortable<Value>(
  signal: AbortSignal,
  begin: (resolve: (value: Value) => void, reject: (reason: unknown) => void) => () => void,
): Promise<Value> {
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    const leave = () => {
      undo();
      reject(signal.reason);
    };
    const settling =
      <Outcome>(settle: (outcome: Outcome) => void) =>
      (outcome: Outcome) => {
        signal.removeEventListener('abort', leave);
        settle(outcome);
      };
    signal.addEventListener('abort', leave, { once: true });
    const undo = begin(settling(resolve), settling(reject));
  });
}
