/* Bilinear approximation for any formula, δ <- A δ + B δc with 2 x 2 matrices: the twin of jumps.ts, with what it needs
 * of matrix.ts and orbit.ts. */
#pragma once
#include "../../native/kernel.h"
#include "../powers.h"

static const WideMatrix NOTHING = {{0}, ZERO_EXPONENT}, ONE = {{1, 0, 0, 1}, 0};

/* Where a point and a jump begin in the orbit's table. A jump follows the pair of points at its middle. */
INLINE size_t pointIndex(int point) { return (size_t)(point >> 1) * PAIR + (point & 1) * POINT; }
INLINE size_t jumpIndex(int start, int steps) { return (size_t)((start + steps / 2) >> 1) * PAIR + 2 * POINT; }

/* Returns a b + c, with the exponent at which the magnitudes of its entries add up to between 1 and 2. */
INLINE WideMatrix wideTimesPlus(WideMatrix a, WideMatrix b, WideMatrix c) {
  const double own = greater(ZERO_EXPONENT, a.exponent + b.exponent), exponent = greater(own, c.exponent);
  const double keep = twoTo(own - exponent), add = twoTo(c.exponent - exponent), *m = a.matrix, *n = b.matrix;
  double sum = 0;
  for (int at = 0; at < 4; at++)
    sum += fabs(c.matrix[at] = (m[at & 2] * n[at & 1] + m[at | 1] * n[2 + (at & 1)]) * keep + c.matrix[at] * add);
  const double shift = floorLog2Of(sum);
  for (int at = 0; at < 4; at++) c.matrix[at] *= twoTo(-shift);
  c.exponent = exponent + shift;
  return c;
}

/* log2 of a matrix's norm, too high by up to 0.05. */
INLINE double normLog2(WideMatrix wide) {
  const double a = wide.matrix[0], b = wide.matrix[1], c = wide.matrix[2], d = wide.matrix[3];
  const double reach = (sqrt((a + d) * (a + d) + (c - b) * (c - b)) + sqrt((a - d) * (a - d) + (c + b) * (c + b))) / 2;
  return reach > 0 ? greater(ZERO_EXPONENT, roughLog2Of(reach * reach) / 2 + 0.05 + wide.exponent) : ZERO_EXPONENT;
}

/* The derivative of one step from a point: p w^(p-1) with w = fold(Z), and the signs of the folds. */
static WideMatrix derivativeAt(const double *point, Formula f) {
  const double signX = f.foldsX && point[POINT_FOLDS] < 0 ? -1 : 1,
               signY = (f.foldsY && point[POINT_FOLDS + 2] < 0) != f.conjugates ? -1 : 1;
  const double signRe = f.foldsRe && point[POINT_RAISED] < 0 ? -1 : 1,
               signIm = f.foldsIm && point[POINT_RAISED + 2] < 0 ? -1 : 1;
  double x = f.power, y = 0;
  for (int done = 1; done < f.power; done++) {
    const double next = x * signX * point[0] - y * signY * point[1];
    y = x * signY * point[1] + y * signX * point[0], x = next;
  }
  return (WideMatrix){{signRe * x * signX, -signRe * y * signY, signIm * y * signX, signIm * x * signY},
                      greater(ZERO_EXPONENT, (f.power - 1) * point[POINT_EXPONENT])};
}

/* A jump, laid out as in the table. */
typedef struct {
  WideMatrix a, b;
  /* log2 of the largest δ and δc for which it is valid. */
  double reach, dcReach;
} Jump;
_Static_assert(sizeof(Jump) == JUMP * sizeof(double), "a jump is copied to and from the table");

INLINE double least(double a, double b) { return a < b ? a : b; }

/* The jump of one step from a point. Its reach is the least of three rooms, each a log2: δ must cross no fold, stay
 * small beside Z, and not escape. The first has 2 bits to spare, and the last 4. */
static Jump stepAsJump(const Exact *e, int index) {
  const double *point = e->table + pointIndex(index);
  const Formula f = e->formula;
  const WideMatrix a = derivativeAt(point, f);
#define ROOM_AT(folds, field) (folds ? point[field + 1] : -ZERO_EXPONENT)
  double foldRoom = least(ROOM_AT(f.foldsX, POINT_FOLDS), ROOM_AT(f.foldsY, POINT_FOLDS + 2));
  /* These folds come after the power, which has stretched δ by then. */
  if (f.foldsRe || f.foldsIm)
    foldRoom =
        least(foldRoom, least(ROOM_AT(f.foldsRe, POINT_RAISED), ROOM_AT(f.foldsIm, POINT_RAISED + 2)) - normLog2(a));
#undef ROOM_AT
  const double curveRoom = point[POINT_EXPONENT] + e->toleranceLog2 - JUMP_DISTANCE_LOG2;
  const bool isOpen = point[POINT_MARGIN] > 0 && index != e->firstLast && point[POINT_EXPONENT] > ZERO_EXPONENT;
  return (Jump){a, ONE, isOpen ? least(least(curveRoom, foldRoom - 2), point[POINT_MARGIN + 1] - 4) : ZERO_EXPONENT,
                -ZERO_EXPONENT};
}

/* The jump that takes `first` and then `second`. */
static Jump join(Jump first, Jump second) {
  return (Jump){wideTimesPlus(second.a, first.a, NOTHING), wideTimesPlus(second.a, first.b, second.b),
                least(first.reach, second.reach - normLog2(first.a)),
                least(least(first.dcReach, second.dcReach), second.reach - normLog2(first.b))};
}

/* Writes the jumps that end at the last point: one of LEAST_JUMP steps, and then each of twice the length that fits. */
static void addJumps(const Exact *e) {
  const int last = e->last;
  if (last == 1 || (last - 1) % LEAST_JUMP != 0) return;
  Jump jump = stepAsJump(e, last - LEAST_JUMP), before;
  for (int point = last - LEAST_JUMP + 1; point < last; point++) jump = join(jump, stepAsJump(e, point));
  for (int steps = LEAST_JUMP;; steps *= 2) {
    memcpy(e->table + jumpIndex(last - steps, steps), &jump, sizeof jump);
    if ((last - 1) % (2 * steps) != 0) return;
    memcpy(&before, e->table + jumpIndex(last - 2 * steps, steps), sizeof before);
    jump = join(before, jump);
  }
}
