/* The direct loop of z² + c: the twin of direct.ts. The loop itself is in rounds/lanes.h, and this picks its variant.
 *
 *   z <- z² + c,  d <- 2zd + addend
 *
 * d is the derivative of z per sample, and the addend is the pitch (0 in a Julia set). */
#pragma once
#include "../rounds/lanes.h"

/* Marks the samples in the main cardioid and in the disc of period 2 as inside. */
static void markBulbs(const Sheet *given) {
  const Sheet own = *given, *sheet = &own;
  const int width = sheet->field.width;
  for (int row = 0; row < sheet->field.height; row++) {
    uint32_t *counts = sheet->field.counts + row * width;
    for (int column = 0; column < width; column++) {
      const Spot c = cAt(sheet, column, row);
      const double x = c.x, yy = c.y * c.y, fromCusp = x - 0.25, q = fromCusp * fromCusp + yy;
      counts[column] = ((q * (q + fromCusp) <= 0.25 * yy) | ((x + 1) * (x + 1) + yy <= 0.0625)) ? INSIDE : 0;
    }
  }
}

/* Expands `RUN(kind)` for the loop that suits a sheet's samples while they keep the direction of d. */
#define WITH_KIND_OF(sheet, RUN)                                                                                       \
  ((sheet).testsEachStep           ? RUN(((Kind){CHAINS, .slopes = true, .resolving = (sheet).isPicture,               \
                                                 .eachStep = (sheet).thresholds.isEachStep, .testsEachStep = true}))   \
   : (sheet).thresholds.isEachStep ? RUN(((Kind){CHAINS, .slopes = true, .resolving = true, .eachStep = true}))        \
   : (sheet).isPicture             ? RUN(((Kind){CHAINS, .slopes = true, .resolving = true}))                          \
   : (sheet).slopes                ? RUN(((Kind){CHAINS, .slopes = true}))                                             \
                                   : RUN(((Kind){.chains = PLAIN_CHAINS})))

/* Advances a chunk's direct samples, last those whose derivative has become scalar. Returns the steps spent. */
static double advanceDirect(const Sheet *sheet, const Chunk *chunk) {
  /* A copy, which the compiler knows that no store to a record can change. */
  const Sheet own = *sheet;
#define ADVANCE(kind) advanceLanes(&own, chunk, kind)
  const double spent = WITH_KIND_OF(own, ADVANCE);
  return spent + (own.scalarFrom < INFINITY && spent < chunk->fuel ? ADVANCE(SCALAR(0)) : 0);
#undef ADVANCE
}
