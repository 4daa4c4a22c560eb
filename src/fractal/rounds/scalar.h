/* The innermost loop of a costly picture: long runs of steps with a scalar derivative,
 *
 *   z <- fold(fold(z)^p) + c,  |d|² <- |p z^(p-1)|² |d|² + addend²
 *
 * This file and lanes.h together are the twin of `advanceScalar` in scalar.ts. That function updates the resolving
 * count every CHECK_STEPS steps. Here a step only notes the peak of |d|² / |z|², and the update is put off until a lane
 * escapes or its share has risen noticeably, so that all that the loop needs stays in registers. */
#pragma once
#include "step.h"

/* The vectors that are stepped at once. Each needs four registers, of which x86 has 16 before AVX-512. */
#if defined(__x86_64__) && !defined(__AVX512F__)
enum { SCALAR_CHAINS = 3 };
#else
enum { SCALAR_CHAINS = 4 };
#endif

/* A step of power 2 or 3 without folds, which takes fewer multiplications than `step`. `size` is |z|². For power 2, the
 * arguments hold 2z and 2c in place of z and c. */
INLINE State stepUnfolded(State z, Vector size, Vector cx, Vector cy, Vector addend, int power, bool conjugates) {
  const Vector yy = z.y * z.y, factor = power == 2 ? z.x : mulSub(yy, all(4), 3 * size);
  const Vector y = (conjugates ? mulSub : mulAdd)(factor, z.y, cy);
  if (power == 2) return (State){mulAdd(size, all(0.5), cx - yy), y, mulAdd(size, z.dx, addend), z.dy};
  return (State){mulAdd(mulSub(yy, all(4), size), z.x, cx), y, mulAdd((3 * size) * (3 * size), z.dx, addend), z.dy};
}

/* A lane's share may rise by this much before the run stops for a check. */
#define UNSEEN_SHARE 0.125

/* Takes CHECK_STEPS at a time, up to `most` steps, until a `live` lane escapes or its share rises by over UNSEEN_SHARE.
 * Returns the steps taken. */
INLINE int runUncheckedAs(const Sheet *sheet, State *kept, Resolving *r, const Vector *givenX, const Vector *givenY,
                          Lanes live, int most, Kind kind, bool isUnfolded, bool conjugates) {
  const Thresholds thresholds = sheet->thresholds;
  const double scale = isUnfolded && kind.power == 2 ? 2 : 1,
               pixelLog2 = roughLog2(all(sheet->pixelSide * sheet->pixelSide))[0];
  const Vector addend = all(addendFor(sheet, kind));
  /* Corrects a peak for the scale of z, as a bit pattern. */
  const Bits unscale = (Bits)all(scale * scale);
  State z[SCALAR_CHAINS];
  Vector cx[SCALAR_CHAINS], cy[SCALAR_CHAINS];
  /* These are needed only once in CHECK_STEPS, and must not take registers. */
  volatile Bits peak[SCALAR_CHAINS], peakLimit[SCALAR_CHAINS];
  volatile Vector recent[SCALAR_CHAINS], outlived[SCALAR_CHAINS];
  EACH_CHAIN(k, SCALAR_CHAINS) {
    /* Lanes that are not live get z = c = 0, so that they never escape. */
    const Mask isLive = maskOf(live >> (k * LANES));
    const Vector factor = choose(isLive, all(scale), all(0));
    z[k] = (State){choose(isLive, kept[k].x * scale, all(0)), choose(isLive, kept[k].y * scale, all(0)), kept[k].dx,
                   all(0)};
    cx[k] = givenX[k] * factor, cy[k] = givenY[k] * factor, recent[k] = outlived[k] = all(0);
    /* `peakLimit` is the peak at which a lane's share would have risen by UNSEEN_SHARE. */
    const Vector near = mulAdd(r[k].share + UNSEEN_SHARE, all(2 * (thresholds.to - thresholds.from)),
                               all(2 * thresholds.from - pixelLog2));
    peakLimit[k] =
        (Bits)choose(isLive & ~atMost(all(1), r[k].share), (Vector)((Bits)roughPower(near) - unscale), all(INFINITY));
    peak[k] = (Bits){0} + NO_PEAK;
  }
  int steps = 0;
  for (bool needsCheck = false; steps < most && !needsCheck; steps += CHECK_STEPS) {
    /* `recent` is |d|² at the last check, and `outlived` the largest at any check before that. */
    EACH_CHAIN(k, SCALAR_CHAINS) outlived[k] = larger(recent[k], outlived[k]), recent[k] = z[k].dx;
    /* Take the steps, and note their peak. */
    Bits lately[SCALAR_CHAINS];
    UNROLLED for (int n = 0; n < CHECK_STEPS; n++) EACH_CHAIN(k, SCALAR_CHAINS) {
      const Vector size = squaredLength(z[k].x, z[k].y);
      const Bits near = (Bits)z[k].dx - (Bits)size;
      lately[k] = n > 1 ? roughlyLarger(near, lately[k]) : near;
      z[k] = isUnfolded ? stepUnfolded(z[k], size, cx[k], cy[k], addend, kind.power, conjugates)
                        : step(sheet, z[k], cx[k], cy[k], addend, kind);
    }
    /* Stop if a lane has escaped or passed its limit. */
    Mask isUneventful = ~maskOf(0);
    EACH_CHAIN(k, SCALAR_CHAINS) {
      /* x and y are swapped so that the compiler does not keep this for the next step, and run out of registers. */
      const Vector size = squaredLength(z[k].y, z[k].x);
      const Bits near = roughlyLarger((Bits)z[k].dx - (Bits)size, lately[k]);
      peak[k] = roughlyLarger(near, peak[k]);
      isUneventful &= atMost(size, all(4 * scale * scale)) & ~isAbove(near, peakLimit[k]);
    }
    needsCheck = lanesOf(isUneventful) != firstLanes(LANES);
  }
  /* Undo the scale, and hand the results back. */
  EACH_CHAIN(k, SCALAR_CHAINS) {
    /* A lane that is not live may have escaped in an earlier call, and is then still to be settled from what it had. */
    const Mask isLive = maskOf(live >> (k * LANES));
    kept[k] =
        (State){choose(isLive, z[k].x / scale, kept[k].x), choose(isLive, z[k].y / scale, kept[k].y), z[k].dx, all(0)};
    r[k].peak = roughlyLarger(peak[k] + (unscale - (Bits)all(1)), r[k].peak);
    const Vector steepest = larger(slopeLog2Of(sheet, biasedLog2(outlived[k]), LOG2_BIAS), r[k].steepest);
    r[k].steepest = choose(isLive, steepest, r[k].steepest);
    r[k].recent = slopeLog2Of(sheet, biasedLog2(recent[k]), LOG2_BIAS);
  }
  return steps;
}

/* Runs the variant of `runUncheckedAs` that suits the formula, and returns its steps. This is never inlined, so that
 * nothing else competes for its registers. */
__attribute__((noinline)) static int runUnchecked(const Sheet *given, State *z, Resolving *r, const Vector *cx,
                                                  const Vector *cy, Lanes live, int most, int power) {
  const Sheet own = *given;
  const Formula f = own.formula;
#define RUN(p, ...) runUncheckedAs(&own, z, r, cx, cy, live, most, (Kind){.power = p, .scalar = true}, __VA_ARGS__)
  if (power <= 2 && own.stopsInThickets) return power && f.conjugates ? RUN(2, true, true) : RUN(2, true, false);
  if (power == 3 && own.stopsInThickets && !f.conjugates) return RUN(3, true, false);
  return power == 2 ? RUN(2, false, false) : RUN(power, false, false);
#undef RUN
}
