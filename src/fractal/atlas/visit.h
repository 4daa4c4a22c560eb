/* A visit is a few vectors of samples that move once: by plain steps, by a jump, or by both. This file reads them from
 * their records, writes them back, and has the twin of `search` in jumps.ts. */
#pragma once
#include "../rounds/step.h"
#include "series.h"

enum { VISIT_CHAINS = 2, VISITORS = VISIT_CHAINS * LANES };

/* A list of samples, each with its c. The room beyond two visits is for writes of whole vectors. */
typedef struct {
  double *records[3 * VISITORS], cx[3 * VISITORS], cy[3 * VISITORS];
  int length;
} Visitors;

/* A vector of samples: their records' fields, their c, and the point from which they ask, which lies `back` steps back.
 */
typedef struct {
  Vector fields[SAMPLE];
  Complex c, z, d, askingZ, askingD;
  Vector back;
  Resolving r;
  /* The lanes that go on, were stopped in a thicket, were found inside, and have just jumped. */
  Mask live, stopped, inside, jumped;
} Visit;

INLINE void openVisit(Visit *v, const Visitors *list, int first, Lanes lanes) {
  const Vector *f = v->fields;
  loadColumns(v->fields, list->records + first, SAMPLE);
  v->c = (Complex){vectorAt(list->cx + first), vectorAt(list->cy + first)};
  v->z = v->askingZ = (Complex){f[RECORD_TERMS], f[RECORD_TERMS + 1]};
  v->d = v->askingD = (Complex){f[RECORD_TERMS + 2], f[RECORD_TERMS + 3]};
  v->r = (Resolving){f[SAMPLE_SHARE], f[SAMPLE_LAG],      f[SAMPLE_SQUARED_LAG], f[SAMPLE_STEEPEST],
                     f[SAMPLE_BAR],   all(ZERO_EXPONENT), (Bits){0} + NO_PEAK};
  v->back = all(0), v->live = maskOf(lanes), v->stopped = v->inside = v->jumped = maskOf(0);
}

INLINE void closeVisit(const Atlas *atlas, Visit *v, double *const *records) {
  Vector *f = v->fields;
  const Complex upward = times(v->d, allAt(atlas->upward));
  f[RECORD_TERMS] = v->z.x, f[RECORD_TERMS + 1] = v->z.y, f[RECORD_TERMS + 2] = v->d.x, f[RECORD_TERMS + 3] = v->d.y;
  f[SAMPLE_UPWARD] = upward.x, f[SAMPLE_UPWARD + 1] = upward.y;
  f[SAMPLE_SHARE] = v->r.share, f[SAMPLE_LAG] = v->r.lag, f[SAMPLE_SQUARED_LAG] = v->r.squaredLag;
  f[SAMPLE_STEEPEST] = v->r.steepest, f[SAMPLE_BAR] = v->r.bar;
  storeColumns(f, records, SAMPLE);
}

/* z <- z^p + c and d <- p z^(p-1) d + addend. */
INLINE void stepByPower(Complex *z, Complex *d, Complex c, Complex addend, int power) {
  Complex lower = *z;
  for (int done = 2; done < power; done++) lower = times(lower, *z);
  *d = timesPlus(scaled(lower, all(power)), *d, addend), *z = timesPlus(lower, *z, c);
}

/* As `endsInThicket`, for some lanes only. It changes nothing in the others. */
INLINE Mask checkForThicket(Resolving *r, const Sheet *sheet, Mask lanes) {
  const Vector bar = r->bar;
  const Mask ends = endsInThicket(r, sheet);
  r->bar = choose(lanes, r->bar, bar);
  return lanes & ends;
}

/* Takes up to SEARCH_STEPS plain steps, and notes the one with the highest e. Returns the steps of all lanes. */
INLINE double search(const Sheet *sheet, const Atlas *atlas, Visit *v, int power) {
  const Complex addend = allAt(atlas->addend);
  Complex z[VISIT_CHAINS], d[VISIT_CHAINS], bestZ[VISIT_CHAINS], bestD[VISIT_CHAINS];
  Vector back[VISIT_CHAINS];
  Bits peak[VISIT_CHAINS];
  EACH_CHAIN(k, VISIT_CHAINS) {
    bestZ[k] = z[k] = v[k].z, bestD[k] = d[k] = v[k].d, back[k] = all(0), peak[k] = v[k].r.peak;
    v[k].r.recent = slopeLog2Of(sheet, biasedLog2(normOf(d[k])), LOG2_BIAS);
  }
  double steps = 0;
  Vector left = all(SEARCH_STEPS);
  for (int check = 0, count = 1; count > 0 && check < SEARCH_STEPS / CHECK_STEPS; check++, steps += count) {
    EACH_OF(n, CHECK_STEPS) {
      left -= 1;
      EACH_CHAIN(k, VISIT_CHAINS) {
        stepByPower(z + k, d + k, v[k].c, addend, power);
        /* The difference of two bit patterns is a rough logarithm of their ratio, here of e². */
        const Bits measure = (Bits)normOf(d[k]) - (Bits)normOf(z[k]);
        const Mask isBest = isAbove(measure, peak[k]);
        peak[k] = roughlyLarger(measure, peak[k]), back[k] = choose(isBest, left, back[k]);
        bestZ[k] = chooseComplex(isBest, z[k], bestZ[k]), bestD[k] = chooseComplex(isBest, d[k], bestD[k]);
      }
    }
    /* The check. A lane that has escaped keeps its state from the check before, for the direct loop. */
    count = 0;
    EACH_CHAIN(k, VISIT_CHAINS) {
      Visit *own = v + k;
      const Vector size = normOf(z[k]), steepness = normOf(d[k]);
      const Mask live = own->live & atMost(size, all(4)) & atMost(all(LEAST_STEEPNESS), steepness);
      const Vector taken = choose(live, all(CHECK_STEPS), all(0));
      own->z = chooseComplex(live, z[k], own->z), own->d = chooseComplex(live, d[k], own->d);
      own->fields[RECORD_ITERATION] += taken, own->r.peak = peak[k];
      passStepsOf(&own->r, taken);
      updateResolving(&own->r, sheet, live, biasedLog2(size), biasedLog2(steepness), LOG2_BIAS);
      const Mask stops = checkForThicket(&own->r, sheet, live);
      own->stopped |= stops, own->live = live & ~stops;
      count += __builtin_popcountll(lanesOf(own->live));
    }
  }
  EACH_CHAIN(k, VISIT_CHAINS) {
    v[k].askingZ = bestZ[k], v[k].askingD = bestD[k], v[k].back = back[k];
    v[k].r.peak = (Bits){0} + NO_PEAK;
  }
  return steps * CHECK_STEPS;
}
