/* Series approximation: the twin of series.ts. Each lane holds the polynomial of one block, and deep/walker.h has the
 * formula of its moves. */
#pragma once
#include "../deep/walker.h"

/* The lanes whose polynomials are still good for all their samples; `holds` in series.ts explains the tests. */
INLINE Mask holds(const Sheet *sheet, const Orbit *orbit, const Delta *delta, const Position *p, Place place,
                  Vector perSample) {
  Vector sum = sumFrom(delta, 1, DEGREE), spread = sum * powerOfTwo(delta->exponent);
  /* The last terms are small, and the polynomial is nearly linear. */
  Mask good = atMost(sumFrom(delta, DEGREE - 1, DEGREE), sheet->blockTolerance * perSample * boundOf(delta->terms[1]));
  good &= atMost(sumFrom(delta, 3, DEGREE), MOST_BEND * sum);
  /* No sample has escaped. */
  if (place.fine <= 0) good &= atMost(mulAdd(spread, spread + 4, sizeOf(p, place)), all(4 - 0x1p-40));
  else if (hasOrbitCrossed(orbit, place)) return (Mask){0};
  else good &= ~atMost(all(-place.fine), exponentOf(sum + boundOf(delta->terms[0])) + delta->exponent + 4);
  if (sheet->julia) good &= atMost(all(sheet->pitch * sheet->pitch), spread);
  if (!sheet->isPicture) return good;
  /* In a picture, no sample has passed the first threshold. */
  const Vector measure = perSample * sheet->pixelSide * roughPower(all(-sheet->thresholds.from)),
               room = sum * p->toZ * (1 + measure);
  if (sheet->thresholds.isEachStep) return good & atMost(room * room, normOf(p->z));
  return good & atMost(spread * measure, powerOfTwo(all(sheet->thresholds.nearZero)));
}

/* The lanes whose derivative is large enough for their samples to go on in doubles. */
INLINE Mask opensInDoubles(const Sheet *sheet, const Delta *delta, Vector perSample) {
  const Vector slopeLog2 = roughLog2(boundOf(delta->terms[1]) * perSample) + delta->exponent;
  return sheet->perturbed ? ~atMost(slopeLog2, all(DIRECT_SLOPE_LOG2)) : ~maskOf(0);
}

/* Writes these lanes back into their records. */
INLINE void parkBlocks(const Orbit *orbit, double **blocks, Lanes lanes, const Delta *delta, Place place,
                       double elapsed) {
  EACH_LANE(lane, lanes) {
    storeDelta(delta, lane, blocks[lane], DEGREE);
    storePlace(orbit, place, blocks[lane]);
    blocks[lane][RECORD_ITERATION] += elapsed;
  }
}

/* Walks the queue's next blocks. Returns the steps spent. */
INLINE double walkBlocks(const Sheet *sheet, const Orbit *orbit, Queue *queue, const Chunk *chunk, double fuel) {
  double *blocks[LANES], needed = 0, elapsed = 0, spent = 0;
  const int count = dequeue(queue, blocks, LANES);
  Delta buffers[2], *delta = &buffers[0], *next = &buffers[1];
  Complex c = {0};
  Vector radius = {0};
  /* Load the lanes. Those beyond `count` repeat the first block. */
  for (int lane = 0; lane < LANES; lane++) {
    const double *block = blocks[lane < count ? lane : 0];
    loadDelta(delta, lane, block, DEGREE);
    c.x[lane] = sheet->julia ? sheet->juliaRe : block[BLOCK_CX],
    c.y[lane] = sheet->julia ? sheet->juliaIm : block[BLOCK_CY];
    radius[lane] = block[BLOCK_RADIUS];
    if (chunk->until - block[RECORD_ITERATION] > needed) needed = chunk->until - block[RECORD_ITERATION];
  }
  const Vector addend = sheet->julia ? all(0) : radius, perSample = sheet->pitch / radius;
  const double dcReach = largestOf(dcReachOf(sheet, c, addend));
  Lanes live = firstLanes(count), slow = 0;
  Place place = placeOf(orbit, blocks[0]);
  Position p = locate(delta, place);

  for (int moves = 0; live && elapsed < needed && spent < fuel; moves++) {
    /* Rebase. If only some lanes can be, they go back into the queue. */
    bool atEnd = isAtEnd(orbit, place);
    if (atEnd || (sheet->perturbed && !isAtStart(orbit, place) && lanesOf(needsRebasing(delta, &p, place)) & live)) {
      Mask able = atEnd ? ~(Mask){0} : canBeRebased(delta, &p);
      rebase(delta, &p, able, DEGREE);
      if (live & ~lanesOf(able)) {
        parkBlocks(orbit, blocks, live & lanesOf(able), delta, arrive(orbit->table), elapsed);
        EACH_LANE(lane, live & lanesOf(able)) enqueue(queue, blocks[lane]);
        live &= ~lanesOf(able);
      } else place = arrive(orbit->table);
      p = locate(delta, place);
    }

    /* Move, into `next`. */
    square(next, delta, &p, DEGREE);
    const double *jump = NULL;
    if (place.offset > 0) addDc(sheet, next, c, addend);
    else {
      Vector reach = reachOf(sheet, next, perSample, DEGREE);
      jump = longestJump(orbit, place.row, largestOf(choose(maskOf(live), reach, all(ZERO_EXPONENT))), dcReach);
      combine(sheet, next, jump, c, addend, DEGREE);
    }
    Place after = jump ? arrive(rowAt(orbit, jump[ROW_END])) : placeAfterStep(orbit, place);
    p = locate(next, after);
    spent += BLOCK_COST * __builtin_popcountll(live);
    /* A block that the move has spoilt, or that gives way to an atlas, is exhausted and keeps its state from before. */
    Lanes failed = live & ~lanesOf(holds(sheet, orbit, next, &p, after, perSample));
    /* Which blocks are slow changes slowly, but whether they can open changes from step to step. */
    for (int lane = 0; moves % 64 == 0 && lane < count; lane++)
      slow |= (Lanes)givesWay(chunk, blocks[lane], moves, elapsed) << lane;
    if (slow & live) failed |= slow & live & lanesOf(opensInDoubles(sheet, delta, perSample));
    parkBlocks(orbit, blocks, failed, delta, place, elapsed);
    EACH_LANE(lane, failed) blocks[lane][BLOCK_EXHAUSTED] = 1;
    live &= ~failed;

    Delta *last = delta;
    delta = next, next = last, place = after, elapsed += jump ? jump[ROW_STEPS] : 1;
  }
  parkBlocks(orbit, blocks, live, delta, place, elapsed);
  return spent;
}

/* Advances each block of a chunk until it is exhausted or has reached `until`. Returns the steps spent. */
static double advanceBlocks(const Sheet *sheet, const Chunk *chunk, const Orbit *orbit) {
  const Sheet own = *sheet;
  Queue queue;
  queue.head = queue.tail = 0;
  for (double *block = chunk->records; block < chunk->records + chunk->count * BLOCK; block += BLOCK)
    if (block[BLOCK_EXHAUSTED] == 0 && block[RECORD_ITERATION] < chunk->until) enqueue(&queue, block);
  double spent = 0;
  while (!isEmpty(&queue) && spent < chunk->fuel) spent += walkBlocks(&own, orbit, &queue, chunk, chunk->fuel - spent);
  return spent;
}
