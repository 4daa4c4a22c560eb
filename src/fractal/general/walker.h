/* Perturbation for any formula, in vectors: the twin of walker.ts. With z = Z + δ and the power p, a step is
 *
 *   δ <- |Z + δ| - |Z| in each folded part,  δ <- δ (z^(p-1) + z^(p-2) Z + ... + Z^(p-1)),  δ <- δ + δc
 *
 * A move here is a step, a run of jumps, or a stride. A stride is several steps without separate exponents, where
 * doubles have the range for that. */
#pragma once
#include "direct.h"
#include "jumps.h"

/* A lane has to be rebased once |z|^p is MUST_REBASE_BITS under |δ|^p. It may be rebased along with others if |z| is at
 * most MAY_REBASE_BITS over |δ|, or at most MAY_LOSE_BITS over its derivative. */
enum { MUST_REBASE_BITS = 8, MAY_REBASE_BITS = 4, MAY_LOSE_BITS = 26 };

typedef struct {
  /* δ and its derivatives, in units of 2^exponent. */
  MatrixState state;
  Vector exponent;
  /* z, in units of 2^level, the larger of the exponents of Z and δ. `own` and `share` are the factors that bring Z and
   * δ to those units. The last three are log2 of |z|, |δ| and |d|. */
  Complex z;
  Vector level, own, share, sizeLog2, deltaLog2, slopeLog2;
} Walkers;

INLINE const double *pointAt(const GeneralOrbit *orbit, int point) { return orbit->table + pointIndex(point); }
INLINE const double *jumpAt(const GeneralOrbit *orbit, int start, int steps) {
  return orbit->table + jumpIndex(start, steps);
}

/* Computes all fields from `z` on, for walkers that stand at this point. */
INLINE void locateWalkers(Walkers *w, const double *point) {
  w->level = larger(w->exponent, all(point[POINT_EXPONENT]));
  w->own = powerOfTwo(point[POINT_EXPONENT] - w->level), w->share = powerOfTwo(w->exponent - w->level);
  w->z =
      (Complex){mulAdd(w->state.z.x, w->share, w->own * point[0]), mulAdd(w->state.z.y, w->share, w->own * point[1])};
  w->sizeLog2 = mulAdd(roughLog2(normOf(w->z)), all(0.5), w->level);
  w->deltaLog2 = mulAdd(roughLog2(normOf(w->state.z)), all(0.5), w->exponent);
  w->slopeLog2 = mulAdd(roughLog2(steepnessOf(w->state)), all(0.5), w->exponent);
}

/* The lanes with |z| > 2, tested as 2 Z·δ + |δ|² > 4 - |Z|² so that a tiny δ counts. */
INLINE Mask isOutside(const Walkers *w, const double *point) {
  const Complex d = w->state.z;
  const Vector along = mulAdd(d.x, all(point[0]), d.y * point[1]) * powerOfTwo(all(point[POINT_EXPONENT] + 1));
  const Vector margin = point[POINT_MARGIN] * powerOfTwo(point[POINT_MARGIN + 1] - w->exponent);
  return ~atMost(mulAdd(normOf(d), powerOfTwo(w->exponent), along), margin);
}

/* Returns z and its derivatives in units of 2^unit. Their factor is at least 2^-300, so that their squares are not
 * 0. */
INLINE MatrixState asZ(const Walkers *w, Vector unit) {
  const Vector share = powerOfTwo(larger(all(-300), w->exponent - unit));
  return (MatrixState){scaled(w->z, powerOfTwo(w->level - unit)), scaled(w->state.right, share),
                       scaled(w->state.up, share)};
}

/* Sets the state to state 2^own + other 2^otherUnit, with the exponent at which it is about 1. */
INLINE void addMoving(Walkers *w, Vector own, MatrixState other, double otherUnit) {
  const Vector unit = larger(own, all(otherUnit)), keep = powerOfTwo(own - unit), gain = powerOfTwo(otherUnit - unit);
  EACH_PART(part) PART(w->state, part) = mulAdd(PART(w->state, part), keep, PART(other, part) * gain);
  const Vector shift = exponentOf(boundOf(w->state.z) + boundOf(w->state.right) + boundOf(w->state.up));
  const Vector factor = powerOfTwo(-shift);
  EACH_PART(part) PART(w->state, part) *= factor;
  w->exponent = larger(all(ZERO_EXPONENT / 2), unit + shift);
}

/* Replaces `delta` by |F + δ| - |F| ("diffabs"), for the number F at `wide`. Returns the sign of F + δ. */
INLINE Bits fold(Vector *delta, const double *wide, Vector unit) {
  const Bits sign = (Bits)all(wide[0]) & SIGN_BIT;
  const Vector size = fabs(wide[0]) * powerOfTwo(wide[1] - unit), own = flipped(*delta, sign), sum = size + own;
  *delta = choose(atMost(all(0), sum), own, -(size + sum));
  return sign ^ ((Bits)sum & SIGN_BIT);
}

/* Takes one step, all but adding δc. Returns the exponent of the units in which it leaves the state. */
INLINE Vector stepWalkers(const Sheet *sheet, int power, Walkers *w, const double *point) {
  Complex a = scaled(allAt(point), w->own), d = w->state.z;
  const Formula f = sheet->formula;
  Signs signs = {0};
  if (f.foldsX) signs.x = fold(&d.x, point + POINT_FOLDS, w->exponent), a.x = absolute(a.x);
  if (f.foldsY) signs.y = fold(&d.y, point + POINT_FOLDS + 2, w->exponent), a.y = absolute(a.y);
  if (f.conjugates) a.y = -a.y, d.y = -d.y, signs.y ^= SIGN_BIT;
  const Complex z = {mulAdd(d.x, w->share, a.x), mulAdd(d.y, w->share, a.y)};
  Complex lower = z, sum = {a.x + z.x, a.y + z.y};
  for (int done = 2; done < power; done++) lower = times(lower, z), sum = timesPlus(sum, a, lower);
  d = times(d, sum), lower = scaled(lower, all(power));
  const Vector unit = mulAdd(w->level, all(power - 1), w->exponent);
  if (f.foldsRe) signs.re = fold(&d.x, point + POINT_RAISED, unit);
  if (f.foldsIm) signs.im = fold(&d.y, point + POINT_RAISED + 2, unit);
  w->state = (MatrixState){d, multiplyColumn(w->state.right, signs, lower), multiplyColumn(w->state.up, signs, lower)};
  return unit;
}

INLINE MatrixState timesMatrix(const double *m, MatrixState s) {
  UNROLLED for (int part = 0; part < 6; part += 2) {
    const Vector x = PART(s, part), y = PART(s, part + 1);
    PART(s, part) = mulAdd(x, all(m[0]), y * m[1]), PART(s, part + 1) = mulAdd(x, all(m[2]), y * m[3]);
  }
  return s;
}

/* What stays the same while some samples are followed. */
typedef struct {
  const Sheet *sheet;
  const GeneralOrbit *orbit;
  /* δc and its derivatives: in units of 2^addendUnit, and as plain doubles. */
  MatrixState addend, directAddend;
  Vector addendLog2;
  /* A sample can go on in doubles once its derivative has passed 2^directLog2. It has to be rebased once |z| is `slack`
   * bits under |δ|. */
  double addendUnit, directLog2, slack;
  /* 2^(2 directLog2) and 2^(2 slack), for comparisons of squared lengths. */
  double directSquared, slackSquared;
} WalkConstants;

/* From this log2 of its derivative on, a sample can go on in doubles. */
INLINE double directLog2Of(const Sheet *sheet) {
  const double power = sheet->formula.power;
  return sheet->isPicture ? fmax(DIRECT_SLOPE_LOG2, PICTURE_POWER_LOG2 / power) : DIRECT_POWER_LOG2 / power;
}

/* Returns the constants for the samples of these records. */
INLINE WalkConstants courseOf(const Sheet *sheet, const GeneralOrbit *orbit, double *const *records, int count) {
  WalkConstants c = {sheet, orbit, .addend = addendOfLanes(sheet, records, count, true)};
  c.addendUnit = sheet->julia ? ZERO_EXPONENT : sheet->unit;
  c.addendLog2 = exponentOf(boundOf(c.addend.z) + boundOf(c.addend.right) + boundOf(c.addend.up)) + c.addendUnit;
  EACH_PART(part) PART(c.directAddend, part) = PART(c.addend, part) * (sheet->julia ? 0 : sheet->scale);
  c.directLog2 = sheet->shortcuts ? directLog2Of(sheet) : INFINITY;
  c.slack = (double)MUST_REBASE_BITS / sheet->formula.power;
  c.directSquared = exp2(2 * c.directLog2), c.slackSquared = exp2(2 * c.slack);
  return c;
}

/* Whether the table has a jump of this length from this point. */
INLINE bool mayJump(const GeneralOrbit *orbit, int point, int length) {
  return ((point - 1) & (length - 1)) == 0 && point + length <= orbit->last;
}

/* Takes the longest jump that is accurate enough for all live lanes, for as long as there is one. Returns the steps. */
INLINE int jump(const WalkConstants *c, int start, Walkers *w, Mask live) {
  /* The bits by which δ and δc have to stay under the reach. Far from the reference it takes more. */
  const Vector room = larger(w->deltaLog2 - w->slopeLog2 - JUMP_DISTANCE_LOG2, all(0)) + 2;
  const Vector dcReach = c->addendLog2 + room;
  for (int point = start;;) {
    const Vector reach = w->exponent + room;
    const double *longest = NULL;
    int length = LEAST_JUMP;
    for (; mayJump(c->orbit, point, length); length *= 2) {
      const double *next = jumpAt(c->orbit, point, length);
      const Vector addendBound = larger(all(next[JUMP_DC_REACH]), all(ZERO_EXPONENT / 2));
      if (lanesOf(live & (atMost(all(next[JUMP_REACH]), reach) | atMost(addendBound, dcReach)))) break;
      longest = next;
    }
    if (!longest) return point - start;
    const double *a = longest + JUMP_A, *b = longest + JUMP_B;
    w->state = timesMatrix(a, w->state);
    addMoving(w, w->exponent + a[4], timesMatrix(b, c->addend), c->addendUnit + b[4]);
    /* `length` is now twice that of the jump taken. */
    point += length / 2;
  }
}

/* A stride starts from a δ over 2^STRIDE_DELTA_LOG2, and ends at a check if the derivative has fallen under that. It
 * passes only points with |Z| over 2^STRIDE_POINT_LOG2. */
enum { STRIDE_DELTA_LOG2 = -256, STRIDE_POINT_LOG2 = -8, LONGEST_STRIDE = 64 };

/* Takes a stride, up to the first point where more than a plain check may be due. Returns the steps taken. */
INLINE int strideAt(const WalkConstants *c, int power, int start, uint64_t iteration, Walkers *w, Resolving *r,
                    Mask live) {
  const GeneralOrbit *orbit = c->orbit;
  const int end = start < orbit->firstLast ? orbit->firstLast : orbit->last;
  Walkers plain = {.share = all(1), .own = powerOfTwo(all(pointAt(orbit, start)[POINT_EXPONENT]))};
  const Vector scale = powerOfTwo(w->exponent);
  EACH_PART(part) PART(plain.state, part) = PART(w->state, part) * scale;
  int point = start, passed = start;
  for (;;) {
    /* Step in plain doubles. */
    stepWalkers(c->sheet, power, &plain, pointAt(orbit, point));
    EACH_PART(part) PART(plain.state, part) += PART(c->directAddend, part);
    const double *next = pointAt(orbit, ++point);
    plain.own = powerOfTwo(all(next[POINT_EXPONENT]));
    const Complex d = plain.state.z;
    const Vector size = squaredLength(mulAdd(plain.own, all(next[0]), d.x), mulAdd(plain.own, all(next[1]), d.y));
    const Vector delta = normOf(d);
    if (c->sheet->thresholds.isEachStep && next[POINT_EXPONENT] >= STRIDE_POINT_LOG2)
      notePeak(r, size, steepnessOf(plain.state));
    /* End where the reference ends or is tiny, where rebasing is due, or near the escape circle. */
    if (point == end || next[POINT_EXPONENT] < STRIDE_POINT_LOG2 || !lanesOf(live & atMost(delta, size)) ||
        lanesOf(live & (atMost(size * c->slackSquared, delta) | atMost(all(4 - CIRCLE_MARGIN), size))))
      break;
    /* End where a jump is likely to be valid: every |δ| is 3 bits under its reach. */
    if (mayJump(orbit, point, LEAST_JUMP) &&
        !lanesOf(live & atMost(powerOfTwo(all(floor(2 * jumpAt(orbit, point, LEAST_JUMP)[JUMP_REACH] - 6))), delta)))
      break;
    if (++iteration % CHECK_STEPS != 0) continue;
    /* At a check, end if a lane can go on in doubles, has passed both thresholds, or has too small a derivative.
     * Otherwise update the resolving count, and with `endsInThicket` the bar. */
    const Vector steepness = steepnessOf(plain.state);
    const Mask isOdd = atMost(all(c->directSquared), steepness) | atMost(all(1), r->share) |
                       atMost(steepness, powerOfTwo(all(2 * STRIDE_DELTA_LOG2)));
    if (point - start >= LONGEST_STRIDE || lanesOf(live & isOdd)) break;
    if (!c->sheet->isPicture) continue;
    passSteps(r, point - passed), passed = point;
    updateResolving(r, c->sheet, live, biasedLog2(size), biasedLog2(steepness), LOG2_BIAS);
    endsInThicket(r, c->sheet);
  }
  passSteps(r, point - passed);
  /* Give the state an exponent again. The addend comes with ZERO_EXPONENT, so nothing is added. */
  w->state = plain.state;
  addMoving(w, all(0), c->addend, ZERO_EXPONENT);
  return point - start;
}

/* Takes a run of jumps if it can, or else a stride, or else one step. Returns the steps taken. */
INLINE int move(const WalkConstants *c, int point, double iteration, Walkers *w, Resolving *r, Mask live) {
  const int power = c->sheet->formula.power, jumped = c->sheet->shortcuts ? jump(c, point, w, live) : 0;
  const double *at = pointAt(c->orbit, point);
  if (!jumped && at[POINT_EXPONENT] >= STRIDE_POINT_LOG2 &&
      !lanesOf(live & atMost(w->exponent, all(STRIDE_DELTA_LOG2))))
    return power == 2   ? strideAt(c, 2, point, iteration, w, r, live)
           : power == 3 ? strideAt(c, 3, point, iteration, w, r, live)
                        : strideAt(c, power, point, iteration, w, r, live);
  if (!jumped) addMoving(w, stepWalkers(c->sheet, power, w, at), c->addend, c->addendUnit);
  passSteps(r, jumped ? jumped : 1);
  return jumped ? jumped : 1;
}
