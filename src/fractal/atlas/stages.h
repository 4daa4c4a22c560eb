/* The jumps of a visit: the twin of `jump` and `chooseStage` in jumps.ts. Each lane is in a cell of its own, so their
 * stages are chosen lane by lane, and then transposed into vectors. */
#pragma once
#include "cells.h"
#include "visit.h"

/* A vector of samples in their cells: the offset t, the derivative of t with its length, and u. */
typedef struct {
  Complex t, d, u;
  Vector length;
  Lanes lanes;
} Asking;

/* The bounds that a stage has to meet for each visitor, as `chooseStage` in jumps.ts explains them. */
typedef struct {
  Vector tWeight[VISIT_CHAINS], uWeight[VISIT_CHAINS], mostError[VISIT_CHAINS], mostPeak[VISIT_CHAINS];
  Vector leastSteps[VISIT_CHAINS], mostSteps[VISIT_CHAINS];
  Counts cells[VISIT_CHAINS];
} Needs;

#define CELL_OF(needs, lane) (((const uint32_t *)(needs)->cells)[lane])

/* Finds the cells of the visit's chain `k`, as `cellAt` does, and fills in that chain's needs. */
INLINE Asking locateInAtlas(const Sheet *sheet, const Atlas *atlas, const Visit *v, Needs *needs, int k, int power) {
  Asking a;
  Complex w = v->askingZ, d = v->askingD;
  stepByPower(&w, &d, (Complex){0}, (Complex){0}, power);
  const Vector ring = 1 - exponentOf(normOf(w)), x = absolute(w.x), y = absolute(w.y);
  const Mask isKnown = v->live & atMost(all(0), ring) & atMost(ring, all(RINGS - 1));
  const Mask isDiagonal = atMost(larger(x, y) * (M_SQRT2 - 1), smaller(x, y)), isSteep = atMost(x, y);
  const Mask isLeft = atMost(w.x, all(0)), isBelow = atMost(w.y, all(0));
  const Disc disc = discOf(ring, isDiagonal, isSteep, isLeft, isBelow);
  const Vector cell = (choose(isDiagonal, all(1), all(0)) + choose(isSteep, all(2), all(0))) +
                      (choose(isLeft, all(4), all(0)) + choose(isBelow, all(8), all(0))) + 16 * ring;
  const Vector inverse = 1 / disc.radius;
  needs->cells[k] = __builtin_convertvector(choose(isKnown, cell, all(0)), Counts), a.lanes = lanesOf(isKnown);
  a.t = scaled((Complex){w.x - disc.centre.x, w.y - disc.centre.y}, inverse), a.d = scaled(d, inverse);
  a.u = scaled((Complex){v->c.x - atlas->cx, v->c.y - atlas->cy}, all(1 / atlas->radius));
  needs->tWeight[k] = normOf(a.t) * normOf(a.t), needs->uWeight[k] = normOf(a.u);
  /* About |a.d|, without a root. */
  a.length = 0.8 * boundOf(a.d);
  needs->mostError[k] = a.length * (1 - larger(v->fields[SAMPLE_ERROR], all(0)));
  const Thresholds thresholds = sheet->thresholds;
  const Vector highest =
      mulAdd(v->r.share, all(thresholds.to - thresholds.from), all(thresholds.from + MOST_RISE_LOG2));
  needs->mostPeak[k] =
      choose(atMost(all(1), v->r.share), all(INFINITY),
             roughPower(highest + highest) * roughInverse(normOf(a.d) * (sheet->pixelSide * sheet->pixelSide)));
  needs->leastSteps[k] = v->back + LEAST_STAGE;
  needs->mostSteps[k] = atlas->limit - v->fields[RECORD_ITERATION] + v->back;
  return a;
}

/* Gives each visitor the set of its cell's stages that it can take, and the errors in t of all. Here the lanes of a
 * vector are stages. */
__attribute__((noinline)) static void findStages(const Atlas *atlas, const Needs *needs, Counts *usable,
                                                 double *errors) {
  const double *cells = atlas->cells, *groups = atlas->groups;
  EACH_OF(lane, VISITORS) {
    const size_t number = CELL_OF(needs, lane);
    const Vector length = all(groups[number / GROUP_CELLS * GROUP + GROUP_LENGTH]);
    Lanes stages = 0;
    EACH_OF(part, STAGES / LANES) {
      const double *cell = cells + number * CELL + part * LANES;
      const Vector steps = vectorAt(cell + CELL_STEPS);
      const Vector tError = vectorAt(cell + CELL_T_ERRORS) * LANE(needs->tWeight, lane);
      const Vector error = mulAdd(vectorAt(cell + CELL_U_ERRORS), all(LANE(needs->uWeight, lane)), tError);
      memcpy(errors + lane * STAGES + part * LANES, &tError, sizeof tError);
      stages |= inChain(atMost(all(LANE(needs->leastSteps, lane)), steps) &
                            atMost(steps, smaller(length, all(LANE(needs->mostSteps, lane)))) &
                            atMost(vectorAt(cell + CELL_PEAKS), all(LANE(needs->mostPeak, lane))) &
                            atMost(error, all(LANE(needs->mostError, lane))),
                        part);
    }
    ((int32_t *)usable)[lane] = (int32_t)stages;
  }
}

/* Points each lane to the longest of its usable stages, and gives that one's error. Returns the lanes that have one;
 * the others get zeros. */
INLINE Lanes chooseStages(const Atlas *atlas, Counts cells, Counts usable, Lanes lanes, const double *errors,
                          double **stages, Vector *error) {
  static double none[STAGE];
  const Vector sets = __builtin_convertvector(usable, Vector);
  const Mask found = maskOf(lanes) & atMost(all(1), sets);
  const Vector place = mulAdd(__builtin_convertvector(cells, Vector), all(CELL),
                              mulAdd(exponentOf(sets), all(STAGE), all(CELL_STAGES + WHOLE)));
  /* The whole number lies in the mantissa. These shifts take it out, times the 8 bytes of a double. */
  const Bits address = ((Bits)place << 12 >> 9) + (uintptr_t)atlas->cells;
  const Vector chosen = choose(found, (Vector)address, (Vector)((Bits){0} + (uintptr_t)none));
  EACH_OF(lane, LANES) stages[lane] = (double *)(uintptr_t)((Bits)chosen)[lane];
  const Counts index = __builtin_convertvector(larger(exponentOf(sets), all(0)), Counts);
  EACH_OF(lane, LANES)(*error)[lane] = errors[lane * STAGES + index[lane]];
  return lanesOf(found);
}

/* Makes the jumps. Returns the lanes that go on, and whose cell would have longer stages if it were built longer. */
INLINE Lanes takeStages(const Sheet *sheet, const Atlas *atlas, Visit *v, const Asking *a, double *const *stages,
                        Vector error, Lanes found) {
  Vector fields[STAGE];
  loadColumns(fields, stages, STAGE);
  Complex p[TERMS];
  EACH_OF(k, TERMS) p[k] = (Complex){fields[2 * k], fields[2 * k + 1]};
  const Value value = evaluateSeries(p, a->t, a->u);
  const Complex z = value.z, byT = value.byT, byU = value.byU;
  /* `kept` is what becomes of the old d, and the rest of the new d comes from c. */
  const Complex kept = times(byT, a->d), d = timesPlus(byU, scaled(allAt(atlas->addend), all(1 / atlas->radius)), kept);

  const Vector size = normOf(z), steepness = normOf(a->d), steps = fields[STAGE_STEPS];
  const Mask jumps = v->jumped = maskOf(found) & atMost(size, all(4));
  /* A jump that comes back to its start, and halves d, has found a cycle that attracts. */
  v->inside = jumps &
              atMost(normOf((Complex){z.x - v->askingZ.x, z.y - v->askingZ.y}), size * (MOST_RETURN * MOST_RETURN)) &
              atMost(4 * normOf(kept), normOf(v->askingD));
  v->z = chooseComplex(jumps, z, v->z), v->d = chooseComplex(jumps, d, v->d);
  /* An error grows as the old d does, so it fades where the orbit falls into a cycle. */
  const Vector used = larger(v->fields[SAMPLE_ERROR], all(0));
  const Vector added = error * roughInverse(ERROR_BUDGET * a->length + 0x1p-500);
  v->fields[SAMPLE_ERROR] = choose(jumps, (used + added) * rootOf(normOf(kept) / (normOf(d) + 0x1p-500)), used);
  v->fields[RECORD_ITERATION] += choose(jumps, steps - v->back, all(0));

  /* The steps back are taken off the lag. On the way the share rises evenly to what the stage's peak gives it. */
  Resolving *r = &v->r;
  const Thresholds thresholds = sheet->thresholds;
  const Vector share = r->share, highest = slopeLog2Of(sheet, biasedLog2(fields[STAGE_PEAK] * steepness), LOG2_BIAS);
  const Vector peakShare = smaller((highest - thresholds.from) * (1 / (thresholds.to - thresholds.from)), all(1));
  const Vector reached = choose(jumps, larger(peakShare, share), share);
  passStepsOf(r, choose(jumps, -v->back, all(0)));
  r->share = (share + reached) * 0.5;
  passStepsOf(r, choose(jumps, steps, all(0)));
  r->share = reached, r->recent = slopeLog2Of(sheet, biasedLog2(fields[STAGE_STEEPEST] * steepness), LOG2_BIAS);
  updateResolving(r, sheet, jumps, biasedLog2(size), biasedLog2(normOf(d)), LOG2_BIAS);
  const Mask stops = checkForThicket(r, sheet, jumps & ~v->inside);
  v->stopped |= stops, v->live &= ~stops & ~v->inside;
  return lanesOf(v->live & atMost(all(1), fields[STAGE_IS_CUT]));
}
