/* Squares a long x + iy by a fast Fourier transform. This file has no twin. It speeds up the BigInt squares in
 * `stepPoint` (quadratic/deep/segments.ts) and `raise` (general/exact.ts) from about 4,000 bits on.
 *
 * The digits of x + iy are complex numbers already, so one transform each way gives both parts. A digit goes in as
 * three pieces of 18 bits, whose products doubles can add up exactly.
 *
 * A span of the transform is a polynomial modulo t^n - r⁴, and splits into four modulo t^(n/4) - r, + r, - ir, + ir.
 * Span k has the root r = roots[k] at any length, and its parts are the spans 4k to 4k + 3. */
#pragma once
#include "digits.h"

enum { PIECES = 3, PIECE_BITS = DIGIT_BITS / PIECES };

typedef struct {
  double x, y;
} Pair;

INLINE Pair product(Pair a, Pair b) { return (Pair){a.x * b.x - a.y * b.y, a.x * b.y + a.y * b.x}; }

/* Splits four coefficients or, with the root's conjugate, joins them again to four times what they were. */
INLINE void butterfly(Pair *q, Pair root, bool isInverse) {
  const Pair squared = product(root, root), cubed = product(squared, root);
  if (!isInverse) {
    Pair b = product(q[1], root), c = product(q[2], squared), d = product(q[3], cubed);
    Pair sum = {q[0].x + c.x, q[0].y + c.y}, difference = {q[0].x - c.x, q[0].y - c.y};
    q[0] = (Pair){sum.x + (b.x + d.x), sum.y + (b.y + d.y)}, q[1] = (Pair){sum.x - (b.x + d.x), sum.y - (b.y + d.y)};
    q[2] = (Pair){difference.x - (b.y - d.y), difference.y + (b.x - d.x)};
    q[3] = (Pair){difference.x + (b.y - d.y), difference.y - (b.x - d.x)};
    return;
  }
  Pair sum = {q[0].x + q[1].x, q[0].y + q[1].y}, odd = {q[0].x - q[1].x, q[0].y - q[1].y};
  Pair difference = {q[2].x + q[3].x, q[2].y + q[3].y}, turned = {q[2].y - q[3].y, q[3].x - q[2].x};
  q[0] = (Pair){sum.x + difference.x, sum.y + difference.y};
  q[1] = product((Pair){odd.x + turned.x, odd.y + turned.y}, root);
  q[2] = product((Pair){sum.x - difference.x, sum.y - difference.y}, squared);
  q[3] = product((Pair){odd.x - turned.x, odd.y - turned.y}, cubed);
}

/* The butterflies of one span, whose length is four times `quarter`. */
INLINE void pass(double *restrict x, double *restrict y, int quarter, Pair root, bool isInverse) {
  INDEPENDENT for (int i = 0; i < quarter; i++) {
    Pair q[4];
    UNROLLED for (int k = 0; k < 4; k++) q[k] = (Pair){x[i + k * quarter], y[i + k * quarter]};
    butterfly(q, root, isInverse);
    UNROLLED for (int k = 0; k < 4; k++) x[i + k * quarter] = q[k].x, y[i + k * quarter] = q[k].y;
  }
}

/* One pass over neighbouring spans of one length. */
INLINE void passSpans(const Workspace *space, double *x, double *y, int length, int first, int spans, bool isInverse) {
  for (int k = 0; k < spans; k++)
    pass(x + k * length, y + k * length, length / 4,
         (Pair){space->rootsX[first + k], (isInverse ? -1 : 1) * space->rootsY[first + k]}, isInverse);
}

/* A span of this length stays in the nearest cache, and is done level by level. */
enum { SHORT_SPAN = 256 };

/* Splits a short span down to single coefficients, squares those, and joins them again. */
INLINE void squareShortSpan(const Workspace *space, double *restrict x, double *restrict y, int span) {
  passSpans(space, x, y, 256, span, 1, false), passSpans(space, x, y, 64, 4 * span, 4, false);
  passSpans(space, x, y, 16, 16 * span, 16, false);
  const double *rootsX = space->rootsX + 64 * span, *rootsY = space->rootsY + 64 * span;
  INDEPENDENT for (int i = 0; i < 64; i++) {
    Pair q[4];
    UNROLLED for (int k = 0; k < 4; k++) q[k] = (Pair){x[4 * i + k], y[4 * i + k]};
    butterfly(q, (Pair){rootsX[i], rootsY[i]}, false);
    UNROLLED for (int k = 0; k < 4; k++) q[k] = product(q[k], q[k]);
    butterfly(q, (Pair){rootsX[i], -rootsY[i]}, true);
    UNROLLED for (int k = 0; k < 4; k++) x[4 * i + k] = q[k].x, y[4 * i + k] = q[k].y;
  }
  passSpans(space, x, y, 16, 16 * span, 16, true), passSpans(space, x, y, 64, 4 * span, 4, true);
  passSpans(space, x, y, 256, span, 1, true);
}

/* Squares a span in place. Its length is a power of four, and the result is too large by that factor. */
static void squareSpan(const Workspace *space, double *x, double *y, int length, int span) {
  if (length == SHORT_SPAN) return squareShortSpan(space, x, y, span);
  passSpans(space, x, y, length, span, 1, false);
  for (int k = 0; k < 4; k++) squareSpan(space, x + k * length / 4, y + k * length / 4, length / 4, 4 * span + k);
  passSpans(space, x, y, length, span, 1, true);
}

/* Extends the workspace's roots to `count`. The angle of root k is the bits of k in reverse order, times π/2. */
static void findRoots(Workspace *space, int count) {
  for (int k = space->roots; k < count; k++, space->roots++) {
    double angle = 0, part = M_PI / 4;
    for (int rest = k; rest > 0; rest >>= 1, part /= 2) angle += (rest & 1) * part;
    space->rootsX[k] = cos(angle), space->rootsY[k] = sin(angle);
  }
}

/* Cuts each digit but the first into PIECES balanced pieces, and fills up to `length` with zeros. */
INLINE void cutIntoPieces(const int64_t *digits, int count, double *pieces, int length) {
  const int64_t half = (int64_t)1 << (PIECE_BITS - 1);
  pieces[0] = (double)digits[0];
  for (int i = 1; i < count; i++) {
    int64_t upper = (digits[i] + half) >> PIECE_BITS, top = (upper + half) >> PIECE_BITS;
    pieces[PIECES * i] = (int32_t)(digits[i] - upper * 2 * half),
                    pieces[PIECES * i - 1] = (int32_t)(upper - top * 2 * half);
    pieces[PIECES * i - 2] = (int32_t)top;
  }
  memset(pieces + PIECES * count - 2, 0, (length - PIECES * count + 2) * sizeof *pieces);
}

/* Adding this rounds to a whole number, and leaves it in the low bits. */
#define ROUNDER 0x1.8p52

/* Rounds the pieces and joins them into columns. `other` is added to them first, if it is not NULL. Returns whether
 * every piece was near enough to a whole number for its rounding to be safe. */
INLINE bool joinPieces(double *restrict pieces, const double *restrict other, double scale, int count,
                       Column *columns) {
  int64_t doubtful = 0;
  for (int i = 0; i <= PIECES * count; i++) {
    double value = (other ? pieces[i] + other[i] : pieces[i]) * scale;
    pieces[i] = value + ROUNDER;
    doubtful |= fabs(pieces[i] - ROUNDER - value) > 0.25;
  }
  int64_t whole[PIECES] = {0}, rounder;
  memcpy(&rounder, &(double){ROUNDER}, sizeof rounder), memcpy(whole, pieces, sizeof *whole);
  columns[0] = whole[0] - rounder;
  for (int i = 1; i <= count; i++) {
    memcpy(whole, pieces + PIECES * i - 2, sizeof whole);
    columns[i] = (Column)(whole[0] - rounder) * ((int64_t)1 << 2 * PIECE_BITS) +
                 (Column)(whole[1] - rounder) * (1 << PIECE_BITS) + (whole[2] - rounder);
  }
  return !doubtful;
}

/* The length of the transform: a power of two that holds all pieces of the square. */
INLINE int lengthFor(int count) {
  int length = 2 * SHORT_SPAN;
  while (length < 2 * PIECES * count + 2) length *= 2;
  return length;
}

/* Whether the transform is faster than `squareInColumns`. From about 4,000 bits on, it mostly is. */
INLINE bool isWorthTransforming(int count) { return count * count > 11 * lengthFor(count); }

/* As `squareInColumns`. Returns false where digits that follow a pattern have made the rounding unsafe. */
static bool squareByTransform(const int64_t *x, const int64_t *y, int count, Workspace *space) {
  const int length = lengthFor(count);
  findRoots(space, length / 4);
  /* A length that is twice a power of four splits in two first. The upper half of the input is all zeros, so both parts
   * start as copies of the lower half. */
  const int half = length / 2, isOdd = __builtin_ctz(length) % 2;
  double *re = space->piecesX, *im = space->piecesY;
  cutIntoPieces(x, count, re, isOdd ? half : length), cutIntoPieces(y, count, im, isOdd ? half : length);
  if (isOdd) {
    memcpy(re + half, re, half * sizeof *re), memcpy(im + half, im, half * sizeof *im);
    squareSpan(space, re + half, im + half, half, 1);
  }
  squareSpan(space, re, im, isOdd ? half : length, 0);
  if (isOdd)
    return joinPieces(re, re + half, 1. / length, count, space->re) &&
           joinPieces(im, im + half, 1. / length, count, space->im);
  return joinPieces(re, NULL, 1. / length, count, space->re) && joinPieces(im, NULL, 1. / length, count, space->im);
}

/* Leaves the columns of the square in the workspace's `re` and `im`. */
INLINE void squareDigits(const int64_t *x, const int64_t *y, int count, Workspace *space) {
  if (!isWorthTransforming(count) || !squareByTransform(x, y, count, space))
    squareInColumns(x, y, count, space->re, space->im);
}
