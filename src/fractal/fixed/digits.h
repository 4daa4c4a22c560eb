/* Long fixed-point arithmetic for reference orbits. This file has no twin. It speeds up the BigInt products in
 * `stepPoint` (quadratic/deep/segments.ts) and `raise` (general/exact.ts): it allocates nothing, and never computes the
 * lower half of a product, which would be rounded away.
 *
 * A number is the sum of digit[i] 2^(-54 i), where all digits but the first lie within ±2^53. Such balanced digits need
 * no separate sign, sums of their products cannot overflow 128 bits, and the leading ones give the nearest double. A
 * column is the sum of the products of digits that belong at one position, before any carry. */
#pragma once
#include "../../native/kernel.h"
#include "../../native/vector.h"
#include <string.h>

/* The digits for a precision, with 12 bits more for rounding: a square errs by up to one unit of its last digit for
 * each digit that it has. One more digit holds the whole part, and one rounds the division up. */
INLINE int digitsFor(double bits) { return ((int)bits + 12) / DIGIT_BITS + 2; }

/* Splits a column into its digit and what it carries into the one before. */
INLINE int64_t takeDigit(Column *column) {
  int64_t digit = (int64_t)((uint64_t)*column << (64 - DIGIT_BITS)) >> (64 - DIGIT_BITS);
  *column = (*column - digit) >> DIGIT_BITS;
  return digit;
}

/* The square of x + iy as columns 0 to `count`. Those beyond are worth less than `count` in the last digit. It takes
 * three squares, of x, y and x + y, and a square needs each product of two digits once. */
INLINE void squareInColumns(const int64_t *x, const int64_t *y, int count, Column *re, Column *im) {
  for (int column = 0; column <= count; column++) {
    int i = column < count ? 0 : 1, j = column - i;
    Column xx = 0, yy = 0, sum = 0;
    for (; i < j; i++, j--)
      xx += (Column)x[i] * x[j], yy += (Column)y[i] * y[j], sum += (Column)(x[i] + y[i]) * (x[j] + y[j]);
    re[column] = 2 * (xx - yy), im[column] = 2 * (sum - xx - yy);
    if (i == j) re[column] += (Column)(x[i] + y[i]) * (x[i] - y[i]), im[column] += (Column)(2 * x[i]) * y[i];
  }
}

/* The same for (x + iy)(u + iv), in three products. */
INLINE void multiplyInColumns(const int64_t *x, const int64_t *y, const int64_t *u, const int64_t *v, int count,
                              Column *re, Column *im) {
  for (int column = 0; column <= count; column++) {
    Column xu = 0, yv = 0, sum = 0;
    for (int i = column < count ? 0 : 1, j = column - i; i < count && j >= 0; i++, j--)
      xu += (Column)x[i] * u[j], yv += (Column)y[i] * v[j], sum += (Column)(x[i] + y[i]) * (u[j] + v[j]);
    re[column] = xu - yv, im[column] = sum - xu - yv;
  }
}

/* out = the columns + addend, if any, rounded to `count` digits. */
INLINE void carry(const Column *columns, const int64_t *addend, int count, int64_t *out) {
  Column rest = columns[count];
  takeDigit(&rest);
  for (int i = count - 1; i > 0; i--) rest += columns[i] + (addend ? addend[i] : 0), out[i] = takeDigit(&rest);
  out[0] = (int64_t)(rest + columns[0] + (addend ? addend[0] : 0));
}

/* The index of the first digit that is not 0, or `count`. */
INLINE int firstDigitOf(const int64_t *digits, int count) {
  int first = 0;
  while (first < count && digits[first] == 0) first++;
  return first;
}

/* The number as a double, in units of its digit `first`. Two zeros have to follow its last digit. */
INLINE double leadingOf(const int64_t *digits, int first) {
  return digits[first] + (digits[first + 1] + digits[first + 2] * 0x1p-54) * 0x1p-54;
}

/* Writes 4 - x² - y² into the workspace's `margin`, in as many digits as it takes to know the first three that are not
 * 0. With a = 2 - |x| it is 4a - a² - y². That is cheap near the tip at -2, where the margin is least, because a and y
 * begin with many zeros there. Returns the index of its first such digit, or `count` if it is 0. */
static int marginOf(const int64_t *x, const int64_t *y, int count, Workspace *space) {
  int64_t *a = space->scratch, *margin = space->margin;
  for (int i = 0; i < count; i++) a[i] = leadingOf(x, 0) < 0 ? x[i] : -x[i];
  a[0] += 2;
  const int firstA = firstDigitOf(a, count), firstY = firstDigitOf(y, count);
  const int start = firstA < 2 * firstY ? firstA : 2 * firstY;
  /* Try twice as many digits each time, from the first that can differ from 0. */
  for (int more = 6;; more *= 2) {
    const int length = start + more < count ? start + more : count;
    for (int column = 0; column <= length; column++) {
      Column sum = column < length ? 4 * (Column)a[column] : 0;
      for (int i = firstA; i <= column - firstA; i++)
        sum -= i < length && column - i < length ? (Column)a[i] * a[column - i] : 0;
      for (int i = firstY; i <= column - firstY; i++)
        sum -= i < length && column - i < length ? (Column)y[i] * y[column - i] : 0;
      space->re[column] = sum;
    }
    memset(margin, 0, (length + 3) * sizeof *margin);
    carry(space->re, margin, length, margin);
    const int first = firstDigitOf(margin, length);
    if (first + 3 < length || length == count) return first;
  }
}
