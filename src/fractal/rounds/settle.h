/* The last steps of escaped samples, which give their smooth counts and slopes: the twin of settle.ts.
 *
 * The main loops test for escape once a batch. Where the exact count is needed, they hand over an escaped sample as it
 * was before that batch, and this repeats the steps with a test after each. */
#pragma once
#include "step.h"
#include <string.h>

/* Escaped samples that wait to be settled, one in each lane. A `count` of 0 has yet to be found. */
typedef struct {
  Vector x[CHAINS], y[CHAINS], dx[CHAINS], dy[CHAINS], cx[CHAINS], cy[CHAINS], iteration[CHAINS], count[CHAINS];
  /* Their state of the resolving count, with the lags as of `iteration`. */
  Vector share[CHAINS], lag[CHAINS], squaredLag[CHAINS], steepest[CHAINS];
  int32_t sample[WIDTH];
  int length;
  double addend;
  /* The kind of the loop that they come from. */
  Kind kind;
} Escapees;

/* The values that go into the field, for all lanes. */
typedef struct {
  Counts count[CHAINS];
  Floats fraction[CHAINS], slopeX[CHAINS], slopeY[CHAINS], pace[CHAINS];
} Settled;

/* Steps these lanes on until they are far out, and computes their results. */
INLINE void leave(const Sheet *sheet, const Escapees *e, Lanes lanes, Settled *out, Kind kind) {
  const bool testsEachStep = kind.testsEachStep;
  /* Far out is SMOOTH_RADIUS or twice the escape radius, whichever is more. `far` is a |z|². */
  const double twice = 4 * sheet->radius * sheet->radius;
  const Vector far = all(twice > SMOOTH_RADIUS * SMOOTH_RADIUS ? twice : SMOOTH_RADIUS * SMOOTH_RADIUS);
  /* Two chains at a time fit in the registers, and need not wait for the slowest lane of all. */
  for (int pair = 0; pair < CHAINS; pair += 2) {
    const int chains = 2;
    const Lanes wanted = lanes >> (pair * LANES) & firstLanes(chains * LANES);
    if (!wanted) continue;
    State z[2];
    Vector size[2], steps[2], inside[2];
    Mask going[2], within[2];
    Lanes anyGoing = 0;
    EACH_CHAIN(k, chains) {
      z[k] = (State){e->x[pair + k], e->y[pair + k], e->dx[pair + k], e->dy[pair + k]};
      size[k] = squaredLength(z[k].x, z[k].y), steps[k] = inside[k] = all(0);
      within[k] = atMost(all(0), all(0));
      going[k] = atMost(size[k], far) | atMost(e->iteration[pair + k], all(0));
      anyGoing |= inChain(going[k], k);
    }
    /* Step the lanes that are still `going`. `inside` counts their steps within the escape radius. */
    for (int n = 0; n < SETTLING_STEPS && (anyGoing & wanted); n++) {
      anyGoing = 0;
      EACH_CHAIN(k, chains) {
        State next = step(sheet, z[k], e->cx[pair + k], e->cy[pair + k], all(e->addend), kind);
        z[k] = (State){choose(going[k], next.x, z[k].x), choose(going[k], next.y, z[k].y),
                       choose(going[k], next.dx, z[k].dx), choose(going[k], next.dy, z[k].dy)};
        steps[k] = choose(going[k], steps[k] + 1, steps[k]);
        size[k] = squaredLength(z[k].x, z[k].y);
        within[k] = testsEachStep ? within[k] & isWithin(sheet, z[k], true) : atMost(size[k], all(4));
        inside[k] = choose(within[k], inside[k] + 1, inside[k]);
        going[k] = atMost(size[k], far);
        anyGoing |= inChain(going[k], k);
      }
    }

    EACH_CHAIN(k, chains) {
      const int at = pair + k;
      /* The count, and the fraction that makes it the smooth count n + 1 - log_p log2 |z|. */
      Vector count = choose(atMost(e->count[at], all(0)), e->iteration[at] + inside[k] + 1, e->count[at]);
      Vector log2z = logarithm(size[k]) * 0.5, beyond = logarithm(log2z);
      if (kind.power > 2) beyond /= logarithm(all(kind.power));
      Vector fraction = e->iteration[at] + steps[k] - count + 1 - beyond;
      fraction = choose(going[k], all(0), fraction);
      /* A picture's sample may have been seen some steps after it escaped, so its count is estimated from the smooth
       * count. Adding and subtracting WHOLE rounds to a whole number. */
      if (sheet->isPicture && !testsEachStep) {
        Vector fewer = count - smaller(count, larger(count + fraction - 0.3 + WHOLE - WHOLE, all(1)));
        count -= fewer, fraction += fewer;
      }
      out->count[at] = __builtin_convertvector(smaller(count, all(HIGHEST_COUNT)), Counts);
      out->fraction[at] = __builtin_convertvector(fraction, Floats);
      if (!kind.slopes) continue;
      /* The slope, z ln|z| / d. It is 0 where d has overflowed, and FAR where it is too long. */
      Vector steepness = steepnessAs(z[k], kind), factor = log2z * M_LN2 / steepness;
      Vector x = mulAdd(z[k].x, z[k].dx, z[k].y * z[k].dy) * factor,
             y = mulSub(z[k].x, z[k].dy, z[k].y * z[k].dx) * factor;
      if (kind.scalar) x = rootOf(size[k] / steepness) * log2z * M_LN2, y = all(0);
      Mask finite = atMost(steepness, all(1e300)), near = atMost(squaredLength(x, y), all(FAR * FAR)) & ~going[k];
      x = choose(finite, choose(near, x, all(FAR)), all(0)), y = choose(finite & near, y, all(0));
      /* It fades to 0 as the sample comes near to being stopped in a thicket. */
      if (sheet->isPicture && (sheet->stopsInThickets || !sheet->thresholds.keepsDistances)) {
        Vector clearance = larger(smaller(THICKET_LOG2 - e->steepest[at], all(1)), all(0));
        x *= clearance, y *= clearance;
      }
      out->slopeX[at] = __builtin_convertvector(x, Floats), out->slopeY[at] = __builtin_convertvector(y, Floats);
      if (!sheet->isPicture) continue;
      /* The resolving count: take off the lag, which fades with the distance from the set. */
      Vector added = e->share[at] * (count + fraction - e->iteration[at]), lag = e->lag[at] + added;
      Vector fade = all(LAG_FADE * LAG_FADE * sheet->pixelSide * sheet->pixelSide);
      out->fraction[at] = __builtin_convertvector(fraction - lag * fade / (fade + squaredLength(x, y)), Floats);
      Vector pace = PACE_OF(sheet->thresholds, lag, mulAdd(added, e->share[at], e->squaredLag[at]));
      out->pace[at] = __builtin_convertvector(larger(pace, all(0)), Floats);
    }
  }
}

/* Runs the variant of `leave` for the loop that the samples come from. */
static void leaveAll(const Sheet *sheet, const Escapees *escapees, Lanes lanes, Settled *out) {
  const Kind kind = escapees->kind;
  if (kind.power && kind.scalar)
    leave(sheet, escapees, lanes, out, (Kind){.power = kind.power, .slopes = true, .scalar = true});
  else if (kind.power) leave(sheet, escapees, lanes, out, (Kind){.power = kind.power});
  else if (kind.scalar) leave(sheet, escapees, lanes, out, (Kind){.slopes = true, .scalar = true});
  else if (sheet->testsEachStep) leave(sheet, escapees, lanes, out, (Kind){.slopes = true, .testsEachStep = true});
  else if (sheet->slopes) leave(sheet, escapees, lanes, out, (Kind){.slopes = true});
  else leave(sheet, escapees, lanes, out, (Kind){0});
}

/* Writes `length` lanes from `lane` on into neighbouring samples. */
INLINE void writeSettled(const Sheet *sheet, const Settled *settled, int lane, int sample, int length) {
  const Field *field = &sheet->field;
  memcpy(field->counts + sample, (int32_t *)settled->count + lane, 4 * length);
  memcpy(field->fractions + sample, (float *)settled->fraction + lane, 4 * length);
  if (!sheet->slopes) return;
  memcpy(field->slopesX + sample, (float *)settled->slopeX + lane, 4 * length);
  memcpy(field->slopesY + sample, (float *)settled->slopeY + lane, 4 * length);
  if (sheet->isPicture) memcpy(field->paces + sample, (float *)settled->pace + lane, 4 * length);
}

/* Writes the results of these lanes into the field, and empties the list. */
static void settle(const Sheet *sheet, Escapees *escapees, Lanes lanes) {
  const Sheet own = *sheet;
  Settled settled;
  leaveAll(sheet, escapees, lanes, &settled);
  EACH_LANE(lane, lanes) writeSettled(&own, &settled, lane, escapees->sample[lane], 1);
  escapees->length = 0;
}

typedef struct {
  double x, y, dx, dy, cx, cy, iteration, count;
} Escapee;

/* Adds an escaped sample, and settles all that wait once they fill the vectors. Its state of the resolving count is in
 * `lane` of `chains`, if that is given, and is `ahead` steps further on than `one`. */
INLINE void addEscapee(const Sheet *sheet, Escapees *e, double *record, Escapee one, const Resolving *chains,
                       unsigned lane, double ahead) {
  int at = e->length++;
  e->sample[at] = sampleOf(sheet, record);
  LANE(e->x, at) = one.x, LANE(e->y, at) = one.y, LANE(e->dx, at) = one.dx, LANE(e->dy, at) = one.dy;
  LANE(e->cx, at) = one.cx, LANE(e->cy, at) = one.cy;
  LANE(e->iteration, at) = one.iteration, LANE(e->count, at) = one.count;
  if (chains) {
    const Resolving *r = chains + lane / LANES;
    double share = LANE(e->share, at) = LANE(&r->share, lane % LANES);
    LANE(e->steepest, at) = LANE(&r->steepest, lane % LANES);
    LANE(e->lag, at) = LANE(&r->lag, lane % LANES) - share * ahead;
    LANE(e->squaredLag, at) = LANE(&r->squaredLag, lane % LANES) - share * share * ahead;
  }
  record[RECORD_ITERATION] = INFINITY;
  if (e->length == WIDTH) settle(sheet, e, firstLanes(WIDTH));
}
