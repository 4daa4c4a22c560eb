// What the scheduler and the workers send each other. A task is a named function that a worker runs, and a slice is one
// run of it for some milliseconds, after which it is done or pauses. The tasks are in render/tasks.ts.

/** The tasks by name. A task's first argument is its order, which says what to compute. */
export type TaskTable = Readonly<Record<string, (order: never, ...rest: never[]) => unknown>>;
export type OrderOf<Tasks extends TaskTable, Name extends keyof Tasks> = Parameters<Tasks[Name]>[0];
export type ResultOf<Tasks extends TaskTable, Name extends keyof Tasks> = ReturnType<Tasks[Name]>;

export interface Slice<Tasks extends TaskTable, Name extends keyof Tasks = keyof Tasks> {
  readonly task: Name;
  readonly order: OrderOf<Tasks, Name>;
  /** How long the task may run before it should pause. */
  readonly milliseconds: number;
  /** For a task that can pause: the state that its last slice returned. */
  readonly progress?: object;
  /** For a task that can pause: the slot of shared memory that holds its large arrays. */
  readonly workspace?: Uint8Array;
}

export interface SliceEnd<Result = unknown> {
  readonly result: Result;
  /** The state from which the next slice continues. Absent when the task is done. */
  readonly progress?: object;
  /** The size of the slot that the task needs, if it paused because its own is too small. */
  readonly wantedBytes?: number;
}

export interface Workers<Tasks extends TaskTable> {
  readonly size: number;
  run<Name extends keyof Tasks>(slice: Slice<Tasks, Name>): Promise<SliceEnd<ResultOf<Tasks, Name>>>;
  /**
   * Resolves when the threads of all replaced workers have exited. Until then they may still be running native code,
   * and writing to their slots.
   */
  whenReplacedHaveEnded(): Promise<unknown>;
}
