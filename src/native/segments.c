/* Z <- Z² + C in fixed point: the twin of ../fractal/deep/segments.ts.
 *
 * A step is three squares, x², y² and (|x| + |y|)². A square needs each product of two limbs once, and
 * only those that reach the upper half: a quarter of the multiplications of a full product. */
#include "kernel.h"
#include <math.h>
#include <string.h>

typedef unsigned __int128 Double;

static void square(uint64_t *restrict out, const uint64_t *restrict a, int limbs) {
  Double carry = 0;
  for (int column = limbs - 2; column <= 2 * limbs - 2; column++) {
    int i = column < limbs ? 0 : column - limbs + 1, j = column - i;
    Double sum = 0;
    uint64_t overflow = 0;
#pragma GCC unroll 4
    for (; i < j; i++, j--) overflow += __builtin_add_overflow(sum, (Double)a[i] * a[j], &sum);
    overflow = overflow << 1 | (uint64_t)(sum >> 127);
    sum <<= 1;
    if (i == j) overflow += __builtin_add_overflow(sum, (Double)a[i] * a[i], &sum);
    overflow += __builtin_add_overflow(sum, carry, &sum);
    if (column >= limbs - 1) out[column - limbs + 1] = (uint64_t)sum;
    carry = sum >> 64 | (Double)overflow << 64;
  }
}

/* out = a + b - c */
static void addAndSubtract(uint64_t *out, const uint64_t *a, const uint64_t *b, const uint64_t *c, int limbs) {
  __int128 carry = 0;
  for (int i = 0; i < limbs; i++, carry >>= 64) out[i] = (uint64_t)(carry += (__int128)a[i] + b[i] - c[i]);
}

static const uint64_t ZERO[MOST_LIMBS];

void negate(uint64_t *number, int limbs) { addAndSubtract(number, ZERO, ZERO, number, limbs); }

/* Returns whether the number was negative. */
static bool takeMagnitude(uint64_t *out, const uint64_t *number, int limbs) {
  bool negative = number[limbs - 1] >> 63;
  addAndSubtract(out, ZERO, negative ? ZERO : number, negative ? number : ZERO, limbs);
  return negative;
}

static int topLimb(const uint64_t *magnitude, int limbs) {
  int top = limbs - 1;
  while (top > 0 && magnitude[top] == 0) top--;
  return top;
}

/* The magnitude in units of its limb `top`. */
static double leading(const uint64_t *magnitude, int top) {
  return magnitude[top] + (top > 0 ? magnitude[top - 1] * 0x1p-64 : 0) + (top > 1 ? magnitude[top - 2] * 0x1p-128 : 0);
}

typedef struct {
  uint64_t x[MOST_LIMBS], y[MOST_LIMBS], xx[MOST_LIMBS], yy[MOST_LIMBS], sum[MOST_LIMBS], product[MOST_LIMBS];
  bool negativeX, negativeY;
} Parts;

/* The last `limbs` of the tail's limbs are in use. */
static void takeApart(Parts *parts, const Tail *tail, int limbs) {
  parts->negativeX = takeMagnitude(parts->x, tail->x + tail->limbs - limbs, limbs);
  parts->negativeY = takeMagnitude(parts->y, tail->y + tail->limbs - limbs, limbs);
  square(parts->xx, parts->x, limbs);
  square(parts->yy, parts->y, limbs);
  addAndSubtract(parts->sum, parts->xx, parts->yy, ZERO, limbs);
}

static double powerOfTwo(double e) {
  uint64_t bits = (uint64_t)((e < -1023 ? -1023 : e > 1023 ? 1023 : (int)e) + 1023) << 52;
  memcpy(&e, &bits, sizeof e);
  return e;
}

static double roughLog2(double v) {
  int64_t bits;
  memcpy(&bits, &v, sizeof bits);
  return bits * 0x1p-52 - 1023;
}

static int exponentOf(double v) {
  int64_t bits;
  memcpy(&bits, &v, sizeof bits);
  return (int)(bits >> 52) - 1023;
}

static double atLeast(double least, double value) { return value > least ? value : least; }
static double tinyExponentOf(const double *point) { return point[ROW_FINE] < 0 ? point[ROW_FINE] : 0; }

static void stepSlope(Tail *tail, const double *point) {
  double own = tail->slopeExponent + tinyExponentOf(point), exponent = atLeast(0, own);
  double keep = 2 * powerOfTwo(own - exponent);
  double x = (point[ROW_X] * tail->slopeX - point[ROW_Y] * tail->slopeY) * keep + powerOfTwo(-exponent);
  double y = (point[ROW_X] * tail->slopeY + point[ROW_Y] * tail->slopeX) * keep;
  double shift = atLeast(-exponent, exponentOf(fabs(x) + fabs(y)));
  tail->slopeX = x * powerOfTwo(-shift), tail->slopeY = y * powerOfTwo(-shift), tail->slopeExponent = exponent + shift;
}

/* Returns the limbs in use. */
static int stepPoint(Tail *tail, Parts *parts) {
  int spare = (int)atLeast(0, (tail->slopeExponent - TAPER_GUARD_BITS) / 64 > MOST_LIMBS
                                  ? MOST_LIMBS
                                  : (tail->slopeExponent - TAPER_GUARD_BITS) / 64);
  int limbs = (int)atLeast(LEAST_ORBIT_BITS / 64 + 1, tail->limbs - spare), first = tail->limbs - limbs;
  takeApart(parts, tail, limbs);
  addAndSubtract(parts->x, parts->x, parts->y, ZERO, limbs);
  square(parts->product, parts->x, limbs);
  bool positive = parts->negativeX == parts->negativeY;
  addAndSubtract(tail->y + first, tail->im + first, positive ? parts->product : parts->sum,
                 positive ? parts->sum : parts->product, limbs);
  addAndSubtract(tail->x + first, tail->re + first, parts->xx, parts->yy, limbs);
  memset(tail->x, 0, first * sizeof *tail->x), memset(tail->y, 0, first * sizeof *tail->y);
  tail->length++;
  return limbs;
}

static double rounded(const uint64_t *number, int limbs) {
  return (int64_t)number[limbs - 1] + number[limbs - 2] * 0x1p-64;
}

static double writePoint(Tail *tail, Parts *parts, int limbs, double *point) {
  double x = rounded(tail->x, tail->limbs), y = rounded(tail->y, tail->limbs), size = x * x + y * y, fine = 0;
  bool isOutside = size > 4;
  if (size < 0x1p-4) {
    bool negativeX = takeMagnitude(parts->x, tail->x + tail->limbs - limbs, limbs);
    bool negativeY = takeMagnitude(parts->y, tail->y + tail->limbs - limbs, limbs);
    x = leading(parts->x, limbs - 1), y = leading(parts->y, limbs - 1), size = x * x + y * y;
    if (x + y < ldexp(1, TINY_EXPONENT)) {
      int topX = topLimb(parts->x, limbs), topY = topLimb(parts->y, limbs), top = topX > topY ? topX : topY, shift;
      x = leading(parts->x, top), y = leading(parts->y, top);
      frexp(x + y, &shift);
      fine = x + y == 0 ? ZERO_EXPONENT : 64 * (top - limbs + 1) + shift;
      x = ldexp(x, -shift), y = ldexp(y, -shift);
    }
    x = negativeX ? -x : x, y = negativeY ? -y : y;
  } else if (fabs(size - 4) < BRINK) {
    uint64_t *margin = parts->product;
    takeApart(parts, tail, limbs);
    addAndSubtract(margin, ZERO, ZERO, parts->sum, limbs);
    margin[limbs - 1] += 4;
    isOutside = takeMagnitude(margin, margin, limbs);
    int top = topLimb(margin, limbs);
    fine = margin[top] == 0 ? -ZERO_EXPONENT : 64 * (limbs - 1 - top) - log2(leading(margin, top));
  }
  if (isOutside && tail->count == 0) tail->count = tail->length;
  point[ROW_X] = x, point[ROW_Y] = y, point[ROW_FINE] = fine;
  return size;
}

static StretchEnd appendSegment(Tail *tail, const Stretch *stretch, Parts *parts) {
  Orbit *orbit = &tail->orbit;
  double *start = orbit->table + (size_t)orbit->last * ROW, *next = orbit->table + (size_t)orbit->rows * ROW;
  const double drift = powerOfTwo(stretch->driftLog2);
  double ax = 1, ay = 0, bx = 1, by = 0, steepest = 0, steepestDrive = 0, nearest = 0;
  for (double steps = 1;; steps++) {
    stepSlope(tail, steps == 1 ? start : next);
    double size = writePoint(tail, parts, stepPoint(tail, parts), next), x = next[ROW_X], y = next[ROW_Y];
    double slopeLog2 = roughLog2(tail->slopeX * tail->slopeX + tail->slopeY * tail->slopeY) / 2 + tail->slopeExponent;
    bool isNear = roughLog2(x * x + y * y) / 2 + tinyExponentOf(next) < slopeLog2 + stretch->nearLog2;
    StretchEnd end = size > ORBIT_END ? ESCAPED : isNear ? NEAR : OPEN;
    double inverse = 1 / size, a = (ax * ax + ay * ay) * inverse, b = (bx * bx + by * by) * inverse;
    bool isPlain = next[ROW_FINE] == 0 && tail->count == 0 && a < drift * drift && b < drift * drift;
    if (end != OPEN || !isPlain || tail->length >= stretch->until || steps >= drift) {
      const double jump[] = {orbit->rows,
                             steps,
                             ax,
                             ay,
                             0,
                             bx,
                             by,
                             0,
                             -roughLog2(steepest) / 2,
                             -roughLog2(steepestDrive) / 2,
                             -roughLog2(nearest) / 2,
                             steps,
                             orbit->rows,
                             0};
      memcpy(start + ROW_NEXT, jump, sizeof jump);
      if (steps == 1) start[ROW_REACH] = start[ROW_DRIVE_REACH] = start[ROW_NEAREST] = INFINITY;
      if (tail->count == tail->length) orbit->crossing = orbit->rows;
      orbit->last = orbit->rows++;
      return end;
    }
    steepest = atLeast(steepest, a), steepestDrive = atLeast(steepestDrive, b), nearest = atLeast(nearest, inverse);
    double nextAx = 2 * (x * ax - y * ay), nextBx = 2 * (x * bx - y * by) + 1;
    ay = 2 * (x * ay + y * ax), by = 2 * (x * by + y * bx), ax = nextAx, bx = nextBx;
  }
}

StretchEnd extendOrbit(Tail *tail, const Stretch *stretch) {
  Parts parts;
  StretchEnd end = OPEN;
  for (int added = 0; end == OPEN && added < stretch->segments && tail->length < stretch->until; added++)
    end = appendSegment(tail, stretch, &parts);
  return end;
}
