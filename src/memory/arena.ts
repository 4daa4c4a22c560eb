// An arena is shared memory that is allocated once, and handed out again and again in ranges called slots. A
// SharedArrayBuffer is freed only when every thread that has seen it has collected its garbage, which may take
// arbitrarily long. So an arena reuses its buffers and never drops one.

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

/**
 * A reference-counted range of an arena. It is free again when its last holder releases it. Posting `bytes` to a thread
 * copies nothing.
 */
export class Slot {
  holders = 0;
  /** False once the slot has been freed or a new slot may overlap it, so that its content cannot be trusted. */
  isIntact = true;

  constructor(
    public bytes: Uint8Array,
    private readonly free: (slot: Slot) => void,
  ) {}

  get size(): number {
    return this.bytes.length;
  }

  /** Keeps the first `size` bytes, and returns the rest to the arena. */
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
  /** The slots in use, sorted by address. */
  readonly slots: Slot[];
}

/** Options for where a new slot may lie. */
export interface Placing {
  /** The slot whose content is going to move to the new one. If it has only one holder, the two may overlap. */
  readonly from?: Slot;
  /** The slot has to lie within the arena's first `mostBuffers` buffers. */
  readonly mostBuffers?: number;
  /**
   * Called when a buffer has no gap that is large enough. It tries to free a slot there, and returns whether to look
   * again.
   */
  makeRoom?(memory: SharedArrayBuffer): boolean;
}

/** Rounds up to a multiple of 64 bytes, which is the size of a cache line and of the widest SIMD vector. */
export const aligned = (bytes: number): number => 64 * Math.ceil(bytes / 64);

/**
 * A first-fit allocator. The system backs a page with memory only once it is touched, so always taking the lowest free
 * range keeps the resident size small.
 */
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

  /**
   * Allocates a slot, which is not zeroed. The caller has to `hold` it, or it is never freed. With a `placing`, the
   * result is undefined if the buffers that it allows have no room.
   */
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

/** The offset of the first free range of `size` bytes, if there is one. `overlapped` counts as free. */
function gapIn({ memory, slots }: Buffer, size: number, overlapped?: Slot): number | undefined {
  let start = 0;
  for (const slot of slots) {
    if (slot === overlapped) continue;
    if (slot.bytes.byteOffset - start >= size) break;
    start = Math.max(start, aligned(slot.bytes.byteOffset + slot.size));
  }
  return start + size <= memory.byteLength ? start : undefined;
}
