/* Z <- Z² + C in fixed point: the twin of ../fractal/deep/reference.ts.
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

static void takeApart(Parts *parts, const Tail *tail) {
  parts->negativeX = takeMagnitude(parts->x, tail->x, tail->limbs);
  parts->negativeY = takeMagnitude(parts->y, tail->y, tail->limbs);
  square(parts->xx, parts->x, tail->limbs);
  square(parts->yy, parts->y, tail->limbs);
  addAndSubtract(parts->sum, parts->xx, parts->yy, ZERO, tail->limbs);
}

/* Appends the point, and returns its squared magnitude. */
static double appendPoint(Orbit *orbit, Parts *parts, int limbs) {
  double *point = orbit->points + (size_t)++orbit->last * POINT;
  double x = leading(parts->x, limbs - 1), y = leading(parts->y, limbs - 1), size = x * x + y * y, fine = 0;
  bool outside = size > 4;
  if (x + y < ldexp(1, TINY_EXPONENT)) {
    int topX = topLimb(parts->x, limbs), topY = topLimb(parts->y, limbs), top = topX > topY ? topX : topY, shift;
    x = leading(parts->x, top), y = leading(parts->y, top);
    frexp(x + y, &shift);
    fine = x + y == 0 ? ZERO_EXPONENT : 64 * (top - limbs + 1) + shift;
    x = ldexp(x, -shift), y = ldexp(y, -shift);
  } else if (fabs(size - 4) < BRINK) {
    uint64_t *margin = parts->product;
    addAndSubtract(margin, ZERO, ZERO, parts->sum, limbs);
    margin[limbs - 1] += 4;
    outside = takeMagnitude(margin, margin, limbs);
    int top = topLimb(margin, limbs);
    fine = margin[top] == 0 ? -ZERO_EXPONENT : 64 * (limbs - 1 - top) - log2(leading(margin, top));
  }
  if (outside && orbit->crossing == 0) orbit->crossing = orbit->last;
  point[0] = parts->negativeX ? -x : x, point[1] = parts->negativeY ? -y : y, point[2] = fine;
  return size;
}

bool extendReference(Orbit *orbit, Tail *tail, int until) {
  const int limbs = tail->limbs;
  Parts parts;
  takeApart(&parts, tail);
  while (orbit->last < until) {
    addAndSubtract(parts.x, parts.x, parts.y, ZERO, limbs);
    square(parts.product, parts.x, limbs);
    if (parts.negativeX == parts.negativeY) addAndSubtract(tail->y, tail->im, parts.product, parts.sum, limbs);
    else addAndSubtract(tail->y, tail->im, parts.sum, parts.product, limbs);
    addAndSubtract(tail->x, tail->re, parts.xx, parts.yy, limbs);
    takeApart(&parts, tail);
    if (appendPoint(orbit, &parts, limbs) > ORBIT_END) return true;
  }
  return false;
}
