import { move, transferableSymbol, valueSymbol, workerData } from 'piscina';
import { type Workspace, withWorkspace } from '../memory/workspace.js';
import { chooseKernel } from '../native/loader.js';
import type { Slice, SliceEnd } from '../schedule/slice.js';
import { type Tasks, tasks } from './tasks.js';

const { kernel } = chooseKernel(workerData.kernel);

/** Pixels move to the main thread without being copied. */
function buffersOf(result: object): ArrayBufferLike[] {
  const product = 'product' in result ? result.product : result;
  return ArrayBuffer.isView(product) ? [product.buffer] : [];
}

export default function runSlice({
  task,
  order,
  progress = {},
  workspace: bytes,
  milliseconds,
}: Slice<Tasks>): unknown {
  const workspace: Workspace | undefined = bytes && { bytes, used: 0 };
  const pauseAt = performance.now() + milliseconds;
  const shouldPause = () => workspace?.wantedBytes !== undefined || performance.now() > pauseAt;
  // The types of `Slice` pair each task with its own order.
  const result = withWorkspace(workspace, () => tasks[task](order as never, progress as never, kernel, shouldPause));
  if (result === 'paused') return { result, progress, wantedBytes: workspace?.wantedBytes } satisfies SliceEnd;
  return move({ [transferableSymbol]: buffersOf(result), [valueSymbol]: { result } } as never);
}
