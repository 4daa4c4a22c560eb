/* Samples that walk along the reference orbit: the twin of perturbed.ts. walker.h has the formula of a move.
 *
 * Samples go in packets (see packet.h). Those that have to be rebased without the rest of their packet wait in a queue,
 * where all stand at Z_0 and so make full packets again. Those that can no longer take the longest jump are deferred.
 * They are later sorted by the size of their δ, so that the lanes of a packet leave the orbit at about the same
 * point. */
#pragma once
#include "periods.h"

/* The lanes that have escaped, at a point near the escape circle. There |z| > 2 is tested as 2 Z·δ + |δ|² > 4 -
 * |Z|². */
INLINE Mask isOutsideNearCircle(const Orbit *orbit, const Delta *delta, const Position *at, Place place) {
  double whole = ceil(place.fine), margin = exp2(whole - place.fine) * (hasOrbitCrossed(orbit, place) ? -1 : 1);
  Vector along = 2 * mulAdd(all(place.x), delta->terms[0].x, place.y * delta->terms[0].y);
  return ~atMost(mulAdd(normOf(delta->terms[0]), at->toZ, along), margin * powerOfTwo(-whole - delta->exponent));
}

/* Lets go of the lanes that have escaped, are in a thicket, or can finish in plain doubles. */
INLINE void inspect(Pass *pass, Packet *p, const Position *at) {
  const Sheet *sheet = pass->sheet;
  /* A lane is `outside` with |z| > 2, `gone` once a double can show that, and `ready` once it can go on in doubles. */
  Lanes outside = 0, gone = 0, ready = 0, stopped = 0;
  EACH_CHAIN(k, CHAINS) {
    Vector size = sizeOf(at + k, p->place), iteration = p->start[k] + p->elapsed;
    Mask isOutside =
        p->place.fine > 0 ? isOutsideNearCircle(pass->orbit, p->delta + k, at + k, p->place) : ~atMost(size, all(4));
    outside |= inChain(isOutside, k), gone |= inChain(~atMost(size, all(4 + 4 * CIRCLE_MARGIN)), k);
    Mask checks = checksAt(sheet, iteration) & ~isOutside;
    Vector slopeLog2 = mulAdd(all(0.5), roughLog2(normOf(p->delta[k].terms[1])), p->delta[k].exponent);
    Vector deltaLog2 = mulAdd(all(0.5), roughLog2(normOf(p->delta[k].terms[0])), p->delta[k].exponent);
    ready |= inChain(atMost(all(DIRECT_SLOPE_LOG2), slopeLog2) & atMost(all(DIRECT_DELTA_LOG2), deltaLog2), k);
    if (!sheet->isPicture) continue;
    stopped |= inChain(checkPacket(sheet, p->resolving + k, checks,
                                   mulAdd(all(2), at[k].exponent, roughLog2(normOf(at[k].z))), slopeLog2),
                       k);
  }
  if (!((outside | gone | ready | stopped) & p->live)) return;
  EACH_LANE(lane, (outside | gone) & p->live & ~p->crossed)
    p->record[lane][SAMPLE_CROSSING] = LANE(p->start, lane) + p->elapsed;
  p->crossed |= outside | gone;
  stop(sheet, p, stopped & p->live & ~p->crossed);
  ready = sheet->shortcuts ? ready & p->live & ~p->crossed : 0;
  if ((gone & p->live) | ready) retire(pass, p, gone & p->live, ready), p->isRough = false;
}

/* If the orbit has ended or a lane needs it, rebases all lanes that can be. Unless that is all of them, those leave the
 * packet for the queue. */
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
  /* A packet that is half empty is dissolved if the queue has enough samples to make a fuller one. */
  bool isThin = 2 * __builtin_popcountll(p->live) <= WIDTH && pass->queue.tail - pass->queue.head >= WIDTH / 2;
  if (isThin || (p->live & ~able)) park(pass, p, p->live & able, start, NULL);
  else p->place = start;
  EACH_CHAIN(k, CHAINS) at[k] = locate(p->delta + k, p->place);
}

/* A packet is not split while the reaches that its lanes need lie within 2 to this power of each other. */
enum { SPREAD_LOG2 = 6 };

/* Chooses the packet's next jump, or NULL for a step. With `maySplit`, it may defer the lanes that would hold the
 * others to a shorter jump. Leaves the largest reach that a lane needs in `needed`. */
INLINE const double *chooseJump(Pass *pass, Packet *p, const Delta *u, bool maySplit, double *needed) {
  Vector reach[CHAINS], most = all(ZERO_EXPONENT), least = all(-ZERO_EXPONENT);
  EACH_CHAIN(k, CHAINS) {
    Mask live = maskOf(p->live >> (k * LANES));
    reach[k] = reachOf(pass->sheet, u + k, all(1), 1);
    most = choose(live, larger(reach[k], most), most), least = choose(live, smaller(reach[k], least), least);
  }
  const double *jump = longestJump(pass->orbit, p->place.row, *needed = largestOf(most), p->dcReach);
  if (!maySplit || jump == p->place.row || !isAtStart(pass->orbit, p->place)) return jump;
  /* The lanes that can take the longest jump of all go on, and the others are deferred. */
  const double *whole = p->place.row, lowest = -largestOf(-least);
  if (largestOf(most) - lowest <= SPREAD_LOG2 && !(lowest < whole[ROW_REACH])) return jump;
  if (!(p->dcReach < whole[ROW_DC_REACH])) whole = longestJump(pass->orbit, whole, ZERO_EXPONENT, p->dcReach);
  if (!whole || whole == jump) return jump;
  Lanes deferred = 0;
  EACH_CHAIN(k, CHAINS) deferred |= inChain(atMost(all(whole[ROW_REACH]), reach[k]), k);
  park(pass, p, deferred & p->live, p->place, reach);
  return whole;
}

/* A sample whose δ and d are under this is far from the first threshold, whatever the size of a pixel. */
#define CALM 0x1p-11

/* Takes a burst: plain steps without any test of single lanes, up to the next waypoint. It stops sooner if one bound on
 * all δ and d says that a lane could come near to escaping, to being rebased or to the first threshold. Returns the
 * steps taken. */
INLINE double burst(const Sheet *sheet, const Orbit *orbit, Packet *p) {
  /* Bring δc and the addend to each lane's exponent, which stays the same throughout. */
  Vector scale[CHAINS], addend[CHAINS], largest = all(0x1p-200);
  Complex c[CHAINS], delta[CHAINS], d[CHAINS];
  EACH_CHAIN(k, CHAINS) {
    Vector add = powerOfTwo(sheet->unit - p->delta[k].exponent);
    scale[k] = powerOfTwo(p->delta[k].exponent), c[k] = scaled(p->c[k], add), addend[k] = sheet->pitch * add;
    delta[k] = p->delta[k].terms[0], d[k] = p->delta[k].terms[1];
    Vector bound = (boundOf(delta[k]) + boundOf(d[k]) + boundOf(c[k])) * scale[k];
    largest = choose(maskOf(p->live >> (k * LANES)), larger(bound, largest), largest);
  }
  Place place = p->place;
  double bound = largestOf(largest), steps = 0;
  /* From here on the bound is squared. It has to stay under a sixteenth of |Z| and of 4 - |Z|², and grows by |2Z| a
   * step. */
  for (bound *= bound; place.offset > 0; steps++, place = placeAfterStep(orbit, place)) {
    const double size = place.x * place.x + place.y * place.y;
    if (!(bound < CALM * CALM && 256 * bound < size && 256 * bound < (4 - size) * (4 - size))) break;
    bound *= 4 * size;
    EACH_CHAIN(k, CHAINS) {
      Complex half = {mulAdd(delta[k].x, scale[k], all(2 * place.x)), mulAdd(delta[k].y, scale[k], all(2 * place.y))};
      Complex twice = {mulAdd(delta[k].x, scale[k], half.x), mulAdd(delta[k].y, scale[k], half.y)};
      d[k] = (Complex){mulAdd(twice.x, d[k].x, mulSub(twice.y, d[k].y, addend[k])),
                       mulAdd(twice.x, d[k].y, twice.y * d[k].x)};
      delta[k] = timesPlus(half, delta[k], c[k]);
    }
  }
  EACH_CHAIN(k, CHAINS) p->delta[k].terms[0] = delta[k], p->delta[k].terms[1] = d[k];
  p->place = place;
  return steps;
}

/* Whether a jump has ended with every δ so small that no lane can escape, need rebasing, pass a threshold or go direct.
 */
INLINE bool isUneventful(const Pass *pass, const Packet *p, const double *jump, double reach) {
  const Place place = p->place;
  if (!jump || p->crossed || place.fine > 0 || isAtEnd(pass->orbit, place) || hasOrbitCrossed(pass->orbit, place))
    return false;
  /* Bound log2 |δ| after the jump from the reaches that it was chosen for. It has to be 6 bits under |Z|. */
  const double own = reach + exponentOf(boundOf(allAt(jump + ROW_A)))[0] + jump[ROW_A + 2];
  const double withAddend = p->dcReach + exponentOf(boundOf(allAt(jump + ROW_B)))[0] + jump[ROW_B + 2];
  const double largest = (own > withAddend ? own : withAddend) + JUMP_TOLERANCE_LOG2 + 3;
  return largest < DIRECT_DELTA_LOG2 && largest + 6 < exponentOf(boundOf(allAt(place.row + ROW_X)))[0] + place.fine;
}

/* Walks a packet until it is empty, has reached `until` or has used up the fuel. `areSorted` says that its samples have
 * been deferred, and so must take a move before they may be deferred again. */
INLINE void walkSamples(Pass *pass, Packet *p, bool areSorted) {
  const Sheet *sheet = pass->sheet;
  Position at[CHAINS];
  bool mayNeedRebasing = true;
  EACH_CHAIN(k, CHAINS) at[k] = locate(p->delta + k, p->place);
  while (p->live && p->elapsed < p->needed && pass->spent < pass->chunk->fuel) {
    const bool maySplit = !areSorted || p->elapsed > 0;
    /* Rebase, and take whole periods while one jump covers the orbit. */
    if (mayNeedRebasing) rebaseIfDue(pass, p, at);
    if (p->live && maySplit && sheet->shortcuts && isAtStart(pass->orbit, p->place) && isPeriodic(pass->orbit, p)) {
      runPeriods(pass, p);
      EACH_CHAIN(k, CHAINS) at[k] = locate(p->delta + k, p->place);
    }
    if (!p->live) return;

    /* Move, by a jump or a step. */
    Delta u[CHAINS];
    EACH_CHAIN(k, CHAINS) square(u + k, p->delta + k, at + k, 1);
    const bool atWaypoint = p->place.offset == 0;
    double reach = 0;
    const double *jump = atWaypoint && sheet->shortcuts ? chooseJump(pass, p, u, maySplit, &reach) : NULL;
    if (!p->live) return;
    p->place = jump ? arrive(rowAt(pass->orbit, jump[ROW_END])) : placeAfterStep(pass->orbit, p->place);
    EACH_CHAIN(k, CHAINS) {
      if (atWaypoint) combine(sheet, u + k, jump, p->c[k], all(sheet->pitch), 1);
      else addDc(sheet, u + k, p->c[k], all(sheet->pitch));
      p->delta[k].terms[0] = u[k].terms[0], p->delta[k].terms[1] = u[k].terms[1], p->delta[k].exponent = u[k].exponent;
    }
    /* Between waypoints, go on in a burst. */
    const double calm = p->place.offset > 0 && !p->isRough ? burst(sheet, pass->orbit, p) : 0;
    const double steps = (jump ? jump[ROW_STEPS] : 1) + calm;
    p->isRough = p->place.offset > 0, p->elapsed += steps;
    pass->spent += (SAMPLE_COST + calm) * __builtin_popcountll(p->live);
    EACH_CHAIN(k, CHAINS) {
      at[k] = locate(p->delta + k, p->place);
      if (sheet->isPicture) passSteps(p->resolving + k, steps);
    }
    /* Test the lanes, unless nothing can have happened to them. */
    mayNeedRebasing = !isUneventful(pass, p, jump, reach);
    if (mayNeedRebasing) inspect(pass, p, at);
  }
  park(pass, p, p->live, p->place, NULL);
}

/* Sorts the deferred samples by their reach, roughly: a counting sort with as many buckets as there are samples. */
static void sortDeferred(Pass *pass, Queue *sorted) {
  const int count = pass->deferredCount;
  double least = INFINITY, most = -INFINITY;
  for (int i = 0; i < count; i++) {
    const double reach = pass->deferred[i].reach;
    least = reach < least ? reach : least, most = reach > most ? reach : most;
  }
  uint16_t buckets[CHUNK], starts[CHUNK + 1] = {0};
  for (int i = 0; i < count; i++) {
    double bucket = (pass->deferred[i].reach - least) / (most - least + 1) * count;
    buckets[i] = bucket >= 0 && bucket < count ? (uint16_t)bucket : 0;
    starts[buckets[i] + 1]++;
  }
  for (int i = 1; i < count; i++) starts[i] += starts[i - 1];
  for (int i = 0; i < count; i++) sorted->records[starts[buckets[i]]++] = pass->deferred[i].record;
  sorted->head = 0, sorted->tail = count, pass->deferredCount = 0;
}

/* Advances a chunk's perturbed samples, packet by packet. Returns the steps spent. */
static double advancePerturbed(const Sheet *sheet, const Chunk *chunk, const Orbit *orbit) {
  const Sheet own = *sheet;
  Pass pass;
  Queue sorted;
  pass.sheet = &own, pass.orbit = orbit, pass.chunk = chunk, pass.spent = 0;
  pass.escapees = (Escapees){.addend = addendOf(sheet)};
  pass.queue.head = pass.queue.tail = sorted.head = sorted.tail = pass.deferredCount = 0;
  for (double *record = chunk->records; record < chunk->records + chunk->count * SAMPLE; record += SAMPLE)
    if (isDue(&pass, record)) enqueue(&pass.queue, record);
  while (pass.spent < chunk->fuel) {
    if (isEmpty(&sorted) && isEmpty(&pass.queue)) {
      if (pass.deferredCount == 0) break;
      sortDeferred(&pass, &sorted);
    }
    Packet packet;
    const bool areSorted = !isEmpty(&sorted);
    load(&pass, areSorted ? &sorted : &pass.queue, &packet);
    walkSamples(&pass, &packet, areSorted);
  }
  settle(sheet, &pass.escapees, firstLanes(pass.escapees.length));
  return pass.spent;
}
