/* Samples that walk along the reference orbit: the twin of ../fractal/deep/perturbed.ts.
 *
 * They go in packets. Those that part ways with their packet are rebased and wait in a queue, where all stand at
 * Z_0 and so make full packets again. Those that can no longer take the long jumps have a queue of their own. */
#pragma once
#include "open.h"

typedef struct {
  const Sheet *sheet;
  const Orbit *orbit;
  const Chunk *chunk;
  Escapees escapees;
  Queue queue, laggards;
  double spent;
} Pass;

typedef struct {
  Delta delta[CHAINS];
  Complex c[CHAINS];
  Resolving resolving[CHAINS];
  /* A lane's iteration is its `start` plus `elapsed`. */
  Vector start[CHAINS];
  double elapsed, needed, driveReach;
  double *record[WIDTH];
  Lanes live, crossed;
  Place place;
} Packet;

INLINE void enqueueIfDue(Pass *pass, Queue *queue, double *record) {
  double iteration = record[RECORD_ITERATION];
  bool isDue = iteration < pass->chunk->until || (record[SAMPLE_CROSSING] > 0 && iteration < INFINITY);
  if (record[RECORD_PLACE] >= 0 && iteration >= 0 && isDue &&
      pass->sheet->field.counts[(int)record[RECORD_SAMPLE]] == 0)
    enqueue(queue, record);
}

INLINE void load(Pass *pass, Queue *queue, Packet *p) {
  const Sheet *sheet = pass->sheet;
  const int count = dequeue(queue, p->record, WIDTH);
  p->live = firstLanes(count), p->crossed = 0, p->elapsed = 0, p->needed = LOOK_STEPS;
  p->place = placeOf(pass->orbit, p->record[0]);
  for (int lane = 0; lane < WIDTH; lane++) {
    const double *record = p->record[lane < count ? lane : 0];
    uint32_t sample = (uint32_t)record[RECORD_SAMPLE];
    loadDelta(p->delta, lane, record, 1);
    if (sheet->grain > 0) loadResolving(p->resolving, lane, record);
    LANE(&p->c[lane / LANES].x, lane % LANES) = sheet->columns[sample % sheet->field.width];
    LANE(&p->c[lane / LANES].y, lane % LANES) = sheet->rows[sample / sheet->field.width];
    LANE(p->start, lane) = record[RECORD_ITERATION];
    p->crossed |= (Lanes)(record[SAMPLE_CROSSING] > 0) << lane;
    if (pass->chunk->until - record[RECORD_ITERATION] > p->needed)
      p->needed = pass->chunk->until - record[RECORD_ITERATION];
  }
  Vector driveReach = all(ZERO_EXPONENT);
  EACH_CHAIN(k, CHAINS) driveReach = larger(driveReachOf(sheet, p->c[k], all(sheet->pitch)), driveReach);
  p->driveReach = largestOf(driveReach);
}

static void park(Pass *pass, Queue *queue, Packet *p, Lanes lanes, Place place) {
  p->live &= ~lanes;
  EACH_LANE(lane, lanes) {
    double *record = p->record[lane];
    record[RECORD_ITERATION] = LANE(p->start, lane) + p->elapsed;
    storeDelta(p->delta, lane, record, 1);
    storePlace(pass->orbit, place, record);
    if (pass->sheet->grain > 0) storeResolving(p->resolving, lane, record);
    enqueueIfDue(pass, queue, record);
  }
}

/* Hands lanes over to settling, or to the direct loop. */
static void retire(Pass *pass, Packet *p, Lanes gone, Lanes ready) {
  const Sheet *sheet = pass->sheet;
  const Resolving *resolving = sheet->grain > 0 ? p->resolving : NULL;
  States z;
  EACH_CHAIN(k, CHAINS) {
    const Complex *a = p->delta[k].terms;
    storeState(&z, k, inDoubles((State){a[0].x, a[0].y, a[1].x, a[1].y}, p->delta[k].exponent, p->place), true);
  }
  p->live &= ~(gone | ready);
  EACH_LANE(lane, ready) {
    writeRecord(p->record[lane], &z, lane, LANE(p->start, lane) + p->elapsed);
    if (resolving) storeResolving(resolving, lane, p->record[lane]);
    p->record[lane][RECORD_PLACE] = DIRECT;
  }
  EACH_LANE(lane, gone) {
    double *record = p->record[lane];
    uint32_t sample = (uint32_t)record[RECORD_SAMPLE];
    Escapee one = {LANE(z.x, lane),
                   LANE(z.y, lane),
                   LANE(z.dx, lane),
                   LANE(z.dy, lane),
                   sheet->res[sample % sheet->field.width],
                   sheet->ims[sample / sheet->field.width],
                   LANE(p->start, lane) + p->elapsed,
                   record[SAMPLE_CROSSING]};
    addEscapee(sheet, &pass->escapees, record, one, resolving, lane, 0);
  }
}

/* At a point on the brink, |z| > 2 is 2 Z·δ + |δ|² > 4 - |Z|². */
INLINE Mask isOutsideOnBrink(const Orbit *orbit, const Delta *delta, const Position *at, Place place) {
  double whole = ceil(place.fine), margin = exp2(whole - place.fine) * (hasOrbitCrossed(orbit, place) ? -1 : 1);
  Vector along = 2 * mulAdd(all(place.x), delta->terms[0].x, place.y * delta->terms[0].y);
  return ~atMost(mulAdd(normOf(delta->terms[0]), at->toZ, along), margin * powerOfTwo(-whole - delta->exponent));
}

/* Lets go of the lanes that have escaped, are in a thicket, or can finish in plain doubles. */
INLINE void inspect(Pass *pass, Packet *p, const Position *at) {
  const Sheet *sheet = pass->sheet;
  Lanes outside = 0, gone = 0, ready = 0, stopped = 0;
  EACH_CHAIN(k, CHAINS) {
    Vector size = sizeOf(at + k, p->place), iteration = p->start[k] + p->elapsed;
    Mask isOutside =
        p->place.fine > 0 ? isOutsideOnBrink(pass->orbit, p->delta + k, at + k, p->place) : ~atMost(size, all(4));
    outside |= inChain(isOutside, k), gone |= inChain(~atMost(size, all(4 + 4 * BRINK)), k);
    Mask isDue =
        atMost(iteration + WHOLE, (Vector)((Bits)(iteration + WHOLE) & ~(uint64_t)(LOOK_STEPS - 1))) & ~isOutside;
    Vector slopeLog2 = mulAdd(all(0.5), roughLog2(normOf(p->delta[k].terms[1])), p->delta[k].exponent);
    Vector deltaLog2 = mulAdd(all(0.5), roughLog2(normOf(p->delta[k].terms[0])), p->delta[k].exponent);
    ready |= inChain(isDue & atMost(all(DIRECT_SLOPE_LOG2), slopeLog2) & atMost(all(DIRECT_DELTA_LOG2), deltaLog2), k);
    if (sheet->grain == 0) continue;
    p->resolving[k].recent = slopeLog2Of(sheet, 2 * slopeLog2, 0);
    look(p->resolving + k, sheet, isDue, mulAdd(all(2), at[k].exponent, roughLog2(normOf(at[k].z))), 2 * slopeLog2, 0);
    stopped |= inChain(isInThicket(p->resolving + k), k);
  }
  if (!((outside | gone | ready | stopped) & p->live)) return;
  EACH_LANE(lane, (outside | gone) & p->live & ~p->crossed)
    p->record[lane][SAMPLE_CROSSING] = LANE(p->start, lane) + p->elapsed;
  p->crossed |= outside | gone;
  stopped &= p->live & ~p->crossed;
  p->live &= ~stopped;
  EACH_LANE(lane, stopped) {
    stopInThicket(sheet, (int)p->record[lane][RECORD_SAMPLE], p->resolving, lane, LANE(p->start, lane) + p->elapsed);
    p->record[lane][RECORD_ITERATION] = INFINITY;
  }
  ready = sheet->shortcuts ? ready & p->live & ~p->crossed : 0;
  if ((gone & p->live) | ready) retire(pass, p, gone & p->live, ready);
}

INLINE void rebaseIfDue(Pass *pass, Packet *p, Position *at) {
  const bool atEnd = isAtEnd(pass->orbit, p->place);
  if (isAtStart(pass->orbit, p->place)) return;
  Lanes due = 0, able = 0;
  EACH_CHAIN(k, CHAINS) due |= inChain(needsRebasing(p->delta + k, at + k, p->place), k);
  if (!atEnd && !(due & p->live)) return;
  EACH_CHAIN(k, CHAINS) {
    Mask lanes = atEnd ? ~(Mask){0} : canBeRebased(p->delta + k, at + k);
    rebase(p->delta + k, at + k, lanes, 1);
    able |= inChain(lanes, k);
  }
  const Place start = arrive(pass->orbit->table);
  /* A thin packet is dissolved when there is company in the queue. */
  bool isThin = 2 * __builtin_popcountll(p->live) <= WIDTH && pass->queue.tail - pass->queue.head >= WIDTH / 2;
  if (isThin || (p->live & ~able)) park(pass, &pass->queue, p, p->live & able, start);
  else p->place = start;
  EACH_CHAIN(k, CHAINS) at[k] = locate(p->delta + k, p->place);
}

/* A packet does not wait for lanes whose jump from Z_0 would be this many times shorter than that of others. */
enum { LAG = 16 };

INLINE const double *chooseJump(Pass *pass, Packet *p, const Delta *u, bool maySplit) {
  Vector reach[CHAINS], most = all(ZERO_EXPONENT), least = all(-ZERO_EXPONENT);
  EACH_CHAIN(k, CHAINS) {
    Mask live = maskOf(p->live >> (k * LANES));
    reach[k] = reachOf(pass->sheet, u + k, all(1), 1);
    most = choose(live, larger(reach[k], most), most), least = choose(live, smaller(reach[k], least), least);
  }
  const double *jump = longestJump(pass->orbit, p->place.row, largestOf(most), p->driveReach);
  if (!maySplit || jump == p->place.row || !isAtStart(pass->orbit, p->place)) return jump;
  const double *best = longestJump(pass->orbit, p->place.row, -largestOf(-least), p->driveReach);
  if (!best || best[ROW_STEPS] < LAG * (jump ? jump[ROW_STEPS] : 1)) return jump;
  Lanes laggards = 0;
  EACH_CHAIN(k, CHAINS) laggards |= inChain(atMost(all(best[ROW_REACH]), reach[k]), k);
  park(pass, &pass->laggards, p, laggards & p->live, p->place);
  return best;
}

INLINE void walkSamples(Pass *pass, Packet *p, bool areLaggards) {
  const Sheet *sheet = pass->sheet;
  Position at[CHAINS];
  EACH_CHAIN(k, CHAINS) at[k] = locate(p->delta + k, p->place);
  while (p->live && p->elapsed < p->needed && pass->spent < pass->chunk->fuel) {
    rebaseIfDue(pass, p, at);
    if (!p->live) return;
    Delta u[CHAINS];
    EACH_CHAIN(k, CHAINS) square(u + k, p->delta + k, at + k, 1);
    const bool atWaypoint = p->place.offset == 0;
    const double *jump = atWaypoint && sheet->shortcuts ? chooseJump(pass, p, u, !areLaggards || p->elapsed > 0) : NULL;
    const double steps = jump ? jump[ROW_STEPS] : 1;
    p->place = jump ? arrive(rowAt(pass->orbit, jump[ROW_END])) : placeAfterStep(pass->orbit, p->place);
    EACH_CHAIN(k, CHAINS) {
      if (atWaypoint) combine(sheet, u + k, jump, p->c[k], all(sheet->pitch), 1);
      else addDrive(sheet, u + k, p->c[k], all(sheet->pitch));
      p->delta[k].terms[0] = u[k].terms[0], p->delta[k].terms[1] = u[k].terms[1], p->delta[k].exponent = u[k].exponent;
      at[k] = locate(p->delta + k, p->place);
      if (sheet->grain > 0) passSteps(p->resolving + k, steps);
    }
    p->elapsed += steps;
    pass->spent += SAMPLE_COST * __builtin_popcountll(p->live);
    inspect(pass, p, at);
  }
  park(pass, &pass->queue, p, p->live, p->place);
}

static double advancePerturbed(const Sheet *sheet, const Chunk *chunk, const Orbit *orbit) {
  const Sheet own = *sheet;
  Pass pass;
  pass.sheet = &own, pass.orbit = orbit, pass.chunk = chunk, pass.spent = 0;
  pass.escapees = (Escapees){.drive = driveOf(sheet)};
  pass.queue.head = pass.queue.tail = pass.laggards.head = pass.laggards.tail = 0;
  for (int i = 0; i < chunk->count; i++) enqueueIfDue(&pass, &pass.queue, chunk->records + i * SAMPLE);
  while (!(isEmpty(&pass.queue) && isEmpty(&pass.laggards)) && pass.spent < chunk->fuel) {
    Packet packet;
    const bool areLaggards = isEmpty(&pass.queue);
    load(&pass, areLaggards ? &pass.laggards : &pass.queue, &packet);
    walkSamples(&pass, &packet, areLaggards);
  }
  settle(sheet, &pass.escapees, firstLanes(pass.escapees.length));
  return pass.spent;
}
