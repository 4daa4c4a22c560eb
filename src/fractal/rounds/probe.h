/* Interior detection in plain doubles: the twin of probe.ts, which explains the mathematics. Each lane has a probe of
 * its own, and all lanes take the same kind of step. A lane is handled alone only when it ends a lap or passes near
 * 0. */
#pragma once
#include "step.h"
#include <complex.h>

enum { PROBE_CHAINS = 2, PROBE_LANES = PROBE_CHAINS * LANES };
/* The cost of a lane's step, counted in steps of the direct loop; and the most steps that are taken without a test. */
enum { PROBE_STEP_COST = 4, MOST_BLIND_STEPS = 4096 };

/* What a probe is doing: searching for a period, solving for the cycle, or measuring d ln λ / dc for the radius. With
 * conjugation it measures twice, along the real axis and upwards. */
typedef enum { SCOUTING, SOLVING, MEASURING, MEASURING_UP } Stage;

/* Where a lane stands: z and its derivative, the sum of d/z, and the steps left in this lap. While scouting,
 * `closest` is the least |z|² so far; otherwise it is 0. */
typedef struct {
  double x, y, dx, dy, sumX, sumY, addend, addendUp, left, closest;
} Lap;

typedef struct {
  double *probe;
  Stage stage;
  bool isScout, conjugates;
  int newtonSteps;
  double period, x, y, squaredRate;
  /* The state from which scouting resumes if this period fails, and the last lap of Newton's method. */
  Lap scout, last;
} Attempt;

typedef struct {
  Vector x[PROBE_CHAINS], y[PROBE_CHAINS], dx[PROBE_CHAINS], dy[PROBE_CHAINS], sumX[PROBE_CHAINS], sumY[PROBE_CHAINS];
  Vector addend[PROBE_CHAINS], addendUp[PROBE_CHAINS], left[PROBE_CHAINS], closest[PROBE_CHAINS], cx[PROBE_CHAINS],
      cy[PROBE_CHAINS];
} Laps;

INLINE Lap lapOf(const Laps *t, int lane) {
  return (Lap){LANE(t->x, lane),    LANE(t->y, lane),      LANE(t->dx, lane),     LANE(t->dy, lane),
               LANE(t->sumX, lane), LANE(t->sumY, lane),   LANE(t->addend, lane), LANE(t->addendUp, lane),
               LANE(t->left, lane), LANE(t->closest, lane)};
}

INLINE void setLap(Laps *t, int lane, Lap lap) {
  LANE(t->x, lane) = lap.x, LANE(t->y, lane) = lap.y, LANE(t->dx, lane) = lap.dx, LANE(t->dy, lane) = lap.dy;
  LANE(t->sumX, lane) = lap.sumX, LANE(t->sumY, lane) = lap.sumY, LANE(t->addend, lane) = lap.addend;
  LANE(t->addendUp, lane) = lap.addendUp;
  LANE(t->left, lane) = lap.left, LANE(t->closest, lane) = lap.closest;
}

INLINE double lengthOf(double x, double y) { return sqrt(x * x + y * y); }

INLINE double complex inverseOf(double x, double y) { return (x - I * y) * (1 / (x * x + y * y)); }

/* Moves u as `stepOf` in probe.ts says, and leaves the multiplier that it expects there as the derivative in `last`. */
INLINE void stepOf(Attempt *a, Lap lap) {
  const double complex slope = lap.dx + I * lap.dy, miss = lap.x - a->x + I * (lap.y - a->y);
  const double complex squared = (1 - slope) * (1 - slope) - 2 * slope * (lap.sumX + I * lap.sumY) * miss;
  const double x = creal(squared), y = cimag(squared), half = sqrt((lengthOf(x, y) + fabs(x)) / 2);
  const double rootX = x >= 0 ? half : fabs(y) / (2 * half), rootY = x >= 0 ? y / (2 * half) : copysign(half, y);
  const double complex step = 2 * miss * inverseOf(1 - lap.dx + rootX, rootY - lap.dy);
  a->x += creal(step), a->y += cimag(step);
  a->last = lap, a->last.dx = 1 - rootX, a->last.dy = -rootY;
}

/* Starts to solve for a cycle of this period. The first lap starts from z_1 = c. */
INLINE Lap startSolving(Attempt *a, double period) {
  if (a->conjugates && fmod(period, 2) == 1) period *= 2;
  a->stage = SOLVING, a->period = period, a->squaredRate = 0, a->newtonSteps = 0, a->last.dx = a->last.dy = INFINITY;
  a->x = a->probe[PROBE_CX], a->y = a->probe[PROBE_CY];
  return (Lap){a->x, a->y, 1, .left = period};
}

/* Gives the attempt's next lap, or one with no steps left once the probe has its answer. The multiplier λ is the
 * derivative of a lap. */
INLINE Lap nextLap(Attempt *a, Lap lap, double horizon) {
  /* This bound lies under the 8 at which `runLapsAs` ends a lap, so it catches every lane that ended for that. */
  const bool hasEscaped = !(lap.x * lap.x + lap.y * lap.y < 7);
  /* Scouting has passed near 0, so try the steps so far as the period. */
  if (a->stage == SCOUTING) {
    if (hasEscaped || lap.left == 0) return (Lap){0};
    a->scout = lap;
    return startSolving(a, horizon + 1 - lap.left);
  }
  /* Measuring gives the rate d ln λ / dc, and so the radius. 0.45 is the 1/2 of Koebe's bound, less a margin. */
  if (a->stage >= MEASURING) {
    const Lap last = a->last;
    const double complex move = (lap.dx + I * lap.dy) * inverseOf(1 - last.dx, -last.dy);
    const double complex rate = lap.sumX + I * lap.sumY + move * (last.sumX + I * last.sumY);
    a->squaredRate += hasEscaped ? INFINITY : creal(rate) * creal(rate) + cimag(rate) * cimag(rate);
    if (a->conjugates && a->stage++ == MEASURING) return (Lap){a->x, a->y, 0, .addendUp = 1, .left = a->period};
    const double multiplier = lengthOf(last.dx, last.dy), radius = -0.45 * log(multiplier) / sqrt(a->squaredRate);
    a->probe[PROBE_PERIOD] = a->period, a->probe[PROBE_RADIUS] = multiplier > 0 && radius > 0 ? radius : 0;
    return (Lap){0};
  }
  /* Solving: take a step of Newton's method. `surprise` is how far λ is from what the last step expected, `change` is
   * how far this step expects it to move, and `gap` is 1 - |λ| there. */
  const double surprise = lengthOf(lap.dx - a->last.dx, lap.dy - a->last.dy);
  stepOf(a, lap);
  const double gap = 1 - lengthOf(a->last.dx, a->last.dy), change = lengthOf(a->last.dx - lap.dx, a->last.dy - lap.dy);
  /* Give up on this period if the cycle clearly repels. */
  if (hasEscaped || !(gap > -1) || (change < -gap && surprise / 4 < -gap) || ++a->newtonSteps > NEWTON_STEPS) {
    a->stage = SCOUTING;
    return a->isScout ? a->scout : (Lap){0};
  }
  /* Go on until both are small beside the gap, which shows that the cycle attracts. */
  if (!(8 * change < gap && surprise < gap / 2)) return (Lap){a->x, a->y, 1, .left = a->period};
  /* With conjugation a real λ gives no disc, so only the sample itself is decided. */
  if (a->conjugates && fabs(a->last.dy) < gap / 4) return a->probe[PROBE_PERIOD] = a->period, (Lap){0};
  a->stage = MEASURING;
  return (Lap){a->x, a->y, 0, .addend = 1, .left = a->period};
}

/* Starts a probe, and returns its first lap. A probe that has no period tries 1, and then scouts. */
INLINE Lap startAttempt(Attempt *a, double *probe, double horizon, bool conjugates) {
  a->conjugates = conjugates;
  const double period = probe[PROBE_PERIOD], cx = probe[PROBE_CX], cy = probe[PROBE_CY];
  probe[PROBE_PERIOD] = probe[PROBE_RADIUS] = 0;
  a->probe = probe, a->isScout = !(period >= 1 && period <= HIGHEST_COUNT);
  a->scout = (Lap){cx, cy, 1, .left = horizon, .closest = cx * cx + cy * cy};
  return startSolving(a, a->isScout ? 1 : floor(period));
}

/* Adds (p - 1) d / z to the sums of chain k, and takes one step. The 1e-300 avoids a division by 0. */
INLINE void stepLaps(Laps *t, int k, int power, bool conjugates) {
  const Complex z = {t->x[k], t->y[k]}, d = {t->dx[k], t->dy[k]};
  const Bits sign = (Bits){0} + conjugates * SIGN_BIT;
  const Vector factor = roughInverse(mulAdd(z.x, z.x, mulAdd(z.y, z.y, all(1e-300)))) * (double)(power - 1);
  t->sumX[k] = mulAdd(mulAdd(d.x, z.x, d.y * z.y), factor, t->sumX[k]);
  t->sumY[k] = flipped(mulAdd(mulSub(d.x, z.y, d.y * z.x), factor, t->sumY[k]), sign);
  Complex lower = z;
  for (int done = 2; done < power; done++) lower = times(lower, z);
  const Complex top = timesPlus(lower, z, (Complex){t->cx[k], flipped(t->cy[k], sign)});
  const Complex slope = timesPlus(scaled(lower, all(power)), d, (Complex){t->addend[k], flipped(t->addendUp[k], sign)});
  t->x[k] = top.x, t->y[k] = flipped(top.y, sign), t->dx[k] = slope.x, t->dy[k] = flipped(slope.y, sign);
}

/* How many steps all lanes can take without a test: none while a lane is scouting, and otherwise all but the last of
 * the shortest lap. An escape during them shows afterwards. */
INLINE double blindSteps(const Laps *t, Lanes live) {
  Vector least = all(MOST_BLIND_STEPS);
  EACH_CHAIN(k, PROBE_CHAINS) {
    Vector own = choose(atMost(t->closest[k], all(0)), t->left[k] - 1, all(0));
    least = choose(maskOf(live >> (k * LANES)), smaller(own, least), least);
  }
  return -largestOf(-least);
}

/* Steps until a live lane ends its lap, escapes, or reaches a candidate for its period. Returns those lanes. */
INLINE Lanes runLapsAs(Laps *laps, Lanes live, double *steps, int power, bool conjugates) {
  Laps t = *laps;
  Lanes ended = 0;
  const int blind = (int)blindSteps(&t, live);
  for (int n = 0; n < blind; n++)
    EACH_CHAIN(k, PROBE_CHAINS) stepLaps(&t, k, power, conjugates);
  EACH_CHAIN(k, PROBE_CHAINS) t.left[k] -= blind;
  for (*steps += blind * __builtin_popcountll(live); !(ended & live); *steps += __builtin_popcountll(live)) {
    ended = 0;
    EACH_CHAIN(k, PROBE_CHAINS) {
      stepLaps(&t, k, power, conjugates);
      t.left[k] -= 1;
      Vector size = squaredLength(t.x[k], t.y[k]);
      Vector product = size * squaredLength(t.dx[k], t.dy[k]);
      for (int done = 2; done < power; done++) product *= size;
      Mask isCandidate =
          ~atMost(t.closest[k], size) & atMost(product, all((double)MOST_PRODUCT * MOST_PRODUCT / (power * power)));
      t.closest[k] = smaller(size, t.closest[k]);
      ended |= inChain(isCandidate | atMost(t.left[k], all(0)) | ~atMost(size, all(8)), k);
    }
  }
  *laps = t;
  return ended & live;
}

static Lanes runLaps(Laps *laps, Lanes live, double *steps, Formula f) {
  return f.power == 2 && !f.conjugates ? runLapsAs(laps, live, steps, 2, false)
                                       : runLapsAs(laps, live, steps, f.power, f.conjugates);
}

/* Writes into each probe its period and the radius of its disc, or the period 0 if it has failed. A scout searches for
 * `horizon` steps. Returns the steps spent. */
static double probeDirect(const Sheet *sheet, double *probes, int count, double horizon) {
  const Formula f = sheet->formula;
  Laps laps = {0};
  Attempt attempts[PROBE_LANES];
  Lanes live = 0, ended = firstLanes(PROBE_LANES);
  double steps = 0;
  horizon = ceil(horizon);
  for (int next = 0;; ended = runLaps(&laps, live, &steps, f)) {
    EACH_LANE(lane, ended) {
      Lap lap = live >> lane & 1 ? nextLap(attempts + lane, lapOf(&laps, lane), horizon) : (Lap){0};
      if (lap.left <= 0 && next < count) {
        double *probe = probes + PROBE * next++;
        LANE(laps.cx, lane) = probe[PROBE_CX], LANE(laps.cy, lane) = probe[PROBE_CY];
        lap = startAttempt(attempts + lane, probe, horizon, f.conjugates);
      }
      setLap(&laps, lane, lap);
      live = lap.left > 0 ? live | (Lanes)1 << lane : live & ~((Lanes)1 << lane);
    }
    if (live && steps * PROBE_STEP_COST <= MOST_PROBING) continue;
    for (; next < count; next++) probes[PROBE * next + PROBE_PERIOD] = 0;
    return steps * PROBE_STEP_COST;
  }
}
