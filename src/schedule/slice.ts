// Work reaches the workers as slices of named tasks. What the tasks are is not this folder's concern.

export type TaskTable = Readonly<Record<string, (order: never, ...rest: never[]) => unknown>>;
export type OrderOf<Tasks extends TaskTable, Name extends keyof Tasks> = Parameters<Tasks[Name]>[0];
export type ResultOf<Tasks extends TaskTable, Name extends keyof Tasks> = ReturnType<Tasks[Name]>;

export interface Slice<Tasks extends TaskTable, Name extends keyof Tasks = keyof Tasks> {
  readonly task: Name;
  readonly order: OrderOf<Tasks, Name>;
  readonly milliseconds: number;
  /** Of a task that can pause: how far it has come, and the slot in which its large arrays lie. */
  readonly progress?: object;
  readonly workspace?: Uint8Array;
}

export interface SliceEnd<Result = unknown> {
  readonly result: Result;
  /** Present unless the task is done. */
  readonly progress?: object;
  /** Present if it has paused for want of a larger slot. */
  readonly wantedBytes?: number;
}

export interface Workers<Tasks extends TaskTable> {
  readonly size: number;
  run<Name extends keyof Tasks>(slice: Slice<Tasks, Name>): Promise<SliceEnd<ResultOf<Tasks, Name>>>;
  /** Resolves when all workers that have been replaced have ended. Until then they may be running native code. */
  whenReplacedHaveEnded(): Promise<unknown>;
}
