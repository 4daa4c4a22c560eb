/* Samples of any formula that walk along a reference orbit: the twin of perturbed.ts. walker.h has the formula.
 *
 * Samples at the same iteration and the same point go together, one in each lane, so nothing is gathered from the
 * table. They are rebased together too. A lane that would lose digits by that is written back to its record, and goes
 * on later with others. */
#pragma once
#include "walker.h"

/* How many of the following records are searched for samples that can share a vector with the first. */
enum { SEARCHED_RECORDS = 96 };
/* The cost of a stride (see walker.h) or a run of jumps, counted in steps of the direct loop. */
enum { MOVE_COST = 24 };

/* Walks `count` samples that share a place and an iteration, until each is decided, has reached `until` or can go on in
 * doubles. Returns the steps spent. `Walkers` and `WalkConstants` in walker.h explain `level` and `slack`. */
static double walk(const Sheet *sheet, const GeneralOrbit *orbit, double *const *records, int count, double until,
                   double fuel) {
  Resolving r;
  Walkers w = {.state = loadMatrixState(records, count, &r), .exponent = gather(records, count, RECORD_EXPONENT)};
  const WalkConstants constants = courseOf(sheet, orbit, records, count);
  const double place = records[0][RECORD_PLACE];
  Vector crossing = gather(records, count, SAMPLE_CROSSING), markExponent = all(0);
  /* The mark is an earlier δ, for Brent's cycle detection. As NaN it matches nothing. */
  Complex mark = {all(NAN), all(0)};
  Mask live = maskOf(firstLanes(count));
  int point = place > 0 && place <= orbit->last ? (int)place : 0;
  double iteration = fmax(0, fmin(records[0][RECORD_ITERATION], 0x1p52)), spent = 0;
  uint64_t rebased = 0;
/* Writes these lanes into their records, with the place `where`. */
#define PUT_BACK(lanes, state, exponents, where)                                                                       \
  EACH_LANE(lane, lanesOf(lanes)) {                                                                                    \
    double *record = records[lane];                                                                                    \
    storeMatrixState(&(state), &r, lane, record);                                                                      \
    record[RECORD_ITERATION] = iteration, record[SAMPLE_CROSSING] = crossing[lane];                                    \
    record[RECORD_EXPONENT] = (exponents)[lane], record[RECORD_PLACE] = (where);                                       \
  }
  locateWalkers(&w, pointAt(orbit, point));
  /* A sample that has crossed the escape circle goes on even after `until`. */
  while (lanesOf(iteration < until ? live : live & ~atMost(crossing, all(0))) && spent < fuel) {
    const bool isEnd = point == orbit->last || point == orbit->firstLast;
    const Mask uncrossed = live & atMost(crossing, all(0));
    /* Rebase if one lane's |z| is far under its |δ|, or if every lane's is under it at all. */
    const bool wantsRebasing = lanesOf(live & atMost(w.sizeLog2 + constants.slack, w.deltaLog2)) ||
                               !lanesOf(live & atMost(w.deltaLog2, w.sizeLog2));
    if (isEnd || (wantsRebasing && point != orbit->zero)) {
      const Cycle *cycle = point == orbit->last ? &orbit->cycle : &orbit->firstCycle;
      Mask inside = maskOf(0), wouldLoseDigits = maskOf(0);
      /* A reference that ends in a cycle is followed round again, and traps the lanes that are near enough. Otherwise δ
       * becomes z, and the lanes go on from Z = 0. */
      if (isEnd && cycle->start >= 0) inside = atMost(w.deltaLog2, all(cycle->trapLog2)), point = cycle->start;
      else {
        if (!isEnd)
          wouldLoseDigits =
              live & atMost(larger(w.deltaLog2 + MAY_REBASE_BITS, w.slopeLog2 + MAY_LOSE_BITS), w.sizeLog2);
        const MatrixState before = w.state;
        PUT_BACK(wouldLoseDigits, before, w.exponent, point);
        w.state = asZ(&w, w.level), point = orbit->zero;
        addMoving(&w, w.level, w.state, ZERO_EXPONENT);
      }
      locateWalkers(&w, pointAt(orbit, point));
      /* Find cycles: a lane whose δ is back at its mark is inside. The mark moves at rebasing 1, 2, 4, 8, ... */
      const Complex was = scaled(mark, powerOfTwo(markExponent - w.exponent));
      const Vector moved = boundOf((Complex){w.state.z.x - was.x, w.state.z.y - was.y});
      const Vector nearLog2 = larger(w.slopeLog2 + CYCLE_LOG2, w.deltaLog2 + ROUNDING_LOG2) - w.exponent;
      if (sheet->shortcuts) inside |= atMost(moved, powerOfTwo(nearLog2));
      if ((rebased & (rebased + 1)) == 0) mark = w.state.z, markExponent = w.exponent;
      rebased++, inside &= uncrossed & ~wouldLoseDigits;
      EACH_LANE(lane, lanesOf(inside)) sheet->field.counts[sampleOf(sheet, records[lane])] = INSIDE;
      live &= ~(inside | wouldLoseDigits);
    }

    /* Move. */
    const int steps = move(&constants, point, iteration, &w, &r, live);
    point += steps, iteration += steps, spent += MOVE_COST * __builtin_popcountll(lanesOf(live)) + 1;
    locateWalkers(&w, pointAt(orbit, point));
    /* Escape: a lane that has crossed the circle leaves for the direct loop once a double can show that. */
    crossing = choose(atMost(crossing, all(0)) & isOutside(&w, pointAt(orbit, point)), all(iteration), crossing);
    const Mask crossed = live & ~atMost(crossing, all(0));
    Mask leaving = maskOf(0);
    if (lanesOf(crossed))
      leaving = sheet->testsEachStep
                    ? crossed
                    : crossed & ~atMost(normOf(w.z) * powerOfTwo(w.level + w.level), all(4 + 4 * CIRCLE_MARGIN));
    /* Update the resolving count, and stop the lanes that are in a thicket. */
    if (sheet->isPicture && lanesOf(checksAt(sheet, all(iteration)))) {
      updateResolving(&r, sheet, live & ~crossed, (w.sizeLog2 + discountOf(sheet, w.slopeLog2)) * 2, w.slopeLog2 * 2,
                      0);
      const Mask stopped = live & ~crossed & endsInThicket(&r, sheet);
      EACH_LANE(lane, lanesOf(stopped)) stopInThicket(sheet, sampleOf(sheet, records[lane]), &r, lane, iteration);
      live &= ~stopped;
    }
    /* Switch to doubles at a check, once the derivative has passed 2^directLog2 and δ a sixteenth of that. */
    if (lanesOf(isDueForCheck(all(iteration))))
      leaving |= live & ~crossed & atMost(all(constants.directLog2), smaller(w.slopeLog2, w.deltaLog2 + 4));
    if (lanesOf(leaving)) {
      const MatrixState plain = asZ(&w, all(0));
      PUT_BACK(leaving, plain, w.exponent, DIRECT);
      live &= ~leaving;
    }
  }
  const MatrixState last = w.state;
  PUT_BACK(live, last, w.exponent, point);
#undef PUT_BACK
  return spent;
}

/* Walks a chunk's perturbed samples, in groups that share a place and an iteration. Returns the steps spent. */
static double advanceGeneralPerturbed(const Sheet *sheet, const Chunk *chunk, const GeneralOrbit *orbit) {
  double spent = 0;
  for (int first = 0; first < chunk->count && spent < chunk->fuel;) {
    double *records[LANES] = {chunk->records + (size_t)first * SAMPLE};
    if (records[0][RECORD_PLACE] == DIRECT || !isDueFor(sheet, records[0], chunk->until)) {
      first++;
      continue;
    }
    int count = 1;
    for (int next = first + 1; next < chunk->count && next < first + SEARCHED_RECORDS && count < LANES; next++) {
      double *record = chunk->records + (size_t)next * SAMPLE;
      const bool isAlike =
          record[RECORD_PLACE] == records[0][RECORD_PLACE] && record[RECORD_ITERATION] == records[0][RECORD_ITERATION];
      if (isAlike && isDueFor(sheet, record, chunk->until)) records[count++] = record;
    }
    spent += walk(sheet, orbit, records, count, chunk->until, chunk->fuel) + 1;
  }
  return spent;
}
