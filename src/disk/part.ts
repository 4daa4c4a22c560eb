// Divides work into the parts of `--part K/N`, for machines that share nothing but a folder. A part follows from the
// work and K/N alone, so the machines need not talk to each other.
import { type Kind, optional, wholeNumber } from '../input/parameter.js';

export interface Part {
  /** From 0. */
  readonly index: number;
  readonly count: number;
}

export const WHOLE: Part = { index: 0, count: 1 };

const number = wholeNumber(1, 100_000);
const share: Kind<Part> = {
  accepts: `K/N, such as 2/4, with K up to N and each ${number.accepts}`,
  schema: { type: 'string' },
  parse(text) {
    const [own, count, ...rest] = text.split('/').map((each) => number.parse(each.trim()));
    return own && count && own <= count && rest.length === 0 ? { index: own - 1, count } : undefined;
  },
};

export const partParameter = optional(
  share,
  'Do only share K of N, as K/N. The same command without it finishes what is missing, and joins the parts.',
);

const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;

/**
 * A part's items, scattered evenly over all. It suits work whose cost repeats in a pattern, as that of tiles does from
 * column to column: steps of the golden ratio fall in with no period.
 */
export function* scattered<Item>(items: Iterable<Item>, { index, count }: Part): Generator<Item> {
  let at = 0;
  for (const item of items) if (Math.floor(count * ((at++ * GOLDEN_RATIO) % 1)) === index) yield item;
}

const RUNS_A_PART = 4;

/**
 * A part's indices out of `total`, in a few long runs. It suits a video, whose segments get steadily costlier, and
 * where each run has to draw its first keyframes anew. The runs go to parts 1 to N, then N to 1, and so on, which evens
 * out the cost. The remainder is taken from the cheap start, and dealt one index at a time.
 */
export function dealt(total: number, { index, count }: Part): number[] {
  const runs = RUNS_A_PART * count;
  const [length, singles] = [Math.floor(total / runs), total % runs];
  const isOwn = (at: number) => {
    const deal = (at < singles ? at : Math.floor((at - singles) / length)) % (2 * count);
    return Math.min(deal, 2 * count - 1 - deal) === index;
  };
  return Array.from({ length: total }, (_, at) => at).filter(isOwn);
}
