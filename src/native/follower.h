/* The moves of samples along a reference orbit of any formula: a step, a run of jumps, or a stride.
 *
 * A stride is several steps without the exponents, where doubles have the range. */
#pragma once
#include "plain.h"

/* A lane has to be rebased once |z|^p has fallen 2 to the first power under |δ|^p. It can be where |z| is within 2 to
 * the second of |δ|, or 2 to the third of its derivative. */
enum { MUST_REBASE_BITS = 8, MAY_REBASE_BITS = 4, MAY_LOSE_BITS = 26 };

typedef struct {
  Moving state;
  Vector exponent;
  /* z in units of 2^level, and Z and δ's shares of it. */
  Complex z;
  Vector level, own, share, sizeLog2, deltaLog2, slopeLog2;
} Followers;

INLINE const double *pointAt(const Track *track, int point) {
  return track->table + (size_t)(point >> 1) * PAIR + (point & 1) * POINT;
}
INLINE const double *leapAt(const Track *track, int start, int steps) {
  return track->table + (size_t)((start + steps / 2) >> 1) * PAIR + 2 * POINT;
}

INLINE void locateFollowers(Followers *f, const double *point) {
  f->level = larger(f->exponent, all(point[POINT_EXPONENT]));
  f->own = powerOfTwo(point[POINT_EXPONENT] - f->level), f->share = powerOfTwo(f->exponent - f->level);
  f->z =
      (Complex){mulAdd(f->state.z.x, f->share, f->own * point[0]), mulAdd(f->state.z.y, f->share, f->own * point[1])};
  f->sizeLog2 = mulAdd(roughLog2(normOf(f->z)), all(0.5), f->level);
  f->deltaLog2 = mulAdd(roughLog2(normOf(f->state.z)), all(0.5), f->exponent);
  f->slopeLog2 = mulAdd(roughLog2(steepnessOf(f->state)), all(0.5), f->exponent);
}

INLINE Mask isOutside(const Followers *f, const double *point) {
  const Complex d = f->state.z;
  const Vector along = mulAdd(d.x, all(point[0]), d.y * point[1]) * powerOfTwo(all(point[POINT_EXPONENT] + 1));
  const Vector margin = point[POINT_MARGIN] * powerOfTwo(point[POINT_MARGIN + 1] - f->exponent);
  return ~atMost(mulAdd(normOf(d), powerOfTwo(f->exponent), along), margin);
}

INLINE Moving asZ(const Followers *f, Vector unit) {
  const Vector share = powerOfTwo(larger(all(-300), f->exponent - unit));
  return (Moving){scaled(f->z, powerOfTwo(f->level - unit)), scaled(f->state.right, share), scaled(f->state.up, share)};
}

INLINE void addMoving(Followers *f, Vector own, Moving other, double otherUnit) {
  const Vector unit = larger(own, all(otherUnit)), keep = powerOfTwo(own - unit), gain = powerOfTwo(otherUnit - unit);
  EACH_PART(part) PART(f->state, part) = mulAdd(PART(f->state, part), keep, PART(other, part) * gain);
  const Vector shift = exponentOf(boundOf(f->state.z) + boundOf(f->state.right) + boundOf(f->state.up));
  const Vector factor = powerOfTwo(-shift);
  EACH_PART(part) PART(f->state, part) *= factor;
  f->exponent = larger(all(ZERO_EXPONENT / 2), unit + shift);
}

/* Makes `delta` |F + δ| - |F|. Returns the sign of F + δ. */
INLINE Bits fold(Vector *delta, const double *wide, Vector unit) {
  const Bits sign = (Bits)all(wide[0]) & SIGN_BIT;
  const Vector size = fabs(wide[0]) * powerOfTwo(wide[1] - unit), own = flipped(*delta, sign), sum = size + own;
  *delta = choose(atMost(all(0), sum), own, -(size + sum));
  return sign ^ ((Bits)sum & SIGN_BIT);
}

INLINE Vector stepTracked(const Sheet *sheet, int power, Followers *f, const double *point) {
  Complex a = scaled(allAt(point), f->own), d = f->state.z;
  Bits signX = {0}, signY = {0}, signReal = {0};
  if (sheet->foldsInput) {
    signX = fold(&d.x, point + POINT_FOLDS, f->exponent), signY = fold(&d.y, point + POINT_FOLDS + 2, f->exponent);
    a = (Complex){absolute(a.x), absolute(a.y)};
  }
  if (sheet->conjugates) a.y = -a.y, d.y = -d.y, signY ^= SIGN_BIT;
  const Complex w = {mulAdd(d.x, f->share, a.x), mulAdd(d.y, f->share, a.y)};
  Complex lower = w, sum = {a.x + w.x, a.y + w.y};
  for (int done = 2; done < power; done++) lower = times(lower, w), sum = timesPlus(sum, a, lower);
  d = times(d, sum), lower = scaled(lower, all(power));
  const Vector unit = mulAdd(f->level, all(power - 1), f->exponent);
  if (sheet->foldsReal) signReal = fold(&d.x, point + POINT_FOLDS, unit);
  f->state = (Moving){d, turnColumn(f->state.right, signX, signY, lower, signReal),
                      turnColumn(f->state.up, signX, signY, lower, signReal)};
  return unit;
}

INLINE Moving timesMatrix(const double *m, Moving s) {
  UNROLLED for (int part = 0; part < 6; part += 2) {
    const Vector x = PART(s, part), y = PART(s, part + 1);
    PART(s, part) = mulAdd(x, all(m[0]), y * m[1]), PART(s, part + 1) = mulAdd(x, all(m[2]), y * m[3]);
  }
  return s;
}

/* What stays the same while some samples are followed. */
typedef struct {
  const Sheet *sheet;
  const Track *track;
  /* δc and its moves, in units of 2^driveUnit and of 1. */
  Moving drive, plainDrive;
  Vector driveLog2;
  double driveUnit, plainLog2, slack;
  /* The squares of 2 to the last two. */
  double plainSquared, slackSquared;
} Course;

INLINE Course courseOf(const Sheet *sheet, const Track *track, double *const *records, int count) {
  Course c = {sheet, track, .drive = driveOfLanes(sheet, records, count, true)};
  c.driveUnit = sheet->julia ? ZERO_EXPONENT : sheet->unit;
  c.driveLog2 = exponentOf(boundOf(c.drive.z) + boundOf(c.drive.right) + boundOf(c.drive.up)) + c.driveUnit;
  EACH_PART(part) PART(c.plainDrive, part) = PART(c.drive, part) * (sheet->julia ? 0 : sheet->scale);
  c.plainLog2 = sheet->shortcuts ? (double)PLAIN_POWER_LOG2 / sheet->power : INFINITY;
  c.slack = (double)MUST_REBASE_BITS / sheet->power;
  c.plainSquared = exp2(2 * c.plainLog2), c.slackSquared = exp2(2 * c.slack);
  return c;
}

INLINE bool mayLeap(const Track *track, int point, int length) {
  return ((point - 1) & (length - 1)) == 0 && point + length <= track->last;
}

/* Takes the longest jump that is accurate enough for all live lanes, for as long as there is one. Returns the steps. */
INLINE int leap(const Course *c, int start, Followers *f, Mask live) {
  const Vector room = larger(f->deltaLog2 - f->slopeLog2 - LEAP_DISTANCE_LOG2, all(0)) + 2;
  const Vector driveReach = c->driveLog2 + room;
  for (int point = start;;) {
    const Vector reach = f->exponent + room;
    const double *longest = NULL;
    int length = LEAST_LEAP;
    for (; mayLeap(c->track, point, length); length *= 2) {
      const double *next = leapAt(c->track, point, length);
      const Vector driveBound = larger(all(next[LEAP_DRIVE_REACH]), all(ZERO_EXPONENT / 2));
      if (lanesOf(live & (atMost(all(next[LEAP_REACH]), reach) | atMost(driveBound, driveReach)))) break;
      longest = next;
    }
    if (!longest) return point - start;
    const double *a = longest + LEAP_A, *b = longest + LEAP_B;
    f->state = timesMatrix(a, f->state);
    addMoving(f, f->exponent + a[4], timesMatrix(b, c->drive), c->driveUnit + b[4]);
    point += length / 2;
  }
}

/* A stride starts from a δ over 2 to the first power, passes only points over 2 to the second, and ends at a look where
 * the derivative has fallen under 2 to the first. */
enum { STRIDE_DELTA_LOG2 = -256, STRIDE_POINT_LOG2 = -8, LONGEST_STRIDE = 64 };

/* Steps on to the first point where more than a plain look may be due. Returns the steps. */
INLINE int strideAt(const Course *c, int power, int start, uint64_t iteration, Followers *f, Resolving *r, Mask live) {
  const Track *track = c->track;
  const int end = start < track->firstLast ? track->firstLast : track->last;
  Followers plain = {.share = all(1), .own = powerOfTwo(all(pointAt(track, start)[POINT_EXPONENT]))};
  const Vector scale = powerOfTwo(f->exponent);
  EACH_PART(part) PART(plain.state, part) = PART(f->state, part) * scale;
  int point = start, passed = start;
  for (;;) {
    stepTracked(c->sheet, power, &plain, pointAt(track, point));
    EACH_PART(part) PART(plain.state, part) += PART(c->plainDrive, part);
    const double *next = pointAt(track, ++point);
    plain.own = powerOfTwo(all(next[POINT_EXPONENT]));
    const Complex d = plain.state.z;
    const Vector size = squaredLength(mulAdd(plain.own, all(next[0]), d.x), mulAdd(plain.own, all(next[1]), d.y));
    const Vector delta = normOf(d);
    if (point == end || next[POINT_EXPONENT] < STRIDE_POINT_LOG2 || !lanesOf(live & atMost(delta, size)) ||
        lanesOf(live & (atMost(size * c->slackSquared, delta) | atMost(all(4 - BRINK), size))))
      break;
    if (mayLeap(track, point, LEAST_LEAP) &&
        !lanesOf(live & atMost(powerOfTwo(all(floor(2 * leapAt(track, point, LEAST_LEAP)[LEAP_REACH] - 6))), delta)))
      break;
    if (++iteration % LOOK_STEPS != 0) continue;
    const Vector steepness = steepnessOf(plain.state);
    const Mask isOdd = atMost(all(c->plainSquared), steepness) | atMost(all(1), r->share) |
                       atMost(steepness, powerOfTwo(all(2 * STRIDE_DELTA_LOG2)));
    if (point - start >= LONGEST_STRIDE || lanesOf(live & isOdd)) break;
    if (!(c->sheet->grain > 0)) continue;
    passSteps(r, point - passed), passed = point;
    look(r, c->sheet, live, biasedLog2(size), biasedLog2(steepness), LOG2_BIAS);
    isInThicket(r);
  }
  passSteps(r, point - passed);
  f->state = plain.state;
  addMoving(f, all(0), c->drive, ZERO_EXPONENT);
  return point - start;
}

/* Jumps, or else a stride, or else a step. Returns the steps. */
INLINE int move(const Course *c, int point, double iteration, Followers *f, Resolving *r, Mask live) {
  const int power = c->sheet->power, leapt = c->sheet->shortcuts ? leap(c, point, f, live) : 0;
  const double *at = pointAt(c->track, point);
  if (!leapt && at[POINT_EXPONENT] >= STRIDE_POINT_LOG2 && !lanesOf(live & atMost(f->exponent, all(STRIDE_DELTA_LOG2))))
    return power == 2   ? strideAt(c, 2, point, iteration, f, r, live)
           : power == 3 ? strideAt(c, 3, point, iteration, f, r, live)
                        : strideAt(c, power, point, iteration, f, r, live);
  if (!leapt) addMoving(f, stepTracked(c->sheet, power, f, at), c->drive, c->driveUnit);
  passSteps(r, leapt ? leapt : 1);
  return leapt ? leapt : 1;
}
