/* The resolving count, in vectors: the twin of resolving.ts, which explains the measure, the share and the lags. */
#pragma once
#include "../../native/kernel.h"
#include "../../native/vector.h"

typedef struct {
  Vector share, lag, squaredLag, steepest, bar;
  /* log2 |d| at the last check. */
  Vector recent;
  /* The peak: the largest |d|² / |z|² of any step so far. It is held as the difference of the two doubles' bit
   * patterns, which is a rough logarithm and needs no division. */
  Bits peak;
} Resolving;

/* The peak before any step. */
#define NO_PEAK ((uint64_t)-2000 << 52)

INLINE Resolving startResolving(void) {
  return (Resolving){
      all(0), all(0), all(0), all(ZERO_EXPONENT), all(THICKET_LOG2), all(ZERO_EXPONENT), (Bits){0} + NO_PEAK};
}

/* `biasedPeak` gives log2 of a peak, plus this. */
#define PEAK_BIAS (4096 + 2048)
INLINE Vector biasedPeak(Bits peak) { return biasedLog2((Vector)(peak + ((uint64_t)2048 << 52))); }

/* Updates the peak from |z|² and |d|². This is all that a step between two checks does for the resolving count. */
INLINE void notePeak(Resolving *r, Vector size, Vector steepness) {
  r->peak = roughlyLarger((Bits)steepness - (Bits)size, r->peak);
}

/* The lanes whose iteration is a multiple of CHECK_STEPS. Adding WHOLE puts a whole number into a double's low bits. */
INLINE Mask isDueForCheck(Vector iteration) {
  return atMost(iteration + WHOLE, (Vector)((Bits)(iteration + WHOLE) & ~(uint64_t)(CHECK_STEPS - 1)));
}

/* The lanes that are checked after a move of a perturbed loop. A move can be a long jump, so where the thresholds
 * measure each step, every move ends in a check. */
INLINE Mask checksAt(const Sheet *sheet, Vector iteration) {
  return sheet->thresholds.isEachStep ? ~maskOf(0) : isDueForCheck(iteration);
}

/* log2 |d| per pixel, from log2 |d|² per sample plus `bias`. */
INLINE Vector slopeLog2Of(const Sheet *sheet, Vector slope, double bias) {
  return mulAdd(slope, all(0.5), 0.5 * (roughLog2(all(sheet->pixelSide * sheet->pixelSide)) - bias));
}

/* The amount by which log2 e is lowered while d is tiny. */
INLINE Vector discountOf(const Sheet *sheet, Vector slopeLog2) {
  const Vector depth = larger(-slopeLog2, all(1));
  return sheet->thresholds.discount *
         smaller(larger(depth + DIRECT_SLOPE_LOG2, all(0)) * DISCOUNT_RATE, mulAdd(roughLog2(depth), all(0.5), all(1)));
}

/* Checks the lanes that are `due`. `size` is log2 |z|² and `slope` is log2 |d|², each plus `bias`, with d per
 * sample. */
INLINE void updateResolving(Resolving *r, const Sheet *sheet, Mask due, Vector size, Vector slope, double bias) {
  const Thresholds thresholds = sheet->thresholds;
  const double rate = 0.5 / (thresholds.to - thresholds.from);
  const Vector pixelLog2 = roughLog2(all(sheet->pixelSide * sheet->pixelSide));
  const Vector peakLog2 = biasedPeak(r->peak) - PEAK_BIAS;
  Vector measure = larger(slope - smaller(size, all(bias + 2 * thresholds.nearZero)), peakLog2);
  Vector share = mulAdd(measure, all(rate), (pixelLog2 - 2 * thresholds.from) * rate);
  r->share = choose(due, larger(smaller(share, all(1)), r->share), r->share);
  r->steepest = choose(due, larger(r->recent, r->steepest), r->steepest);
  r->recent = slopeLog2Of(sheet, slope, bias);
}

/* Adds some steps to the lags, at the present share. */
INLINE void passStepsOf(Resolving *r, Vector steps) {
  Vector lag = r->share * steps;
  r->lag += lag, r->squaredLag = mulAdd(lag, r->share, r->squaredLag);
}

INLINE void passSteps(Resolving *r, double steps) { passStepsOf(r, all(steps)); }

/* Returns the lanes to stop in a thicket. Unlike `isInThicket` in resolving.ts this also updates the bar, so that
 * `updateResolving` need not do so at every check. */
INLINE Mask endsInThicket(Resolving *r, const Sheet *sheet) {
  const Vector growth =
      choose(atMost(r->lag, r->squaredLag), all(sheet->thresholds.leapGrowth), all(sheet->thresholds.growth));
  r->bar = choose(atMost(all(1), r->share), smaller(larger(r->recent, r->steepest) + growth, r->bar), r->bar);
  return sheet->stopsInThickets ? ~atMost(r->steepest, r->bar + sheet->thicketMargin) : maskOf(0);
}

/* The steps that e took to double between the thresholds; `paceOf` in resolving.ts explains the 6. */
#define PACE_OF(thresholds, lag, squaredLag) (((lag) - (squaredLag)) * (6 / ((thresholds).to - (thresholds).from)))

INLINE void loadResolving(Resolving *chains, unsigned lane, const double *record) {
  Resolving *r = chains + lane / LANES;
  lane %= LANES;
  LANE(&r->share, lane) = record[SAMPLE_SHARE], LANE(&r->lag, lane) = record[SAMPLE_LAG];
  LANE(&r->squaredLag, lane) = record[SAMPLE_SQUARED_LAG];
  LANE(&r->steepest, lane) = record[SAMPLE_STEEPEST], LANE(&r->bar, lane) = record[SAMPLE_BAR];
  r->peak[lane] = NO_PEAK;
}

INLINE void storeResolving(const Resolving *chains, unsigned lane, double *record) {
  const Resolving *r = chains + lane / LANES;
  lane %= LANES;
  record[SAMPLE_SHARE] = LANE(&r->share, lane), record[SAMPLE_LAG] = LANE(&r->lag, lane);
  record[SAMPLE_SQUARED_LAG] = LANE(&r->squaredLag, lane);
  record[SAMPLE_STEEPEST] = LANE(&r->steepest, lane), record[SAMPLE_BAR] = LANE(&r->bar, lane);
}

/* Writes the result of a sample that is stopped in a thicket: its resolving count, and the distance 0. */
INLINE void stopInThicket(const Sheet *sheet, int sample, const Resolving *chains, unsigned lane, double iteration) {
  const Resolving *r = chains + lane / LANES;
  double lag = LANE(&r->lag, lane % LANES);
  sheet->field.counts[sample] = iteration < HIGHEST_COUNT ? (uint32_t)iteration : HIGHEST_COUNT;
  sheet->field.fractions[sample] = (float)-lag;
  sheet->field.paces[sample] = (float)PACE_OF(sheet->thresholds, lag, LANE(&r->squaredLag, lane % LANES));
  sheet->field.slopesX[sample] = sheet->field.slopesY[sample] = 0;
}
