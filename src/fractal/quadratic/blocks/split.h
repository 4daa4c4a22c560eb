/* Splits a block into smaller ones: the twin of split.ts. Each lane computes the polynomial of one part. */
#pragma once
#include "../../rounds/records.h"
#include "../deep/walker.h"

/* Gives a block its square of samples, and a disc that holds their δc. */
INLINE void place(const Sheet *sheet, double *block, int column, int row, int side) {
  const int across = lesser(sheet->field.width - column, side) - 1, down = lesser(sheet->field.height - row, side) - 1;
  const Spot first = offsetAt(sheet, column, row), last = offsetAt(sheet, column + across, row + down);
  /* On a skewed grid the other diagonal may be the longer one. `excess` is the difference of their squares. */
  const double *m = sheet->axes, excess = 4 * (m[0] * m[2] + m[1] * m[3]) * across * down;
  const double width = last.x - first.x, height = first.y - last.y;
  const double radius = sqrt(width * width + height * height + (excess > 0 ? excess : 0)) / 2;
  block[RECORD_SAMPLE] = row * sheet->field.width + column, block[BLOCK_SIDE] = side;
  block[BLOCK_CX] = (first.x + last.x) / 2, block[BLOCK_CY] = (first.y + last.y) / 2;
  block[BLOCK_RADIUS] = radius > sheet->pitch ? radius : sheet->pitch;
  block[BLOCK_EXHAUSTED] = !sheet->shortcuts || sheet->testsEachStep;
}

/* Gives up to LANES parts their polynomials. */
INLINE void substitute(const double *whole, double *parts, int count) {
  Complex t = {0}, terms[DEGREE + 1];
  Vector scale = all(0), power = all(1);
  for (int lane = 0; lane < count; lane++) {
    const double *part = parts + lane * BLOCK;
    t.x[lane] = part[BLOCK_CX] - whole[BLOCK_CX], t.y[lane] = part[BLOCK_CY] - whole[BLOCK_CY],
    scale[lane] = part[BLOCK_RADIUS];
  }
  t = (Complex){t.x / whole[BLOCK_RADIUS], t.y / whole[BLOCK_RADIUS]}, scale /= whole[BLOCK_RADIUS];
  EACH_TERM(k, 0, DEGREE) terms[k] = allAt(whole + RECORD_TERMS + 2 * k);
  Delta delta = {.exponent = all(whole[RECORD_EXPONENT])};
  for (int done = 0; done <= DEGREE; done++, power *= scale) {
    for (int k = DEGREE - 1; k >= done; k--) terms[k] = timesPlus(t, terms[k + 1], terms[k]);
    delta.terms[done] = scaled(terms[done], power);
  }
  for (int lane = 0; lane < count; lane++) storeDelta(&delta, lane, parts + lane * BLOCK, DEGREE);
}

/* Writes those parts of a block that have undecided samples. Returns the length of what it wrote. */
INLINE int splitOne(const Sheet *sheet, const double *whole, double *out) {
  const Field *field = &sheet->field;
  const int left = sampleOf(sheet, whole) % field->width, top = sampleOf(sheet, whole) / field->width;
  const int side =
      whole[BLOCK_SIDE] >= SPLIT && whole[BLOCK_SIDE] <= SPLIT * LONGEST_SIDE ? (int)whole[BLOCK_SIDE] / SPLIT : 1;
  int count = 0;
  for (int row = top; row < lesser(field->height, top + SPLIT * side); row += side)
    for (int column = left; column < lesser(field->width, left + SPLIT * side); column += side)
      if (!isDecided(field, column, row, side))
        place(sheet, memcpy(out + BLOCK * count++, whole, BLOCK * sizeof *whole), column, row, side);
  for (int first = 0; first < count; first += LANES)
    substitute(whole, out + first * BLOCK, lesser(LANES, count - first));
  return count * BLOCK;
}

/* The same for `count` blocks. */
static int splitBlocks(const Sheet *sheet, const double *blocks, int count, double *out) {
  int length = 0;
  for (int i = 0; i < count; i++) length += splitOne(sheet, blocks + i * BLOCK, out + length);
  return length;
}
