/* Moves samples into packets and out of them, for perturbed.h. A packet is a group of samples that stand at the same
 * point of the reference orbit and walk along it together, one in each lane.
 *
 * This file has no twin. It speeds up `walkSample` in perturbed.ts, which takes one sample at a time: one load of a
 * point or a jump serves a whole packet. */
#pragma once
#include "../blocks/open.h"

/* A sample that is set aside because it can no longer take the longest jump, with the reach that it needs. */
typedef struct {
  double *record;
  double reach;
} Deferred;

/* The state of one call of `advancePerturbed`, which works on all samples of a chunk. */
typedef struct {
  const Sheet *sheet;
  const Orbit *orbit;
  const Chunk *chunk;
  Escapees escapees;
  Queue queue;
  Deferred deferred[CHUNK];
  int deferredCount;
  double spent;
} Pass;

typedef struct {
  Delta delta[CHAINS];
  Complex c[CHAINS];
  Resolving resolving[CHAINS];
  /* A lane's iteration is its `start` plus `elapsed`. */
  Vector start[CHAINS];
  /* `needed` is the `elapsed` at which all lanes have reached `until`, and `dcReach` the reach that their δc need. */
  double elapsed, needed, dcReach;
  double *record[WIDTH];
  /* The lanes that hold a sample, and those whose sample has left the escape circle. */
  Lanes live, crossed;
  Place place;
  /* Whether a burst (see perturbed.h) has had to stop in this segment, so that no other is tried before its end. */
  bool isRough;
} Packet;

/* Whether a sample is perturbed and undecided, and has yet to reach `until` or to finish its escape. */
INLINE bool isDue(const Pass *pass, const double *record) {
  double iteration = record[RECORD_ITERATION];
  bool isEarly = iteration < pass->chunk->until || (record[SAMPLE_CROSSING] > 0 && iteration < INFINITY);
  return record[RECORD_PLACE] >= 0 && iteration >= 0 && isEarly &&
         pass->sheet->field.counts[sampleOf(pass->sheet, record)] == 0;
}

/* Fills a packet with the queue's next samples that share a place. Spare lanes repeat the first sample. */
INLINE void load(Pass *pass, Queue *queue, Packet *p) {
  const Sheet *sheet = pass->sheet;
  const int count = dequeue(queue, p->record, WIDTH);
  p->live = firstLanes(count), p->crossed = 0, p->isRough = false, p->elapsed = 0, p->needed = CHECK_STEPS;
  p->place = placeOf(pass->orbit, p->record[0]);
  for (int lane = 0; lane < WIDTH; lane++) {
    const double *record = p->record[lane < count ? lane : 0];
    uint32_t sample = sampleOf(sheet, record);
    loadDelta(p->delta, lane, record, 1);
    if (sheet->isPicture) loadResolving(p->resolving, lane, record);
    const Spot c = offsetAt(sheet, sample % sheet->field.width, sample / sheet->field.width);
    LANE(&p->c[lane / LANES].x, lane % LANES) = c.x, LANE(&p->c[lane / LANES].y, lane % LANES) = c.y;
    LANE(p->start, lane) = record[RECORD_ITERATION];
    p->crossed |= (Lanes)(record[SAMPLE_CROSSING] > 0) << lane;
    if (pass->chunk->until - record[RECORD_ITERATION] > p->needed)
      p->needed = pass->chunk->until - record[RECORD_ITERATION];
  }
  Vector dcReach = all(ZERO_EXPONENT);
  EACH_CHAIN(k, CHAINS) dcReach = larger(dcReachOf(sheet, p->c[k], all(sheet->pitch)), dcReach);
  p->dcReach = largestOf(dcReach);
}

/* Writes lanes back into their records. Those with more to do join the queue or, if `reach` is given, are deferred. */
static void park(Pass *pass, Packet *p, Lanes lanes, Place place, const Vector *reach) {
  p->live &= ~lanes;
  EACH_LANE(lane, lanes) {
    double *record = p->record[lane];
    record[RECORD_ITERATION] = LANE(p->start, lane) + p->elapsed;
    storeDelta(p->delta, lane, record, 1);
    storePlace(pass->orbit, place, record);
    if (pass->sheet->isPicture) storeResolving(p->resolving, lane, record);
    if (!isDue(pass, record)) continue;
    if (reach) pass->deferred[pass->deferredCount++] = (Deferred){record, LANE(reach, lane)};
    else enqueue(&pass->queue, record);
  }
}

/* Steps each lane on, in doubles, to the next multiple of CHECK_STEPS. The direct loop checks all its lanes at once, so
 * samples have to reach it at such an iteration. A lane that would escape on the way stops one step before it does, and
 * needs no more checks. */
INLINE void align(const Sheet *sheet, Resolving *r, State *z, Vector *iteration, Complex c) {
  const Vector addend = all(addendOf(sheet));
  Mask going = ~isDueForCheck(*iteration);
  for (int n = 1; n < CHECK_STEPS; n++) {
    State next = step(sheet, *z, c.x, c.y, addend, (Kind){.slopes = true});
    going &= isWithin(sheet, next, false);
    *z = (State){choose(going, next.x, z->x), choose(going, next.y, z->y), choose(going, next.dx, z->dx),
                 choose(going, next.dy, z->dy)};
    if (sheet->thresholds.isEachStep) notePeak(r, squaredLength(z->x, z->y), squaredLength(z->dx, z->dy));
    Vector steps = choose(going, all(1), all(0));
    *iteration += steps;
    passStepsOf(r, steps);
    going &= ~isDueForCheck(*iteration);
  }
  updateResolving(r, sheet, isDueForCheck(*iteration), biasedLog2(squaredLength(z->x, z->y)),
                  biasedLog2(squaredLength(z->dx, z->dy)), LOG2_BIAS);
}

/* Takes lanes out of a packet for good. Those that are `gone` are settled, and the `ready` go to the direct loop. */
static void retire(Pass *pass, Packet *p, Lanes gone, Lanes ready) {
  const Sheet *sheet = pass->sheet;
  Resolving resolving[CHAINS];
  Vector iteration[CHAINS];
  States z;
  p->live &= ~(gone | ready);
  /* Turn δ into z, in doubles. */
  EACH_CHAIN(k, CHAINS) {
    const Complex *a = p->delta[k].terms;
    State own = inDoubles((State){a[0].x, a[0].y, a[1].x, a[1].y}, p->delta[k].exponent, p->place);
    iteration[k] = p->start[k] + p->elapsed, resolving[k] = p->resolving[k];
    if (sheet->isPicture && (ready >> (k * LANES) & firstLanes(LANES))) {
      Vector scale = powerOfTwo(all(sheet->unit));
      align(sheet, resolving + k, &own, iteration + k,
            (Complex){mulAdd(p->c[k].x, scale, all(pass->orbit->cx)), mulAdd(p->c[k].y, scale, all(pass->orbit->cy))});
    }
    storeState(&z, k, own, true);
  }
  /* Write the records for the direct loop. */
  EACH_LANE(lane, ready) {
    writeRecord(p->record[lane], &z, lane, LANE(iteration, lane), false);
    if (sheet->isPicture) storeResolving(resolving, lane, p->record[lane]);
    p->record[lane][RECORD_PLACE] = DIRECT;
  }
  /* Hand the escaped samples on to be settled. */
  EACH_LANE(lane, gone) {
    double *record = p->record[lane];
    uint32_t sample = sampleOf(sheet, record);
    const Spot c = cAt(sheet, sample % sheet->field.width, sample / sheet->field.width);
    Escapee one = {LANE(z.x, lane),       LANE(z.y, lane),        LANE(z.dx, lane), LANE(z.dy, lane), c.x, c.y,
                   LANE(iteration, lane), record[SAMPLE_CROSSING]};
    addEscapee(sheet, &pass->escapees, record, one, sheet->isPicture ? p->resolving : NULL, lane, 0);
  }
}

/* Checks the lanes that are `due`, from log2 |z|² and log2 |d|. Returns the lanes that are in a thicket. */
INLINE Mask checkPacket(const Sheet *sheet, Resolving *r, Mask due, Vector size, Vector slopeLog2) {
  r->recent = choose(due, slopeLog2Of(sheet, 2 * slopeLog2, 0), all(ZERO_EXPONENT));
  updateResolving(r, sheet, due, size + 2 * discountOf(sheet, slopeLog2), 2 * slopeLog2, 0);
  return endsInThicket(r, sheet);
}

/* Stops these lanes in a thicket. */
INLINE void stop(const Sheet *sheet, Packet *p, Lanes lanes) {
  p->live &= ~lanes;
  EACH_LANE(lane, lanes) {
    stopInThicket(sheet, sampleOf(sheet, p->record[lane]), p->resolving, lane, LANE(p->start, lane) + p->elapsed);
    p->record[lane][RECORD_ITERATION] = INFINITY;
  }
}
