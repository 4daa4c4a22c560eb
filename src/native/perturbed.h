/* Samples that walk along the reference orbit: the twin of ../fractal/deep/perturbed.ts.
 *
 * They go in packets. Those that part ways with their packet are rebased and wait in a queue, where all stand at
 * Z_0 and so make full packets again. Those that can no longer take the long jumps wait apart. They are then
 * sorted by their δ, so that the lanes of a packet leave the orbit at about the same point. */
#pragma once
#include "open.h"

typedef struct {
  double *record;
  double reach;
} Laggard;

typedef struct {
  const Sheet *sheet;
  const Orbit *orbit;
  const Chunk *chunk;
  Escapees escapees;
  Queue queue;
  Laggard laggards[CHUNK];
  int laggardCount;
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
  /* Whether a burst has had to stop in this segment. */
  bool isRough;
} Packet;

INLINE bool isDue(const Pass *pass, const double *record) {
  double iteration = record[RECORD_ITERATION];
  bool isEarly = iteration < pass->chunk->until || (record[SAMPLE_CROSSING] > 0 && iteration < INFINITY);
  return record[RECORD_PLACE] >= 0 && iteration >= 0 && isEarly &&
         pass->sheet->field.counts[(int)record[RECORD_SAMPLE]] == 0;
}

INLINE void load(Pass *pass, Queue *queue, Packet *p) {
  const Sheet *sheet = pass->sheet;
  const int count = dequeue(queue, p->record, WIDTH);
  p->live = firstLanes(count), p->crossed = 0, p->isRough = false, p->elapsed = 0, p->needed = LOOK_STEPS;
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

/* Lanes that come with their `reach` are laggards. */
static void park(Pass *pass, Packet *p, Lanes lanes, Place place, const Vector *reach) {
  p->live &= ~lanes;
  EACH_LANE(lane, lanes) {
    double *record = p->record[lane];
    record[RECORD_ITERATION] = LANE(p->start, lane) + p->elapsed;
    storeDelta(p->delta, lane, record, 1);
    storePlace(pass->orbit, place, record);
    if (pass->sheet->grain > 0) storeResolving(p->resolving, lane, record);
    if (!isDue(pass, record)) continue;
    if (reach) pass->laggards[pass->laggardCount++] = (Laggard){record, LANE(reach, lane)};
    else enqueue(&pass->queue, record);
  }
}

/* The direct loop looks at all its lanes at once, so each comes to it at an iteration that is due for a look. A lane
 * that would escape on the way stays a step short of that, and needs no more looks. */
INLINE void align(const Sheet *sheet, Resolving *r, State *z, Vector *iteration, Complex c) {
  const Vector drive = all(driveOf(sheet));
  Mask going = ~isDueForLook(*iteration);
  for (int n = 1; n < LOOK_STEPS; n++) {
    State next = step(*z, c.x, c.y, drive, true);
    going &= isWithin(sheet, next, false);
    *z = (State){choose(going, next.x, z->x), choose(going, next.y, z->y), choose(going, next.dx, z->dx),
                 choose(going, next.dy, z->dy)};
    Vector steps = choose(going, all(1), all(0));
    *iteration += steps, r->lag = mulAdd(r->share, steps, r->lag),
                         r->squaredLag = mulAdd(r->share * r->share, steps, r->squaredLag);
    going &= ~isDueForLook(*iteration);
  }
  look(r, sheet, isDueForLook(*iteration), biasedLog2(squaredLength(z->x, z->y)),
       biasedLog2(squaredLength(z->dx, z->dy)), LOG2_BIAS);
}

/* Hands lanes over to settling, or to the direct loop. */
static void retire(Pass *pass, Packet *p, Lanes gone, Lanes ready) {
  const Sheet *sheet = pass->sheet;
  Resolving resolving[CHAINS];
  Vector iteration[CHAINS];
  States z;
  p->live &= ~(gone | ready);
  EACH_CHAIN(k, CHAINS) {
    const Complex *a = p->delta[k].terms;
    State own = inDoubles((State){a[0].x, a[0].y, a[1].x, a[1].y}, p->delta[k].exponent, p->place);
    iteration[k] = p->start[k] + p->elapsed, resolving[k] = p->resolving[k];
    if (sheet->grain > 0 && (ready >> (k * LANES) & firstLanes(LANES))) {
      Vector scale = powerOfTwo(all(sheet->unit));
      align(sheet, resolving + k, &own, iteration + k,
            (Complex){mulAdd(p->c[k].x, scale, all(pass->orbit->cx)), mulAdd(p->c[k].y, scale, all(pass->orbit->cy))});
    }
    storeState(&z, k, own, true);
  }
  EACH_LANE(lane, ready) {
    writeRecord(p->record[lane], &z, lane, LANE(iteration, lane));
    if (sheet->grain > 0) storeResolving(resolving, lane, p->record[lane]);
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
                   LANE(iteration, lane),
                   record[SAMPLE_CROSSING]};
    addEscapee(sheet, &pass->escapees, record, one, sheet->grain > 0 ? p->resolving : NULL, lane, 0);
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
    Mask looks = isDueForLook(iteration) & ~isOutside;
    Vector slopeLog2 = mulAdd(all(0.5), roughLog2(normOf(p->delta[k].terms[1])), p->delta[k].exponent);
    Vector deltaLog2 = mulAdd(all(0.5), roughLog2(normOf(p->delta[k].terms[0])), p->delta[k].exponent);
    ready |= inChain(atMost(all(DIRECT_SLOPE_LOG2), slopeLog2) & atMost(all(DIRECT_DELTA_LOG2), deltaLog2), k);
    if (sheet->grain == 0) continue;
    p->resolving[k].recent = slopeLog2Of(sheet, 2 * slopeLog2, 0);
    look(p->resolving + k, sheet, looks, mulAdd(all(2), at[k].exponent, roughLog2(normOf(at[k].z))), 2 * slopeLog2, 0);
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
  if ((gone & p->live) | ready) retire(pass, p, gone & p->live, ready), p->isRough = false;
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
  if (isThin || (p->live & ~able)) park(pass, p, p->live & able, start, NULL);
  else p->place = start;
  EACH_CHAIN(k, CHAINS) at[k] = locate(p->delta + k, p->place);
}

/* Lanes whose δ lie within 2 to this power of each other stay together. */
enum { SPREAD_LOG2 = 6 };

INLINE const double *chooseJump(Pass *pass, Packet *p, const Delta *u, bool maySplit) {
  Vector reach[CHAINS], most = all(ZERO_EXPONENT), least = all(-ZERO_EXPONENT);
  EACH_CHAIN(k, CHAINS) {
    Mask live = maskOf(p->live >> (k * LANES));
    reach[k] = reachOf(pass->sheet, u + k, all(1), 1);
    most = choose(live, larger(reach[k], most), most), least = choose(live, smaller(reach[k], least), least);
  }
  const double *jump = longestJump(pass->orbit, p->place.row, largestOf(most), p->driveReach);
  if (!maySplit || jump == p->place.row || !isAtStart(pass->orbit, p->place)) return jump;
  /* The lanes that can take the longest jump of all go on. */
  const double *whole = p->place.row, lowest = -largestOf(-least);
  if (largestOf(most) - lowest <= SPREAD_LOG2 && !(lowest < whole[ROW_REACH])) return jump;
  if (!(p->driveReach < whole[ROW_DRIVE_REACH])) whole = longestJump(pass->orbit, whole, ZERO_EXPONENT, p->driveReach);
  if (!whole || whole == jump) return jump;
  Lanes laggards = 0;
  EACH_CHAIN(k, CHAINS) laggards |= inChain(atMost(all(whole[ROW_REACH]), reach[k]), k);
  park(pass, p, laggards & p->live, p->place, reach);
  return whole;
}

/* Under this, d is far from being resolved at any grain. */
#define CALM 0x1p-11

/* Takes plain steps, up to the next waypoint, for as long as no lane can come near to escaping, cancelling or being
 * resolved. That takes only a bound on the largest δ and d. Returns the steps. */
INLINE double burst(const Sheet *sheet, const Orbit *orbit, Packet *p) {
  Vector scale[CHAINS], drive[CHAINS], largest = all(0x1p-200);
  Complex c[CHAINS], delta[CHAINS], d[CHAINS];
  EACH_CHAIN(k, CHAINS) {
    Vector add = powerOfTwo(sheet->unit - p->delta[k].exponent);
    scale[k] = powerOfTwo(p->delta[k].exponent), c[k] = scaled(p->c[k], add), drive[k] = sheet->pitch * add;
    delta[k] = p->delta[k].terms[0], d[k] = p->delta[k].terms[1];
    Vector bound = (boundOf(delta[k]) + boundOf(d[k]) + boundOf(c[k])) * scale[k];
    largest = choose(maskOf(p->live >> (k * LANES)), larger(bound, largest), largest);
  }
  Place place = p->place;
  double bound = largestOf(largest), steps = 0;
  for (bound *= bound; place.offset > 0; steps++, place = placeAfterStep(orbit, place)) {
    const double size = place.x * place.x + place.y * place.y;
    if (!(bound < CALM * CALM && 256 * bound < size && 256 * bound < (4 - size) * (4 - size))) break;
    bound *= 4 * size;
    EACH_CHAIN(k, CHAINS) {
      Complex half = {mulAdd(delta[k].x, scale[k], all(2 * place.x)), mulAdd(delta[k].y, scale[k], all(2 * place.y))};
      Complex twice = {mulAdd(delta[k].x, scale[k], half.x), mulAdd(delta[k].y, scale[k], half.y)};
      d[k] = (Complex){mulAdd(twice.x, d[k].x, mulSub(twice.y, d[k].y, drive[k])),
                       mulAdd(twice.x, d[k].y, twice.y * d[k].x)};
      delta[k] = timesPlus(half, delta[k], c[k]);
    }
  }
  EACH_CHAIN(k, CHAINS) p->delta[k].terms[0] = delta[k], p->delta[k].terms[1] = d[k];
  p->place = place;
  return steps;
}

INLINE void walkSamples(Pass *pass, Packet *p, bool areSorted) {
  const Sheet *sheet = pass->sheet;
  Position at[CHAINS];
  EACH_CHAIN(k, CHAINS) at[k] = locate(p->delta + k, p->place);
  while (p->live && p->elapsed < p->needed && pass->spent < pass->chunk->fuel) {
    rebaseIfDue(pass, p, at);
    if (!p->live) return;
    Delta u[CHAINS];
    EACH_CHAIN(k, CHAINS) square(u + k, p->delta + k, at + k, 1);
    const bool atWaypoint = p->place.offset == 0;
    const double *jump = atWaypoint && sheet->shortcuts ? chooseJump(pass, p, u, !areSorted || p->elapsed > 0) : NULL;
    double steps = jump ? jump[ROW_STEPS] : 1;
    p->place = jump ? arrive(rowAt(pass->orbit, jump[ROW_END])) : placeAfterStep(pass->orbit, p->place);
    EACH_CHAIN(k, CHAINS) {
      if (atWaypoint) combine(sheet, u + k, jump, p->c[k], all(sheet->pitch), 1);
      else addDrive(sheet, u + k, p->c[k], all(sheet->pitch));
      p->delta[k].terms[0] = u[k].terms[0], p->delta[k].terms[1] = u[k].terms[1], p->delta[k].exponent = u[k].exponent;
    }
    const double calm = p->place.offset > 0 && !p->isRough ? burst(sheet, pass->orbit, p) : 0;
    p->isRough = p->place.offset > 0;
    steps += calm;
    EACH_CHAIN(k, CHAINS) {
      at[k] = locate(p->delta + k, p->place);
      if (sheet->grain > 0) passSteps(p->resolving + k, steps);
    }
    p->elapsed += steps;
    pass->spent += (SAMPLE_COST + calm) * __builtin_popcountll(p->live);
    inspect(pass, p, at);
  }
  park(pass, p, p->live, p->place, NULL);
}

/* By counting, into as many buckets as there are laggards. */
static void sortLaggards(Pass *pass, Queue *sorted) {
  const int count = pass->laggardCount;
  double least = INFINITY, most = -INFINITY;
  for (int i = 0; i < count; i++)
    least = fmin(least, pass->laggards[i].reach), most = fmax(most, pass->laggards[i].reach);
  uint16_t buckets[CHUNK], starts[CHUNK + 1] = {0};
  for (int i = 0; i < count; i++) {
    double bucket = (pass->laggards[i].reach - least) / (most - least + 1) * count;
    buckets[i] = bucket >= 0 && bucket < count ? (uint16_t)bucket : 0;
    starts[buckets[i] + 1]++;
  }
  for (int i = 1; i < count; i++) starts[i] += starts[i - 1];
  for (int i = 0; i < count; i++) sorted->records[starts[buckets[i]]++] = pass->laggards[i].record;
  sorted->head = 0, sorted->tail = count, pass->laggardCount = 0;
}

static double advancePerturbed(const Sheet *sheet, const Chunk *chunk, const Orbit *orbit) {
  const Sheet own = *sheet;
  Pass pass;
  Queue sorted;
  pass.sheet = &own, pass.orbit = orbit, pass.chunk = chunk, pass.spent = 0;
  pass.escapees = (Escapees){.drive = driveOf(sheet)};
  pass.queue.head = pass.queue.tail = sorted.head = sorted.tail = pass.laggardCount = 0;
  for (double *record = chunk->records; record < chunk->records + chunk->count * SAMPLE; record += SAMPLE)
    if (isDue(&pass, record)) enqueue(&pass.queue, record);
  while (pass.spent < chunk->fuel) {
    if (isEmpty(&sorted) && isEmpty(&pass.queue)) {
      if (pass.laggardCount == 0) break;
      sortLaggards(&pass, &sorted);
    }
    Packet packet;
    const bool areSorted = !isEmpty(&sorted);
    load(&pass, areSorted ? &sorted : &pass.queue, &packet);
    walkSamples(&pass, &packet, areSorted);
  }
  settle(sheet, &pass.escapees, firstLanes(pass.escapees.length));
  return pass.spent;
}
