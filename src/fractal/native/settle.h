/* The last steps of a sample, in doubles: the twin of ../settle.ts.
 *
 * The main loops test for escape once a batch. They leave an escaped sample here as it was before that
 * batch, and settling repeats the steps with a test after each, which recovers the exact count. */
#pragma once
#include "kernel.h"
#include "vector.h"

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

INLINE void settleAs(const Sheet *sheet, Escapees *e, Lanes lanes, bool slopes, bool careful) {
  const Vector far = all(fmax(SMOOTH_RADIUS * SMOOTH_RADIUS, 4 * sheet->radius * sheet->radius));
  State z[CHAINS];
  Vector n[CHAINS], count[CHAINS];
  Mask going[CHAINS];
  EACH_CHAIN(k, CHAINS) {
    z[k] = (State){e->x[k], e->y[k], e->dx[k], e->dy[k]};
    n[k] = e->iteration[k];
    count[k] = e->count[k];
    going[k] = atMost(all(0), all(0));
  }
  Lanes anyGoing = lanes;
  for (int steps = 0; steps < SETTLING_STEPS && (anyGoing & lanes); steps++) {
    anyGoing = 0;
    EACH_CHAIN(k, CHAINS) {
      State next = step(z[k], e->cx[k], e->cy[k], all(e->drive), slopes);
      z[k] = (State){choose(going[k], next.x, z[k].x), choose(going[k], next.y, z[k].y),
                     choose(going[k], next.dx, z[k].dx), choose(going[k], next.dy, z[k].dy)};
      n[k] = choose(going[k], n[k] + 1, n[k]);
      count[k] = choose(atMost(count[k], all(0)) & ~isWithin(sheet, z[k], careful), n[k], count[k]);
      going[k] = atMost(squaredLength(z[k].x, z[k].y), far);
      anyGoing |= inChain(going[k], k);
    }
  }

  Floats fraction[CHAINS], slopeX[CHAINS], slopeY[CHAINS];
  EACH_CHAIN(k, CHAINS) {
    e->count[k] = choose(atMost(count[k], all(0)), n[k], count[k]);
    Vector log2z = logarithm(squaredLength(z[k].x, z[k].y)) * 0.5;
    fraction[k] = __builtin_convertvector(choose(going[k], all(0), n[k] - e->count[k] + 1 - logarithm(log2z)), Floats);
    if (!slopes) continue;
    Vector steepness = squaredLength(z[k].dx, z[k].dy), factor = log2z * M_LN2 / steepness;
    Vector x = mulAdd(z[k].x, z[k].dx, z[k].y * z[k].dy) * factor, y = mulSub(z[k].x, z[k].dy, z[k].y * z[k].dx) * factor;
    Mask finite = atMost(steepness, all(1e300)), near = atMost(squaredLength(x, y), all(FAR * FAR)) & ~going[k];
    slopeX[k] = __builtin_convertvector(choose(finite, choose(near, x, all(FAR)), all(0)), Floats);
    slopeY[k] = __builtin_convertvector(choose(finite & near, y, all(0)), Floats);
  }
  EACH_LANE(lane, lanes) {
    int sample = e->sample[lane];
    sheet->field.counts[sample] = (uint32_t)(int64_t)LANE(e->count, lane);
    sheet->field.fractions[sample] = ((float *)fraction)[lane];
    if (!slopes) continue;
    sheet->field.slopesX[sample] = ((float *)slopeX)[lane];
    sheet->field.slopesY[sample] = ((float *)slopeY)[lane];
  }
}

static void settle(const Sheet *sheet, Escapees *escapees, Lanes lanes) {
  if (sheet->careful) settleAs(sheet, escapees, lanes, sheet->slopes, true);
  else if (sheet->slopes) settleAs(sheet, escapees, lanes, true, false);
  else settleAs(sheet, escapees, lanes, false, false);
  escapees->length = 0;
}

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
  sheet->records[(size_t)sample * RECORD + RECORD_ITERATION] = INFINITY;
  if (e->length == WIDTH) settle(sheet, e, firstLanes(WIDTH));
}
