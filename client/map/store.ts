// Fetches the pictures that are wished for, in order, and keeps those that were used last.
import { abortable } from '../../src/schedule/abortable.js';
import { request, ServerError } from '../api.js';
import { notifyFailure } from '../notice.js';
import { type State, state, update } from '../state.js';
import type { Picture, Wish } from './pictures.js';

export interface Wishes {
  /** Has the network to itself for a moment. */
  readonly first?: Wish;
  readonly needed: readonly Wish[];
  /** Fetched once all others are there, and only if the server has nothing else to do. */
  readonly likely?: readonly Wish[];
}

interface Failure {
  readonly count: number;
  readonly server: State['server'];
  isWaiting: boolean;
}

const [navigation] = performance.getEntriesByType('navigation') as PerformanceNavigationTiming[];
/** Over HTTP/1.1, as many as a browser has connections, so that our order is the order on the wire. */
const AT_ONCE = /^h[23]/.test(navigation?.nextHopProtocol ?? '') ? 18 : 6;
const LIKELY_AT_ONCE = 2;
const HEAD_START_MS = 350;
/** About 160 MB of bitmaps. */
const MOST_PIXELS = 40 * 2 ** 20;
const FIRST_RETRY_MS = 400;
const LONGEST_RETRY_MS = { answered: 15_000, lost: 3000 };
/** 0 is no answer, and 502 a proxy that has lost the server behind it. */
const SERVER_BY_STATUS: Readonly<Record<number, State['server']>> = {
  0: 'lost',
  408: 'slow',
  429: 'busy',
  502: 'lost',
  503: 'busy',
  504: 'slow',
};

export class Store {
  readonly pictures = new Map<string, Picture>();
  onArrival = (): unknown => undefined;
  private onRefusal = notifyFailure;
  private needed = new Map<string, Wish>();
  private likely = new Map<string, Wish>();
  private first?: Wish;
  private readonly loading = new Map<string, { controller: AbortController; isLikely: boolean; since: number }>();
  private readonly failures = new Map<string, Failure>();
  private pixels = 0;

  /** Whatever is being fetched and is not among these is cancelled. */
  want({ first, needed, likely = [] }: Wishes): void {
    const byKey = (wishes: readonly Wish[]) => new Map(wishes.map((wish) => [wish.key, wish]));
    [this.first, this.needed, this.likely] = [first, byKey(first ? [first, ...needed] : needed), byKey(likely)];
    for (const [key, { isLikely }] of this.loading) {
      // One that has become needed is asked for again, since the server would keep it waiting.
      if (this.needed.has(key) ? isLikely : !this.likely.has(key)) this.cancel(key);
    }
    for (const [key, { count }] of this.failures)
      if (count === 0 ? this.needed.has(key) || !this.likely.has(key) : !this.needed.has(key))
        this.failures.delete(key);
    for (const key of this.needed.keys()) this.touch(key);
    this.fetchMore();
  }

  /** Waits for all of these, which then are the caller's to close. */
  async gather(wishes: readonly Wish[], signal: AbortSignal): Promise<Picture[]> {
    await abortable<void>(signal, (resolve, reject) => {
      [this.onArrival, this.onRefusal] = [() => this.shareOf(wishes) === 1 && resolve(), reject];
      this.want({ needed: wishes });
      return () => {};
    }).finally(() => this.want({ needed: [] }));
    const pictures = [...new Set(wishes.map(({ key }) => this.pictures.get(key) as Picture))];
    this.pictures.clear();
    this.pixels = 0;
    return pictures;
  }

  touch(key: string): void {
    const picture = this.pictures.get(key);
    if (picture && this.pictures.delete(key)) this.pictures.set(key, picture);
  }

  /** The share of these that are there. */
  shareOf(wishes: readonly Wish[]): number {
    return wishes.length === 0 ? 1 : wishes.filter(({ key }) => this.pictures.has(key)).length / wishes.length;
  }

  private cancel(key: string): void {
    this.loading.get(key)?.controller.abort();
    this.loading.delete(key);
  }

  private fetchMore(): void {
    const missing = [...this.needed.values()].filter(({ key }) => !this.pictures.has(key));
    const isDue = ({ key }: Wish) =>
      !this.pictures.has(key) && !this.loading.has(key) && !this.failures.get(key)?.isWaiting;
    for (const wish of missing.filter(isDue)) {
      const since = this.first && this.loading.get(this.first.key)?.since;
      if (since && performance.now() - since < HEAD_START_MS) break;
      // A sketch does not wait behind slow tiles.
      const tile = wish.isSketch && missing.findLast(({ key, isSketch }) => !isSketch && this.loading.has(key));
      if (this.loading.size >= AT_ONCE && tile) this.cancel(tile.key);
      if (this.loading.size >= AT_ONCE) break;
      void this.fetch(wish, false);
      if (wish === this.first) setTimeout(() => this.fetchMore(), HEAD_START_MS + 1);
    }
    for (const wish of missing.length > 0 ? [] : this.likely.values())
      if (this.loading.size < LIKELY_AT_ONCE && isDue(wish)) void this.fetch(wish, true);

    const troubles = missing.flatMap(({ key }) => this.failures.get(key)?.server ?? []);
    // Moving on does not bring a lost server back: only an answer does.
    if (state.server !== 'lost' || missing.length === 0)
      update({ server: troubles.find((server) => server !== 'up' && server !== 'lost') ?? 'up' });
  }

  private async fetch({ locate, ...wish }: Wish, isLikely: boolean): Promise<void> {
    const controller = new AbortController();
    const { signal } = controller;
    const { url, corner } = locate();
    this.loading.set(wish.key, { controller, isLikely, since: performance.now() });
    try {
      const bitmap = await createImageBitmap(await request(url, signal, isLikely));
      this.keep({ ...wish, corner, bitmap, arrivedAt: performance.now() });
      this.failures.delete(wish.key);
      if (state.server === 'lost') update({ server: 'up' });
      this.onArrival();
    } catch (error) {
      if (signal.aborted) return;
      if (isLikely) this.failures.set(wish.key, { count: 0, server: 'up', isWaiting: true });
      else this.fail(wish.key, error);
    }
    if (!signal.aborted) this.loading.delete(wish.key);
    this.fetchMore();
  }

  private keep(picture: Picture): void {
    if (this.pictures.has(picture.key)) return;
    this.pictures.set(picture.key, picture);
    this.pixels += picture.bitmap.width * picture.bitmap.height;
    for (const [key, { bitmap }] of this.pictures) {
      if (this.pixels <= MOST_PIXELS) return;
      if (this.needed.has(key) || this.likely.has(key)) continue;
      this.pixels -= bitmap.width * bitmap.height;
      this.pictures.delete(key);
      bitmap.close();
    }
  }

  private fail(key: string, error: unknown): void {
    const status = error instanceof ServerError ? error.status : 500;
    const server = SERVER_BY_STATUS[status] ?? (status < 500 ? 'up' : 'failing');
    const failure = { count: (this.failures.get(key)?.count ?? 0) + 1, server, isWaiting: true };
    this.failures.set(key, failure);
    update({ server });
    // The request itself is at fault, so asking again would not help.
    if (server === 'up') {
      this.onRefusal(error);
      return;
    }
    const retry = () => {
      failure.isWaiting = false;
      this.fetchMore();
    };
    const longest = LONGEST_RETRY_MS[server === 'lost' ? 'lost' : 'answered'];
    // A render that outlasted its deadline is kept for a short while only.
    const pause = server === 'slow' ? FIRST_RETRY_MS : Math.min(longest, FIRST_RETRY_MS * 2 ** failure.count);
    setTimeout(retry, pause * (0.75 + Math.random() / 2));
  }
}

/** The one that the map is drawn from. */
export const store = new Store();
