/* One step in doubles, for a vector of samples:
 *
 *   z <- z² + c,  d <- 2zd + addend                                      for the quadratic method
 *   z <- fold(fold(z)^p) + c,  |d|² <- |p z^(p-1)|² |d|² + addend²       with a scalar derivative
 *
 * d is the derivative of z per sample, and the addend is the pitch (0 in a Julia set). This file has no twin. It speeds
 * up the steps of `advanceSample` in quadratic/direct.ts, of `ScalarOrbit` in scalar.ts and of `stepDirect` in
 * general/step.ts: a fold flips sign bits without a branch, and each loop is compiled for a constant `Kind`, so that it
 * computes only what it needs. */
#pragma once
#include "resolving.h"

/* z = x + iy and its derivative d = dx + i dy. In a scalar loop dx is |d|², and dy is not used. */
typedef struct {
  Vector x, y, dx, dy;
} State;

/* The variant of a loop. It is a constant at each call, so the compiler drops the branches on it. */
typedef struct {
  /* The vectors that are stepped at once. */
  int chains;
  /* The power of the sheet's formula, or 0 for plain z² + c. Only the latter can keep the direction of d here. */
  int power;
  /* Whether it tracks the derivative, keeps only |d|² of it, computes the resolving count, measures for that at each
   * step, and tests for escape at each step. */
  bool slopes, scalar, resolving, eachStep, testsEachStep;
} Kind;

#define SIGN_BIT ((uint64_t)1 << 63)

INLINE Vector flipped(Vector v, Bits sign) { return (Vector)((Bits)v ^ sign); }

/* The sign bits that the folds of one step flip: of x and y before the power, and of its two parts after it. */
typedef struct {
  Bits x, y, re, im;
} Signs;

/* w^p with w = fold(z), and what its derivative needs: w^(p-1), and the signs. */
typedef struct {
  Complex top, lower;
  Signs signs;
} Raised;

INLINE Raised raised(Formula f, int power, Complex z) {
  Raised r;
  r.signs.x = (Bits)z.x & f.foldsX * SIGN_BIT;
  r.signs.y = ((Bits)z.y & f.foldsY * SIGN_BIT) ^ f.conjugates * SIGN_BIT;
  const Complex w = r.lower = (Complex){flipped(z.x, r.signs.x), flipped(z.y, r.signs.y)};
  for (int done = 2; done < power; done++) r.lower = times(r.lower, w);
  r.top = times(r.lower, w);
  r.signs.re = (Bits)r.top.x & f.foldsRe * SIGN_BIT, r.signs.im = (Bits)r.top.y & f.foldsIm * SIGN_BIT;
  r.top = (Complex){flipped(r.top.x, r.signs.re), flipped(r.top.y, r.signs.im)};
  return r;
}

/* What a step adds to d: the pitch as a plain double, or 0 in a Julia set. */
INLINE double addendOf(const Sheet *sheet) { return sheet->julia ? 0 : sheet->pitch * powerOfTwo(all(sheet->unit))[0]; }

/* What a step adds to d, or to |d|². The latter gets a tiny amount more, so that it is never denormal, which is
 * slow. */
INLINE double addendFor(const Sheet *sheet, Kind kind) {
  return kind.scalar ? addendOf(sheet) * addendOf(sheet) + 0x1p-800 : addendOf(sheet);
}

/* z <- z² + c, d <- 2zd + addend; or the same for the sheet's formula. */
INLINE State step(const Sheet *sheet, State z, Vector cx, Vector cy, Vector addend, Kind kind) {
  Vector twoX = z.x + z.x, twoY = z.y + z.y;
  State next = {mulAdd(z.x, z.x, mulSub(z.y, z.y, cx)), mulAdd(twoX, z.y, cy), z.dx, z.dy};
  if (kind.power) {
    const Complex top = raised(sheet->formula, kind.power, (Complex){z.x, z.y}).top;
    next.x = top.x + cx, next.y = top.y + cy;
  }
  if (kind.scalar) {
    const Vector size = squaredLength(z.x, z.y);
    Vector gain = size * (kind.power ? (double)kind.power * kind.power : 4);
    for (int done = 2; done < kind.power; done++) gain *= size;
    next.dx = mulAdd(gain, z.dx, addend);
  } else if (kind.slopes) {
    next.dx = mulAdd(twoX, z.dx, mulSub(twoY, z.dy, addend));
    next.dy = mulAdd(twoX, z.dy, twoY * z.dx);
  }
  return next;
}

INLINE Vector steepnessAs(State z, Kind kind) { return kind.scalar ? z.dx : squaredLength(z.dx, z.dy); }

/* The lanes that have not escaped. Only a sheet that tests each step has a radius or a norm of its own. */
INLINE Mask isWithin(const Sheet *sheet, State z, bool testsEachStep) {
  if (!testsEachStep) return atMost(squaredLength(z.x, z.y), all(4));
  if (sheet->norm == 2) return atMost(squaredLength(z.x, z.y), all(sheet->radius * sheet->radius));
  Vector x = absolute(z.x), y = absolute(z.y);
  return atMost(sheet->norm == 1 ? x + y : larger(x, y), all(sheet->radius));
}
