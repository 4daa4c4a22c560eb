/* Computes the reference orbit Z <- Z² + C in fixed point, and cuts it into segments: the twin of segments.ts. */
#pragma once
#include "../../fixed/transform.h"
#include "../../powers.h"

/* The exponent of a point, which is 0 unless it is tiny. orbit.ts explains FINE and the other fields of a row. */
INLINE double tinyExponentOf(const double *point) { return point[ROW_FINE] < 0 ? point[ROW_FINE] : 0; }

/* Steps the derivative by C, d <- 2 Z d + 1, as a wide number. */
INLINE void stepSlope(Tail *tail, const double *point) {
  double own = tail->slopeExponent + tinyExponentOf(point), exponent = greater(0, own);
  double keep = 2 * twoTo(own - exponent);
  double x = (point[ROW_X] * tail->slopeX - point[ROW_Y] * tail->slopeY) * keep + twoTo(-exponent);
  double y = (point[ROW_X] * tail->slopeY + point[ROW_Y] * tail->slopeX) * keep;
  double shift = greater(-exponent, floorLog2Of(fabs(x) + fabs(y)));
  tail->slopeX = x * twoTo(-shift), tail->slopeY = y * twoTo(-shift), tail->slopeExponent = exponent + shift;
}

/* Takes one step. Returns the number of digits in use; those after them are zeros. */
INLINE int stepPoint(Tail *tail, Workspace *space) {
  double bits = greater(LEAST_ORBIT_BITS, tail->bits - greater(0, tail->slopeExponent - TAPER_GUARD_BITS));
  const int count = digitsFor(bits);
  squareDigits(space->x, space->y, count, space);
  carry(space->re, space->cx, count, space->x), carry(space->im, space->cy, count, space->y);
  for (; tail->digits > count; tail->digits--) space->x[tail->digits - 1] = space->y[tail->digits - 1] = 0;
  tail->length++;
  return tail->digits = count;
}

/* Writes Z into a row, and notes the count if it has just escaped. Returns |Z|². */
INLINE double writePoint(Tail *tail, Workspace *space, int count, double *point) {
  double x = leadingOf(space->x, 0), y = leadingOf(space->y, 0), size = x * x + y * y, fine = 0;
  bool isOutside = size > 4;
  /* Near 0 the first digits are zeros, and near the escape circle 4 - |Z|² cancels. Both need the later digits. */
  if (size < 0x1p-100) {
    const int firstX = firstDigitOf(space->x, count), firstY = firstDigitOf(space->y, count),
              first = firstX < firstY ? firstX : firstY;
    x = leadingOf(space->x, first), y = leadingOf(space->y, first);
    const int shift = floorLog2Of(fabs(x) + fabs(y)), exponent = shift - DIGIT_BITS * first;
    fine = first == count ? ZERO_EXPONENT : exponent < TINY_EXPONENT ? exponent : 0;
    x *= twoTo(fine < 0 ? -shift : -DIGIT_BITS * first), y *= twoTo(fine < 0 ? -shift : -DIGIT_BITS * first);
  } else if (fabs(size - 4) < CIRCLE_MARGIN) {
    const int first = marginOf(space->x, space->y, count, space);
    const double margin = leadingOf(space->margin, first);
    fine = first == count ? -ZERO_EXPONENT : DIGIT_BITS * first - log2(fabs(margin));
    isOutside = margin < 0;
  }
  if (isOutside && tail->count == 0) tail->count = tail->length;
  point[ROW_X] = x, point[ROW_Y] = y, point[ROW_FINE] = fine;
  return size;
}

/* Steps on to the next waypoint, and writes the jump to it. Returns whether the orbit has ESCAPED there, is NEAR 0, or
 * is still OPEN. */
static ExtensionEnd appendSegment(Tail *tail, const Extension *extension, Workspace *space) {
  Orbit *orbit = &tail->orbit;
  double *start = orbit->table + (size_t)orbit->last * ROW, *next = orbit->table + (size_t)orbit->rows * ROW;
  const double drift = twoTo(extension->driftLog2);
  /* A and B of the jump so far, and the largest |A/Z|², |B/Z|² and 1/|Z|² among the points that it skips. */
  double ax = 1, ay = 0, bx = 1, by = 0, steepest = 0, steepestByDc = 0, nearest = 0;
  for (double steps = 1;; steps++) {
    stepSlope(tail, steps == 1 ? start : next);
    double size = writePoint(tail, space, stepPoint(tail, space), next), x = next[ROW_X], y = next[ROW_Y];
    double slopeLog2 = roughLog2Of(tail->slopeX * tail->slopeX + tail->slopeY * tail->slopeY) / 2 + tail->slopeExponent;
    bool isNear = roughLog2Of(x * x + y * y) / 2 + tinyExponentOf(next) < slopeLog2 + extension->nearLog2;
    ExtensionEnd end = size > ORBIT_END ? ESCAPED : isNear ? NEAR : OPEN;
    /* The segment ends at a point that doubles cannot replay: a tiny one, one near or beyond the escape circle, or one
     * where their rounding errors would have grown by the factor `drift`. */
    double inverse = 1 / size, a = (ax * ax + ay * ay) * inverse, b = (bx * bx + by * by) * inverse;
    bool isPlain = next[ROW_FINE] == 0 && tail->count == 0 && a < drift * drift && b < drift * drift;
    if (end != OPEN || !isPlain || tail->length >= extension->until || steps >= drift) {
      /* The fields from ROW_NEXT to ROW_SHORTER. */
      const double jump[] = {orbit->rows,
                             steps,
                             ax,
                             ay,
                             0,
                             bx,
                             by,
                             0,
                             -roughLog2Of(steepest) / 2,
                             -roughLog2Of(steepestByDc) / 2,
                             -roughLog2Of(nearest) / 2,
                             steps,
                             orbit->rows,
                             0};
      memcpy(start + ROW_NEXT, jump, sizeof jump);
      if (steps == 1) start[ROW_REACH] = start[ROW_DC_REACH] = start[ROW_NEAREST] = INFINITY;
      if (tail->count == tail->length) orbit->crossing = orbit->rows;
      orbit->last = orbit->rows++;
      return end;
    }
    steepest = greater(steepest, a), steepestByDc = greater(steepestByDc, b), nearest = greater(nearest, inverse);
    double nextAx = 2 * (x * ax - y * ay), nextBx = 2 * (x * bx - y * by) + 1;
    ay = 2 * (x * ay + y * ax), by = 2 * (x * by + y * bx), ax = nextAx, bx = nextBx;
  }
}

/* Appends as many segments as the extension allows. Returns how the last one ended. */
static ExtensionEnd extendOrbit(Tail *tail, const Extension *extension, Workspace *space) {
  ExtensionEnd end = OPEN;
  for (int added = 0; end == OPEN && added < extension->segments && tail->length < extension->until; added++)
    end = appendSegment(tail, extension, space);
  return end;
}
