/* The last steps of a sample, in doubles: the twin of ../fractal/settle.ts.
 *
 * The main loops test for escape once a batch. They leave an escaped sample here as it was before that
 * batch, and settling repeats the steps with a test after each, which recovers the exact count. */
#pragma once
#include "kernel.h"
#include "vector.h"
#include <string.h>

/* z = x + iy and its derivative d = dx + i dy. */
typedef struct {
  Vector x, y, dx, dy;
} State;

typedef struct {
  Vector x[CHAINS], y[CHAINS], dx[CHAINS], dy[CHAINS], cx[CHAINS], cy[CHAINS], iteration[CHAINS], count[CHAINS];
  int32_t sample[WIDTH];
  int length;
  double drive;
} Escapees;

/* z <- z² + c, d <- 2zd + drive */
INLINE State step(State z, Vector cx, Vector cy, Vector drive, bool slopes) {
  Vector twoX = z.x + z.x, twoY = z.y + z.y;
  State next = {mulAdd(z.x, z.x, mulSub(z.y, z.y, cx)), mulAdd(twoX, z.y, cy), z.dx, z.dy};
  if (slopes) {
    next.dx = mulAdd(twoX, z.dx, mulSub(twoY, z.dy, drive));
    next.dy = mulAdd(twoX, z.dy, twoY * z.dx);
  }
  return next;
}

INLINE Mask isWithin(const Sheet *sheet, State z, bool careful) {
  if (!careful) return atMost(squaredLength(z.x, z.y), all(4));
  if (sheet->norm == 2) return atMost(squaredLength(z.x, z.y), all(sheet->radius * sheet->radius));
  Vector x = absolute(z.x), y = absolute(z.y);
  return atMost(sheet->norm == 1 ? x + y : larger(x, y), all(sheet->radius));
}

/* What a field holds of a sample, for all lanes. */
typedef struct {
  Counts count[CHAINS];
  Floats fraction[CHAINS], slopeX[CHAINS], slopeY[CHAINS];
} Settled;

/* Takes up to `most` steps. Returns the lanes that are not far out by then. */
INLINE Lanes leave(const Sheet *sheet, const Escapees *e, Lanes lanes, int most, Settled *out, bool slopes,
                   bool careful) {
  const double twice = 4 * sheet->radius * sheet->radius;
  const Vector far = all(twice > SMOOTH_RADIUS * SMOOTH_RADIUS ? twice : SMOOTH_RADIUS * SMOOTH_RADIUS);
  Lanes unfinished = 0;
  /* Two chains at a time fit in the registers, and need not wait for the slowest lane of all. */
  for (int pair = 0; pair < CHAINS; pair += 2) {
    const int chains = 2;
    const Lanes wanted = lanes >> (pair * LANES) & firstLanes(chains * LANES);
    if (!wanted) continue;
    State z[2];
    Vector size[2], steps[2], inside[2];
    Mask going[2], within[2];
    EACH_CHAIN(k, chains) {
      z[k] = (State){e->x[pair + k], e->y[pair + k], e->dx[pair + k], e->dy[pair + k]};
      size[k] = steps[k] = inside[k] = all(0);
      going[k] = within[k] = atMost(all(0), all(0));
    }
    Lanes anyGoing = wanted;
    for (int n = 0; n < most && (anyGoing & wanted); n++) {
      anyGoing = 0;
      EACH_CHAIN(k, chains) {
        State next = step(z[k], e->cx[pair + k], e->cy[pair + k], all(e->drive), slopes);
        z[k] = (State){choose(going[k], next.x, z[k].x), choose(going[k], next.y, z[k].y),
                       choose(going[k], next.dx, z[k].dx), choose(going[k], next.dy, z[k].dy)};
        steps[k] = choose(going[k], steps[k] + 1, steps[k]);
        size[k] = squaredLength(z[k].x, z[k].y);
        within[k] = careful ? within[k] & isWithin(sheet, z[k], true) : atMost(size[k], all(4));
        inside[k] = choose(within[k], inside[k] + 1, inside[k]);
        going[k] = atMost(size[k], far);
        anyGoing |= inChain(going[k], k);
      }
    }
    unfinished |= (anyGoing & wanted) << (pair * LANES);

    EACH_CHAIN(k, chains) {
      const int at = pair + k;
      Vector count = choose(atMost(e->count[at], all(0)), e->iteration[at] + inside[k] + 1, e->count[at]);
      Vector log2z = logarithm(size[k]) * 0.5, fraction = e->iteration[at] + steps[k] - count + 1 - logarithm(log2z);
      out->count[at] = __builtin_convertvector(count, Counts);
      out->fraction[at] = __builtin_convertvector(choose(going[k], all(0), fraction), Floats);
      if (!slopes) continue;
      Vector steepness = squaredLength(z[k].dx, z[k].dy), factor = log2z * M_LN2 / steepness;
      Vector x = mulAdd(z[k].x, z[k].dx, z[k].y * z[k].dy) * factor,
             y = mulSub(z[k].x, z[k].dy, z[k].y * z[k].dx) * factor;
      Mask finite = atMost(steepness, all(1e300)), near = atMost(squaredLength(x, y), all(FAR * FAR)) & ~going[k];
      out->slopeX[at] = __builtin_convertvector(choose(finite, choose(near, x, all(FAR)), all(0)), Floats);
      out->slopeY[at] = __builtin_convertvector(choose(finite & near, y, all(0)), Floats);
    }
  }
  return unfinished;
}

static Lanes leaveWithin(const Sheet *sheet, const Escapees *escapees, Lanes lanes, int most, Settled *out) {
  if (sheet->careful) return leave(sheet, escapees, lanes, most, out, true, true);
  if (sheet->slopes) return leave(sheet, escapees, lanes, most, out, true, false);
  return leave(sheet, escapees, lanes, most, out, false, false);
}

static void settle(const Sheet *sheet, Escapees *escapees, Lanes lanes) {
  const Field field = sheet->field;
  const bool slopes = sheet->slopes;
  Settled settled;
  leaveWithin(sheet, escapees, lanes, SETTLING_STEPS, &settled);
  EACH_LANE(lane, lanes) {
    int sample = escapees->sample[lane];
    field.counts[sample] = ((int32_t *)settled.count)[lane];
    field.fractions[sample] = ((float *)settled.fraction)[lane];
    if (!slopes) continue;
    field.slopesX[sample] = ((float *)settled.slopeX)[lane];
    field.slopesY[sample] = ((float *)settled.slopeY)[lane];
  }
  escapees->length = 0;
}

/* Settles WIDTH neighbours from sample `first` on, if all of them escape soon. Returns whether they did. */
INLINE bool settleRun(const Sheet *sheet, const Escapees *escapees, int first) {
  Settled settled;
  if (leaveWithin(sheet, escapees, firstLanes(WIDTH), 2 * OPENING_STEPS, &settled)) return false;
  memcpy(sheet->field.counts + first, settled.count, sizeof settled.count);
  memcpy(sheet->field.fractions + first, settled.fraction, sizeof settled.fraction);
  if (!sheet->slopes) return true;
  memcpy(sheet->field.slopesX + first, settled.slopeX, sizeof settled.slopeX);
  memcpy(sheet->field.slopesY + first, settled.slopeY, sizeof settled.slopeY);
  return true;
}

INLINE double *recordOf(const Sheet *sheet, int sample) { return sheet->records + (size_t)sample * RECORD; }

typedef struct {
  double x, y, dx, dy, cx, cy, iteration, count;
} Escapee;

/* Escapees wait until they fill the vectors. */
INLINE void addEscapee(const Sheet *sheet, Escapees *e, int sample, Escapee one) {
  int lane = e->length++;
  e->sample[lane] = sample;
  LANE(e->x, lane) = one.x;
  LANE(e->y, lane) = one.y;
  LANE(e->dx, lane) = one.dx;
  LANE(e->dy, lane) = one.dy;
  LANE(e->cx, lane) = one.cx;
  LANE(e->cy, lane) = one.cy;
  LANE(e->iteration, lane) = one.iteration;
  LANE(e->count, lane) = one.count;
  recordOf(sheet, sample)[RECORD_ITERATION] = INFINITY;
  if (e->length == WIDTH) settle(sheet, e, firstLanes(WIDTH));
}
