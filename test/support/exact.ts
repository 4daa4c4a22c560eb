// Escape counts by plain iteration in BigInt. It shares no code with the product.

const GUARD_BITS = 128;

export function exactCount(re, im, bits, limit) {
  const shift = BigInt(bits);
  const four = 4n << shift;
  let [x, y, xx, yy] = [0n, 0n, 0n, 0n];
  for (let n = 1; n <= limit; n++) {
    y = ((x * y) >> (shift - 1n)) + im;
    x = xx - yy + re;
    xx = (x * x) >> shift;
    yy = (y * y) >> shift;
    if (xx + yy > four) return n;
  }
  return 0;
}

/** The count of a pixel, counted from the upper left of tile x, y and moved by some 64ths of a pixel. */
export function pixelCount({ z, x, y }, column, row, limit, [right, down] = [0n, 0n]) {
  const bits = z + GUARD_BITS;
  const along = (tile, pixel, move) => ((256n * tile + BigInt(pixel)) * 64n + 32n + move) << BigInt(GUARD_BITS - 11);
  const edge = 4n << BigInt(bits);
  return exactCount(along(x, column, right) - edge, edge - along(y, row, down), bits, limit);
}

/** Whether a count survives a move of 1/64 pixel. Any correct renderer has to match such a pixel. */
export function isStable(tile, column, row, limit, count) {
  const moves = [
    [1n, 0n],
    [0n, 1n],
    [-1n, 0n],
    [0n, -1n],
  ];
  return moves.every((move) => pixelCount(tile, column, row, limit, move) === count);
}

/** The textbook loop in doubles. */
export function textbookCount(re, im, limit, { julia, escaped = (x, y) => x * x + y * y > 4 } = {}) {
  let [x, y] = julia ? [re, im] : [0, 0];
  const [cx, cy] = julia ?? [re, im];
  for (let n = 1; n <= limit; n++) {
    const next = x * x - y * y + cx;
    y = 2 * x * y + cy;
    x = next;
    if (escaped(x, y)) return n;
  }
  return 0;
}
