/* Perturbation with rebasing and jumps: the twin of ../fractal/deep/perturbed.ts.
 *
 * Samples go through the orbit in packets. One that has to be rebased while its neighbours cannot leaves
 * its packet for a queue. All rebased samples stand at index 0, so the queue yields full packets again. */
#pragma once
#include "packet.h"

enum { LONGEST_BURST = 16 };

typedef struct {
  const Sheet *sheet;
  const Orbit *orbit;
  const Chunk *chunk;
  Escapees escapees;
  int32_t queue[CHUNK];
  unsigned head, tail;
  double spent, unitScale;
} Pass;

INLINE void enqueueIfDue(Pass *pass, int sample) {
  const double *record = recordOf(pass->sheet, sample);
  double iteration = record[RECORD_ITERATION], index = record[RECORD_INDEX];
  bool due = iteration < pass->chunk->until || (record[RECORD_CROSSING] > 0 && iteration < INFINITY);
  if (due && iteration >= 0 && index >= 0 && index <= pass->orbit->last) pass->queue[pass->tail++ % CHUNK] = sample;
}

INLINE void vacate(Packet *p, int lane) {
  LANE(p->x, lane) = LANE(p->y, lane) = LANE(p->cx, lane) = LANE(p->cy, lane) = 0;
  LANE(p->presence, lane) = -INFINITY;
  p->live &= ~((Lanes)1 << lane);
}

/* Fills a packet with the queue's next samples that share an index. Returns the steps that they still need. */
INLINE double load(Pass *pass, Packet *p) {
  const Sheet *sheet = pass->sheet;
  double earliest = INFINITY;
  int lane = 0;
  p->index = (int)recordOf(pass->sheet, pass->queue[pass->head % CHUNK])[RECORD_INDEX];
  for (; lane < WIDTH && pass->head != pass->tail; lane++, pass->head++) {
    uint32_t sample = pass->queue[pass->head % CHUNK];
    const double *record = recordOf(pass->sheet, sample);
    if ((int)record[RECORD_INDEX] != p->index) break;
    p->sample[lane] = sample;
    p->start[lane] = record[RECORD_ITERATION];
    p->crossing[lane] = record[RECORD_CROSSING];
    LANE(p->x, lane) = record[RECORD_X], LANE(p->y, lane) = record[RECORD_Y];
    LANE(p->dx, lane) = record[RECORD_DX], LANE(p->dy, lane) = record[RECORD_DY];
    LANE(p->exponent, lane) = p->start[lane] == 0 ? ZERO_EXPONENT : record[RECORD_EXPONENT];
    LANE(p->cx, lane) = sheet->columns[sample % sheet->field.width];
    LANE(p->cy, lane) = sheet->rows[sample / sheet->field.width];
    LANE(p->presence, lane) = 0;
    if (p->start[lane] < earliest) earliest = p->start[lane];
  }
  p->live = firstLanes(lane);
  p->elapsed = 0;
  for (; lane < WIDTH; lane++) vacate(p, lane), LANE(p->exponent, lane) = ZERO_EXPONENT;
  return earliest < pass->chunk->until ? pass->chunk->until - earliest : LONGEST_BURST;
}

INLINE void park(Pass *pass, Packet *p, Lanes lanes, int index) {
  EACH_LANE(lane, lanes) {
    double *record = recordOf(pass->sheet, p->sample[lane]);
    record[RECORD_ITERATION] = p->start[lane] + p->elapsed;
    record[RECORD_X] = LANE(p->x, lane), record[RECORD_Y] = LANE(p->y, lane);
    record[RECORD_DX] = LANE(p->dx, lane), record[RECORD_DY] = LANE(p->dy, lane);
    record[RECORD_EXPONENT] = LANE(p->exponent, lane);
    record[RECORD_INDEX] = index;
    record[RECORD_CROSSING] = p->crossing[lane];
    enqueueIfDue(pass, p->sample[lane]);
    vacate(p, lane);
  }
}

/* Hands lanes over to settling, as they stand at a point that is not tiny. */
INLINE void retire(Pass *pass, Packet *p, Lanes lanes, const double *point) {
  const Sheet *sheet = pass->sheet;
  Vector x[CHAINS], y[CHAINS], dx[CHAINS], dy[CHAINS];
  EACH_CHAIN(k, CHAINS) {
    Vector scale = powerOfTwo(p->exponent[k]), slopeScale = powerOfTwo(larger(p->exponent[k], all(-100)));
    x[k] = mulAdd(p->x[k], scale, all(isTiny(point) ? 0 : point[0])), dx[k] = p->dx[k] * slopeScale;
    y[k] = mulAdd(p->y[k], scale, all(isTiny(point) ? 0 : point[1])), dy[k] = p->dy[k] * slopeScale;
  }
  EACH_LANE(lane, lanes) {
    double cx = sheet->centreRe + LANE(p->cx, lane) * pass->unitScale,
           cy = sheet->centreIm + LANE(p->cy, lane) * pass->unitScale;
    addEscapee(sheet, &pass->escapees, p->sample[lane],
               (Escapee){LANE(x, lane), LANE(y, lane), LANE(dx, lane), LANE(dy, lane), cx, cy,
                         p->start[lane] + p->elapsed, p->crossing[lane]});
    vacate(p, lane);
  }
}

/* Deals with the lanes that have escaped or need rebasing at this point. Returns whether it rebased them all. */
INLINE bool inspect(Pass *pass, Packet *p, const double *point) {
  bool atEnd = p->index == pass->orbit->last;
  /* A thin packet is dissolved when there is company in the queue, as far as that costs no precision. */
  bool thin = 2 * __builtin_popcountll(p->live) <= WIDTH && pass->head != pass->tail;
  Position z[CHAINS];
  Mask willing[CHAINS];
  Lanes outside = 0, gone = 0, glitched = 0, able = 0;
  EACH_CHAIN(k, CHAINS) {
    z[k] = look(p, k, point);
    Vector size = squaredLength(z[k].x, z[k].y), delta = squaredLength(p->x[k], p->y[k]) * z[k].toZ * z[k].toZ;
    Vector magnitude = isTiny(point) ? size * powerOfTwo(2 * z[k].exponent) : size;
    outside |= inChain(~atMost(magnitude, all(4)), k);
    gone |= inChain(~atMost(magnitude, all(4 + 4 * BRINK)), k);
    glitched |= inChain(atMost(size, 2 * GLITCH * delta), k);
    willing[k] = atMost(atEnd ? all(0) : size, 64 * delta);
    able |= inChain(willing[k], k);
  }
  if (isOnBrink(point)) outside = outsideOnBrink(pass->orbit, p, point) | gone;
  EACH_LANE(lane, outside & p->live)
    if (p->crossing[lane] == 0) p->crossing[lane] = p->start[lane] + p->elapsed;
  if (gone & p->live) retire(pass, p, gone & p->live, point);

  if (!(glitched & p->live) && !atEnd && !thin) return false;
  EACH_CHAIN(k, CHAINS) {
    p->x[k] = choose(willing[k], z[k].x, p->x[k]), p->y[k] = choose(willing[k], z[k].y, p->y[k]);
    p->dx[k] *= choose(willing[k], z[k].toZ, all(1)), p->dy[k] *= choose(willing[k], z[k].toZ, all(1));
    p->exponent[k] = choose(willing[k], z[k].exponent, p->exponent[k]);
  }
  if (thin || (p->live & ~able)) {
    park(pass, p, (atEnd ? p->live : able) & p->live, 0);
    return false;
  }
  EACH_CHAIN(k, CHAINS) {
    Mask live = atMost(all(0), p->presence[k]);
    p->x[k] = choose(live, p->x[k], all(0)), p->y[k] = choose(live, p->y[k], all(0));
  }
  p->index = 0;
  return true;
}

/* Whether a δ under 2^top can cancel the point, or carry it over the circle. */
INLINE bool needsInspection(const double *point, double top) {
  if (isTiny(point)) return top + 4 > point[2];
  double reach = powerOfTwo(all(top + 2))[0], size = sqrt(point[0] * point[0] + point[1] * point[1]);
  return isOnBrink(point) || 2 * reach > size || size + reach > 2;
}

/* Steps up to the next place where a jump starts, and through ordinary points only. Returns how many. */
INLINE int runSteps(Pass *pass, Packet *p, const double *point) {
  int most = LONGEST_BURST - (p->index - 1) % SHORTEST_JUMP, steps = 1;
  if (most > pass->orbit->last - p->index) most = pass->orbit->last - p->index;
  if (point[POINT + 2] == 0)
    while (steps < most && point[(steps + 1) * POINT + 2] == 0) steps++;

  State w[CHAINS];
  steps = burst(pass->sheet, p, point, steps, w);
  const double *end = point + steps * POINT;
  Lanes escaped = 0;
  if (end[2] == 0)
    EACH_CHAIN(k, CHAINS) {
      Vector scale = powerOfTwo(p->exponent[k]);
      escaped |= inChain(
          ~atMost(squaredLength(mulAdd(w[k].x, scale, all(end[0])), mulAdd(w[k].y, scale, all(end[1]))), all(4)), k);
    }
  if (escaped & p->live) retire(pass, p, escaped & p->live, point);
  EACH_CHAIN(k, CHAINS) {
    Mask live = atMost(all(0), p->presence[k]);
    p->x[k] = choose(live, w[k].x, all(0)), p->y[k] = choose(live, w[k].y, all(0));
    p->dx[k] = w[k].dx, p->dy[k] = w[k].dy;
  }
  return steps;
}

static void runPacket(Pass *pass, Packet *p, double needed) {
  while (p->live) {
    double top = normalize(p);
    const double *point = pass->orbit->points + (size_t)p->index * POINT;
    if (p->index == pass->orbit->last || (p->index > 0 && needsInspection(point, top))) {
      if (inspect(pass, p, point)) point = pass->orbit->points;
      if (!p->live) return;
    }
    if (p->elapsed >= needed || pass->spent >= pass->chunk->fuel) {
      park(pass, p, p->live, p->index);
      return;
    }
    int lanes = __builtin_popcountll(p->live), cost = JUMP_COST;
    int steps = p->index > 0 ? jump(pass->sheet, pass->orbit, p, top) : 0;
    if (steps == 0 && (p->index == 0 || isTiny(point))) stepFromTiny(pass->sheet, p, point), steps = 1;
    if (steps == 0) cost = steps = runSteps(pass, p, point);
    p->index += steps;
    p->elapsed += steps;
    pass->spent += cost * lanes;
  }
}

static double advancePerturbed(const Sheet *sheet, const Orbit *orbit, const Chunk *chunk) {
  Pass pass = {.sheet = sheet, .orbit = orbit, .chunk = chunk, .unitScale = powerOfTwo(all(sheet->unit))[0]};
  pass.escapees.drive = sheet->pitch * pass.unitScale;
  for (int i = 0; i < chunk->length; i++) enqueueIfDue(&pass, chunk->samples[i]);
  Packet packet = {0};
  while (pass.head != pass.tail && pass.spent < chunk->fuel) runPacket(&pass, &packet, load(&pass, &packet));
  settle(sheet, &pass.escapees, firstLanes(pass.escapees.length));
  return pass.spent;
}
