import { request, ServerError } from '../api.js';
import { notifyFailure } from '../notice.js';
import { update } from '../state.js';

export interface Wish<Tag> {
  /** Equal for equal pictures. */
  readonly key: string;
  readonly tag: Tag;
  /** Writing thousands of digits takes a while, so it waits until the picture is fetched. */
  url(): string;
}

export interface Picture<Tag> {
  readonly tag: Tag;
  readonly bitmap: ImageBitmap;
}

/** As many as a browser has connections, so that our order is the order on the wire. */
const AT_ONCE = 6;
/** About 130 MB of bitmaps. */
const MOST_PIXELS = 2 ** 25;
const FIRST_RETRY_MS = 400;
const LONGEST_RETRY_MS = { busy: 15_000, lost: 3000 };

/** Fetches the pictures that are wished for, in order, and keeps those that were wanted last. */
export class TileStore<Tag> {
  readonly pictures = new Map<string, Picture<Tag>>();
  private wishes = new Map<string, Wish<Tag>>();
  private readonly loading = new Map<string, AbortController>();
  private readonly failures = new Map<string, { count: number; isWaiting: boolean }>();
  private pixels = 0;

  constructor(private readonly onArrival: () => void) {}

  /** Whatever is being fetched and is not among these is cancelled. */
  want(wishes: readonly Wish<Tag>[]): void {
    this.wishes = new Map(wishes.map((wish) => [wish.key, wish]));
    for (const [key, controller] of this.loading) {
      if (this.wishes.has(key)) continue;
      controller.abort();
      this.loading.delete(key);
    }
    for (const key of this.failures.keys()) if (!this.wishes.has(key)) this.failures.delete(key);
    for (const key of this.wishes.keys()) {
      const picture = this.pictures.get(key);
      if (picture && this.pictures.delete(key)) this.pictures.set(key, picture);
    }
    this.fetchMore();
  }

  private fetchMore(): void {
    for (const [key, wish] of this.wishes) {
      if (this.loading.size >= AT_ONCE) return;
      if (!this.pictures.has(key) && !this.loading.has(key) && !this.failures.get(key)?.isWaiting)
        void this.fetch(wish);
    }
  }

  private async fetch({ key, tag, url }: Wish<Tag>): Promise<void> {
    const controller = new AbortController();
    this.loading.set(key, controller);
    try {
      this.keep(key, { tag, bitmap: await createImageBitmap(await request(url(), controller.signal)) });
      this.failures.delete(key);
      update({ server: this.failures.size > 0 ? 'busy' : 'up' });
      this.onArrival();
    } catch (error) {
      if (!controller.signal.aborted) this.fail(key, error);
    }
    if (this.loading.get(key) === controller) this.loading.delete(key);
    this.fetchMore();
  }

  private keep(key: string, picture: Picture<Tag>): void {
    if (this.pictures.has(key)) return;
    this.pictures.set(key, picture);
    this.pixels += picture.bitmap.width * picture.bitmap.height;
    for (const [oldKey, { bitmap }] of this.pictures) {
      if (this.pixels <= MOST_PIXELS) return;
      if (this.wishes.has(oldKey)) continue;
      this.pixels -= bitmap.width * bitmap.height;
      this.pictures.delete(oldKey);
      bitmap.close();
    }
  }

  private fail(key: string, error: unknown): void {
    const failure = { count: (this.failures.get(key)?.count ?? 0) + 1, isWaiting: true };
    this.failures.set(key, failure);
    const status = error instanceof ServerError ? error.status : 0;
    if (status >= 400 && status < 500 && status !== 408 && status !== 429) {
      notifyFailure(error);
      return;
    }
    // 502 is a proxy that has lost the server behind it.
    const server = status === 0 || status === 502 ? 'lost' : 'busy';
    update({ server });
    const retry = () => {
      failure.isWaiting = false;
      this.fetchMore();
    };
    setTimeout(
      retry,
      Math.min(LONGEST_RETRY_MS[server], FIRST_RETRY_MS * 2 ** failure.count) * (0.75 + Math.random() / 2),
    );
  }
}
