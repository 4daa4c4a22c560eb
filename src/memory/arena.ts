// Shared memory that is allocated once and then used again and again. A SharedArrayBuffer is freed only when every thread
// that has seen it has collected its garbage, and nothing prompts them to, so none is ever dropped.

/** Hands back what was taken. A second call does nothing. */
export type Release = () => void;

export function once(release: Release): Release {
  let isDue = true;
  return () => {
    if (!isDue) return;
    isDue = false;
    release();
  };
}

/** A range of an arena. It is free again when its last holder has let go. Posting `bytes` to a thread copies nothing. */
export class Slot {
  holders = 0;
  /** False once its content may have been overwritten. */
  isIntact = true;

  constructor(
    public bytes: Uint8Array,
    private readonly free: (slot: Slot) => void,
  ) {}

  get size(): number {
    return this.bytes.length;
  }

  /** Frees the rest. */
  shorten(size: number): void {
    this.bytes = this.bytes.subarray(0, size);
  }

  hold(): Release {
    this.holders++;
    return once(() => {
      if (--this.holders > 0) return;
      this.isIntact = false;
      this.free(this);
    });
  }
}

interface Buffer {
  readonly memory: SharedArrayBuffer;
  /** In the order of their addresses. */
  readonly slots: Slot[];
}

export interface Placing {
  /** The slot whose content is going to move to the new one. If only one holds it, the two may overlap. */
  readonly from?: Slot;
  /** The slot has to lie in one of so many buffers. */
  readonly mostBuffers?: number;
  /** Frees a slot of this buffer, if it can. */
  makeRoom?(memory: SharedArrayBuffer): boolean;
}

/** A cache line, and the widest vector. */
export const aligned = (bytes: number): number => 64 * Math.ceil(bytes / 64);

/** Hands out the lowest range that is free. The system provides a page only once it is touched, so this touches few. */
export class Arena {
  private readonly buffers: Buffer[] = [];

  constructor(private readonly bufferBytes: number) {}

  /** The bytes of all slots that somebody holds. */
  get used(): number {
    return this.buffers.flatMap(({ slots }) => slots).reduce((sum, { size }) => sum + size, 0);
  }

  get allocated(): number {
    return this.buffers.reduce((sum, { memory }) => sum + memory.byteLength, 0);
  }

  /** The taker has to hold the slot. Its content is arbitrary. */
  take(size: number): Slot;
  take(size: number, placing: Placing): Slot | undefined;
  take(size: number, { from, mostBuffers = Number.POSITIVE_INFINITY, makeRoom }: Placing = {}): Slot | undefined {
    const overlapped = from?.holders === 1 ? from : undefined;
    for (let index = 0; index < mostBuffers; index++) {
      this.buffers[index] ??= { memory: new SharedArrayBuffer(Math.max(size, this.bufferBytes)), slots: [] };
      const { memory, slots } = this.buffers[index];
      let start = gapIn(this.buffers[index], size, overlapped);
      while (start === undefined && makeRoom?.(memory)) start = gapIn(this.buffers[index], size, overlapped);
      if (start === undefined) continue;
      if (overlapped) overlapped.isIntact = false;
      const slot = new Slot(new Uint8Array(memory, start, size), (freed) => slots.splice(slots.indexOf(freed), 1));
      slots.splice(slots.findLastIndex(({ bytes }) => bytes.byteOffset < start) + 1, 0, slot);
      return slot;
    }
    return undefined;
  }
}

function gapIn({ memory, slots }: Buffer, size: number, overlapped?: Slot): number | undefined {
  let start = 0;
  for (const slot of slots) {
    if (slot === overlapped) continue;
    if (slot.bytes.byteOffset - start >= size) break;
    start = Math.max(start, aligned(slot.bytes.byteOffset + slot.size));
  }
  return start + size <= memory.byteLength ? start : undefined;
}
