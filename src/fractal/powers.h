/* The twin of powers.ts, for single numbers. native/vector.h has the same for vectors. */
#pragma once
#include "../native/vector.h"
#include <string.h>

/* 2^e for a whole e. It is 0 for e under -1022, and never infinite. */
INLINE double twoTo(double e) {
  uint64_t bits = (uint64_t)((e < -1023 ? -1023 : e > 1023 ? 1023 : (int)e) + 1023) << 52;
  memcpy(&e, &bits, sizeof e);
  return e;
}

/* log2 of a positive number, read from its bits: exact at powers of two, and up to 0.09 too low between them. */
INLINE double roughLog2Of(double v) {
  int64_t bits;
  memcpy(&bits, &v, sizeof bits);
  return bits * 0x1p-52 - 1023;
}

/* The exponent of a number that is not negative, or -1023 for 0. */
INLINE int floorLog2Of(double v) {
  int64_t bits;
  memcpy(&bits, &v, sizeof bits);
  return (int)(bits >> 52) - 1023;
}

INLINE double greater(double a, double b) { return a > b ? a : b; }
