/* Computes a reference orbit of any formula, Z <- fold(fold(Z)^p) + C, in fixed point: the twin of points.ts and of the
 * steps in exact.ts. */
#pragma once
#include "../fixed/transform.h"
#include "jumps.h"

/* Writes a long number as a mantissa and an exponent. `first` is the index of its first digit that is not 0. */
INLINE void writeWide(const int64_t *digits, int first, int count, double *out) {
  const double leading = first < count ? leadingOf(digits, first) : 0, shift = floorLog2Of(fabs(leading));
  out[0] = leading * twoTo(-shift), out[1] = first < count ? shift - DIGIT_BITS * first : ZERO_EXPONENT;
}

INLINE void negate(int64_t *digits, int count) {
  for (int i = 0; i < count; i++) digits[i] = -digits[i];
}

/* Raises the workspace's x + iy to a power, in place. */
static void raiseDigits(int power, int count, Workspace *space) {
  if (power & (power - 1))
    memcpy(space->baseX, space->x, count * sizeof *space->x), memcpy(space->baseY, space->y, count * sizeof *space->y);
  for (int bit = power >= 8 ? 4 : power >= 4 ? 2 : 1; bit > 0; bit >>= 1) {
    squareDigits(space->x, space->y, count, space);
    carry(space->re, NULL, count, space->x), carry(space->im, NULL, count, space->y);
    if (!(power & bit)) continue;
    multiplyInColumns(space->x, space->y, space->baseX, space->baseY, count, space->re, space->im);
    carry(space->re, NULL, count, space->x), carry(space->im, NULL, count, space->y);
  }
}

/* Finishes the real or the imaginary part of a step by adding that of c. If `wide` is given, the part is first written
 * there and folded. */
INLINE void finishPart(int64_t *digits, const int64_t *c, int count, double *wide, Column *columns) {
  if (wide) writeWide(digits, firstDigitOf(digits, count), count, wide);
  for (int i = 0; i < count; i++) columns[i] = wide && wide[0] < 0 ? -digits[i] : digits[i];
  columns[count] = 0;
  carry(columns, c, count, digits);
}

/* Takes one step from `point`, the last in the table, and fills in its RAISED fields. Z is the workspace's x + iy, and
 * `slopeLog2` is log2 of its derivative. */
static void stepExact(Exact *e, double *point, double slopeLog2, Workspace *space) {
  const Formula f = e->formula;
  /* The room is the least |Z| over the derivative since the mark (see `periodOf`). */
  e->roomLog2 = least(e->roomLog2, point[POINT_EXPONENT] - slopeLog2);
  /* Choose the precision. An error is like a shift of the start by that error over the derivative, so the step keeps
   * ORBIT_GUARD_BITS below the derivative before it or after it, whichever is less. A derivative under the orbit's last
   * bit counts as none. */
  const double nextSlopeLog2 = slopeLog2 + (f.power - 1) * greater(point[POINT_EXPONENT], slopeLog2);
  const double finestLog2 =
      least(slopeLog2 < -e->bits ? 0 : least(0, slopeLog2), greater(nextSlopeLog2, e->addend.exponent));
  const int count = digitsFor(least(e->bits, ORBIT_GUARD_BITS - finestLog2));
  for (; e->digits > count; e->digits--) space->x[e->digits - 1] = space->y[e->digits - 1] = 0;
  e->digits = count;
  /* Fold, raise to the power, fold again and add C. */
  if (f.foldsX && point[POINT_FOLDS] < 0) negate(space->x, count);
  if ((f.foldsY && point[POINT_FOLDS + 2] < 0) != f.conjugates) negate(space->y, count);
  raiseDigits(f.power, count, space);
  finishPart(space->x, space->cx, count, f.foldsRe ? point + POINT_RAISED : NULL, space->re);
  finishPart(space->y, space->cy, count, f.foldsIm ? point + POINT_RAISED + 2 : NULL, space->re);
  e->slope = wideTimesPlus(derivativeAt(point, f), e->slope, e->addend);
  e->length++;
}

/* Writes Z at `point` (orbit.ts has the fields), all but the RAISED fields. Returns |Z|². */
static double writeExactPoint(const Exact *e, double *point, Workspace *space) {
  double *folds = point + POINT_FOLDS;
  writeWide(space->x, firstDigitOf(space->x, e->digits), e->digits, folds);
  writeWide(space->y, firstDigitOf(space->y, e->digits), e->digits, folds + 2);
  const double exponent = point[POINT_EXPONENT] = greater(folds[1], folds[3]);
  const double x = point[POINT_X] = folds[0] * twoTo(folds[1] - exponent),
               y = point[POINT_X + 1] = folds[2] * twoTo(folds[3] - exponent);
  const double size = (x * x + y * y) * twoTo(2 * exponent), shift = floorLog2Of(fabs(4 - size));
  point[POINT_MARGIN] = (4 - size) * twoTo(-shift), point[POINT_MARGIN + 1] = shift;
  /* Near the escape circle, 4 - |Z|² cancels in doubles and is computed from the digits. */
  if (fabs(size - 4) < CIRCLE_MARGIN)
    writeWide(space->margin, marginOf(space->x, space->y, e->digits, space), e->digits, point + POINT_MARGIN);
  return size;
}

/* Whether a long number is within 2^toleranceLog2 of the mark's. */
INLINE bool isBack(const int64_t *digits, const int64_t *mark, int count, double toleranceLog2) {
  double apart = 0;
  for (int i = 0; i < count; i++) {
    apart = apart * 0x1p54 + (digits[i] - mark[i]);
    /* The later digits add about 1 at most, so they cannot cancel a difference over 2. */
    if (fabs(apart) > 2) return roughLog2Of(fabs(apart)) - DIGIT_BITS * i <= toleranceLog2;
  }
  return true;
}

/* Brent's cycle detection, to be called after each step. Z is compared with the mark, an earlier point that is replaced
 * whenever the orbit's length has doubled. Returns the period of the cycle that it has found, or 0. */
static double periodOf(Exact *e, double slopeLog2, Workspace *space) {
  const int count = digitsFor(e->bits);
  /* log2 of the radius around the mark within which the steps since then act linearly. It is known only where the
   * derivative has no addend, as in a Julia set. */
  const double linearLog2 =
      e->addend.exponent == ZERO_EXPONENT ? least(0, e->markSlopeLog2 + e->roomLog2) : ZERO_EXPONENT;
  const double toleranceLog2 = greater(ORBIT_CYCLE_BITS - e->bits, linearLog2 - ORBIT_LINEAR_BITS);
  /* The cycle attracts only if the derivative has not grown. 2^-20 allows for rounding. */
  if (slopeLog2 <= e->markSlopeLog2 + 0x1p-20 && isBack(space->x, space->markX, count, toleranceLog2) &&
      isBack(space->y, space->markY, count, toleranceLog2))
    return e->length - e->markLength;
  if (e->length < 2 * e->markLength) return 0;
  memcpy(space->markX, space->x, count * sizeof *space->x), memcpy(space->markY, space->y, count * sizeof *space->y);
  e->markLength = e->length, e->markSlopeLog2 = slopeLog2, e->roomLog2 = -ZERO_EXPONENT;
  return 0;
}

/* Adds up to `count` points and their jumps. Returns -1 if the orbit has escaped, or has come so near to 0 that a
 * sample 2^nearBits pitches away could be at 0. Returns its period if it has found a cycle, and otherwise 0. */
static double addPoints(Exact *e, int count, double nearBits, Workspace *space) {
  double slopeLog2 = normLog2(e->slope);
  for (int added = 0; added < count; added++) {
    stepExact(e, e->table + pointIndex(e->last), slopeLog2, space);
    if (e->isJulia) e->addend = NOTHING;
    double *point = e->table + pointIndex(++e->last);
    const double size = writeExactPoint(e, point, space);
    addJumps(e);
    slopeLog2 = normLog2(e->slope);
    const double period = periodOf(e, slopeLog2, space);
    if (size > ORBIT_END || point[POINT_EXPONENT] < slopeLog2 + nearBits) return -1;
    if (period > 0) return period;
  }
  return 0;
}
