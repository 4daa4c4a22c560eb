/* Samples that take the jumps of an atlas: the twin of jumps.ts.
 *
 * A sample is in one of two lists: those that ask the atlas where they stand, and those that first have to take plain
 * steps. Each visit reads a few vectors of records from one list, moves them once, and sorts them into the lists again.
 */
#pragma once
#include "cells.h"

enum { VISIT_CHAINS = 2, VISITORS = VISIT_CHAINS * LANES };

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
  /* The lanes that go on, and those that are found to be in a thicket or inside. */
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

/* As `endsInThicket`, for some lanes only. The others keep their bar. */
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
        const Bits measure = (Bits)normOf(d[k]) - (Bits)normOf(z[k]);
        const Mask isBest = isAbove(measure, peak[k]);
        peak[k] = roughlyLarger(measure, peak[k]), back[k] = choose(isBest, left, back[k]);
        bestZ[k] = chooseComplex(isBest, z[k], bestZ[k]), bestD[k] = chooseComplex(isBest, d[k], bestD[k]);
      }
    }
    count = 0;
    EACH_CHAIN(k, VISIT_CHAINS) {
      Visit *own = v + k;
      const Vector size = normOf(z[k]), slope = normOf(d[k]);
      const Mask live = own->live & atMost(size, all(4)) & atMost(all(LEAST_STEEPNESS), slope);
      const Vector taken = choose(live, all(CHECK_STEPS), all(0));
      own->z = chooseComplex(live, z[k], own->z), own->d = chooseComplex(live, d[k], own->d);
      own->fields[RECORD_ITERATION] += taken, own->r.peak = peak[k];
      passStepsOf(&own->r, taken);
      updateResolving(&own->r, sheet, live, biasedLog2(size), biasedLog2(slope), LOG2_BIAS);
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

/* A vector of samples in their cells: the offset t, the derivative of t, and u. */
typedef struct {
  Complex t, d, u;
  Lanes lanes;
} Asking;

/* What decides which stages the visitors can take. */
typedef struct {
  Vector tWeight[VISIT_CHAINS], uWeight[VISIT_CHAINS], mostError[VISIT_CHAINS], mostPeak[VISIT_CHAINS];
  Vector leastSteps[VISIT_CHAINS], mostSteps[VISIT_CHAINS];
  Counts cells[VISIT_CHAINS];
} Needs;

#define CELL_OF(needs, lane) (((const uint32_t *)(needs)->cells)[lane])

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
  needs->tWeight[k] = normOf(a.t) * normOf(a.t), needs->uWeight[k] = normOf(a.u),
  needs->mostError[k] = 0.8 * boundOf(a.d);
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

/* Counts one more sample that wants a group built, or built longer, and builds it if that is due. Returns the work. */
INLINE double demand(const Sheet *sheet, const Atlas *atlas, int group) {
  double *entry = atlas->groups + group * GROUP;
  const double length = entry[GROUP_LENGTH], wanted = length > 0 ? DEMAND_PER_STEP * length : FIRST_DEMAND;
  return ++entry[GROUP_DEMAND] >= wanted && length < MOST_LENGTH ? buildGroup(sheet, atlas, group) : 0;
}

/* Gives each visitor the set of its cell's stages that it can take. Here the lanes of a vector are stages. */
__attribute__((noinline)) static void findStages(const Atlas *atlas, const Needs *needs, Counts *usable) {
  const double *cells = atlas->cells, *groups = atlas->groups;
  EACH_OF(lane, VISITORS) {
    const size_t number = CELL_OF(needs, lane);
    const Vector length = all(groups[number / GROUP_CELLS * GROUP + GROUP_LENGTH]);
    Lanes stages = 0;
    EACH_OF(part, STAGES / LANES) {
      const double *cell = cells + number * CELL + part * LANES;
      const Vector steps = vectorAt(cell + CELL_STEPS);
      const Vector error = mulAdd(vectorAt(cell + CELL_T_ERRORS), all(LANE(needs->tWeight, lane)),
                                  vectorAt(cell + CELL_U_ERRORS) * LANE(needs->uWeight, lane));
      stages |= inChain(atMost(all(LANE(needs->leastSteps, lane)), steps) &
                            atMost(steps, smaller(length, all(LANE(needs->mostSteps, lane)))) &
                            atMost(vectorAt(cell + CELL_PEAKS), all(LANE(needs->mostPeak, lane))) &
                            atMost(error, all(LANE(needs->mostError, lane))),
                        part);
    }
    ((int32_t *)usable)[lane] = (int32_t)stages;
  }
}

/* Points each lane to the longest of its usable stages. Returns the lanes that have one; the others get zeros. */
INLINE Lanes chooseStages(const Atlas *atlas, Counts cells, Counts usable, Lanes lanes, double **stages) {
  static double none[STAGE];
  const Vector sets = __builtin_convertvector(usable, Vector);
  const Mask found = maskOf(lanes) & atMost(all(1), sets);
  const Vector place = mulAdd(__builtin_convertvector(cells, Vector), all(CELL),
                              mulAdd(exponentOf(sets), all(STAGE), all(CELL_STAGES + WHOLE)));
  const Bits address = ((Bits)place << 12 >> 9) + (uintptr_t)atlas->cells;
  const Vector chosen = choose(found, (Vector)address, (Vector)((Bits){0} + (uintptr_t)none));
  EACH_OF(lane, LANES) stages[lane] = (double *)(uintptr_t)((Bits)chosen)[lane];
  return lanesOf(found);
}

/* Takes the stages. Returns the lanes whose stage is cut short by its group's length. */
INLINE Lanes takeStages(const Sheet *sheet, const Atlas *atlas, Visit *v, const Asking *a, double *const *stages,
                        Lanes found) {
  Vector fields[STAGE];
  loadColumns(fields, stages, STAGE);
  Complex p[TERMS];
  EACH_OF(k, TERMS) p[k] = (Complex){fields[2 * k], fields[2 * k + 1]};
  const Complex bend = times(p[TERM_C], a->u);
  p[TERM_B] = plus(p[TERM_B], bend);
  EACH_OF(k, TERM_C - TERM_B) p[k] = timesPlus(p[TERM_B + k], a->u, p[k]);
  const Complex byU = timesPlus(timesPlus(p[TERM_B + 2], a->t, p[TERM_B + 1]), a->t, plus(p[TERM_B], bend));
  Complex byT = p[TERM_B - 1], z = timesPlus(byT, a->t, p[TERM_B - 2]);
  EACH_OF(k, TERM_B - 2) byT = timesPlus(byT, a->t, z), z = timesPlus(z, a->t, p[TERM_B - 3 - k]);
  const Complex kept = times(byT, a->d), d = timesPlus(byU, scaled(allAt(atlas->addend), all(1 / atlas->radius)), kept);

  const Vector size = normOf(z), slope = normOf(a->d), steps = fields[STAGE_STEPS];
  const Mask jumps = v->jumped = maskOf(found) & atMost(size, all(4));
  v->inside = jumps &
              atMost(normOf((Complex){z.x - v->askingZ.x, z.y - v->askingZ.y}), size * (MOST_RETURN * MOST_RETURN)) &
              atMost(4 * normOf(kept), normOf(v->askingD));
  v->z = chooseComplex(jumps, z, v->z), v->d = chooseComplex(jumps, d, v->d);
  v->fields[RECORD_ITERATION] += choose(jumps, steps - v->back, all(0));

  Resolving *r = &v->r;
  const Thresholds thresholds = sheet->thresholds;
  const Vector share = r->share, highest = slopeLog2Of(sheet, biasedLog2(fields[STAGE_PEAK] * slope), LOG2_BIAS);
  const Vector peak = smaller((highest - thresholds.from) * (1 / (thresholds.to - thresholds.from)), all(1));
  const Vector reached = choose(jumps, larger(peak, share), share);
  passStepsOf(r, choose(jumps, -v->back, all(0)));
  r->share = (share + reached) * 0.5;
  passStepsOf(r, choose(jumps, steps, all(0)));
  r->share = reached, r->recent = slopeLog2Of(sheet, biasedLog2(fields[STAGE_STEEPEST] * slope), LOG2_BIAS);
  updateResolving(r, sheet, jumps, biasedLog2(size), biasedLog2(normOf(d)), LOG2_BIAS);
  const Mask stops = checkForThicket(r, sheet, jumps & ~v->inside);
  v->stopped |= stops, v->live &= ~stops & ~v->inside;
  return lanesOf(v->live & atMost(all(1), fields[STAGE_IS_CUT]));
}

INLINE void enlistAll(Visitors *list, Vector records, Complex c, Lanes lanes) {
  const int at = list->length;
  storeLanes(list->records + at, records, lanes), storeLanes(list->cx + at, c.x, lanes),
      storeLanes(list->cy + at, c.y, lanes);
  list->length += __builtin_popcountll(lanes);
}

/* What one call has done. Building is paid for by demand, so it does not count against the atlas's credit. */
typedef struct {
  double spent, building;
  Vector advanced;
} Account;

/* `lists[0]` holds the samples that search, and `lists[1]` those that ask where they stand. */
INLINE void visit(const Sheet *sheet, const Atlas *atlas, double until, Visitors *lists, bool searches,
                  Account *account, int power) {
  Visitors *list = lists + !searches;
  const int count = list->length < VISITORS ? list->length : VISITORS, first = list->length -= count;
  /* Lanes without a sample work on a record of their own. */
  double idle[SAMPLE] = {0}, *records[VISITORS], *stages[VISITORS];
  for (int lane = count; lane < VISITORS; lane++) list->records[first + lane] = idle;
  memcpy(records, list->records + first, sizeof records);
  Visit v[VISIT_CHAINS];
  Asking a[VISIT_CHAINS];
  Needs needs;
  Counts usable[VISIT_CHAINS];
  Lanes missed = 0, cut = 0, going = 0, jumped = 0;
  EACH_CHAIN(k, VISIT_CHAINS) {
    openVisit(v + k, list, first + k * LANES, firstLanes(count) >> k * LANES);
    account->advanced -= v[k].fields[RECORD_ITERATION];
  }
  account->spent += ASK_COST * count + (searches ? SEARCH_COST * (power - 1) * search(sheet, atlas, v, power) : 0);
  EACH_CHAIN(k, VISIT_CHAINS) a[k] = locateInAtlas(sheet, atlas, v + k, &needs, k, power);
  findStages(atlas, &needs, usable);
  EACH_CHAIN(k, VISIT_CHAINS) {
    const Lanes found = chooseStages(atlas, needs.cells[k], usable[k], a[k].lanes, stages + k * LANES);
    if (found) cut |= takeStages(sheet, atlas, v + k, a + k, stages + k * LANES, found) << k * LANES;
    missed |= (a[k].lanes & ~found) << k * LANES;
    const Vector iteration = v[k].fields[RECORD_ITERATION];
    account->advanced += iteration;
    going |= inChain(v[k].live & ~atMost(all(until), iteration), k), jumped |= inChain(v[k].jumped, k);
    v[k].fields[RECORD_ITERATION] = choose(v[k].stopped | v[k].inside, all(INFINITY), iteration);
    closeVisit(atlas, v + k, records + k * LANES);
    EACH_LANE(lane, lanesOf(v[k].stopped))
      stopInThicket(sheet, sampleOf(sheet, records[k * LANES + lane]), &v[k].r, lane, iteration[lane]);
    EACH_LANE(lane, lanesOf(v[k].inside)) sheet->field.counts[sampleOf(sheet, records[k * LANES + lane])] = INSIDE;
  }
  EACH_LANE(lane, cut | missed) {
    const int group = CELL_OF(&needs, lane) / GROUP_CELLS;
    if (cut >> lane & 1 || atlas->groups[group * GROUP + GROUP_LENGTH] == 0)
      account->building += demand(sheet, atlas, group);
  }
  EACH_CHAIN(k, VISIT_CHAINS) {
    const Vector addresses = vectorAt(records + k * LANES);
    enlistAll(lists, addresses, v[k].c, (going & ~jumped) >> k * LANES & firstLanes(LANES));
    enlistAll(lists + 1, addresses, v[k].c, (going & jumped) >> k * LANES & firstLanes(LANES));
  }
}

INLINE double visitAll(const Sheet *sheet, const Chunk *chunk, Atlas *atlas, int power) {
  Visitors lists[2] = {0}, *searching = lists, *asking = lists + 1;
  Account account = {0};
  for (int next = 0; account.spent + account.building < chunk->fuel;) {
    while (asking->length < VISITORS && searching->length < VISITORS && next < chunk->count) {
      double *record = chunk->records + SAMPLE * next++;
      const uint32_t sample = sampleOf(sheet, record);
      if (!(record[RECORD_PLACE] == DIRECT && record[RECORD_ITERATION] >= 0 &&
            record[RECORD_ITERATION] < chunk->until) ||
          sheet->field.counts[sample] != 0 || record[SAMPLE_CROSSING] > 0)
        continue;
      const Spot c = sheet->julia ? (Spot){sheet->juliaRe, sheet->juliaIm}
                                  : cAt(sheet, sample % sheet->field.width, sample / sheet->field.width);
      asking->records[asking->length] = record, asking->cx[asking->length] = c.x, asking->cy[asking->length++] = c.y;
    }
    if (asking->length + searching->length == 0) break;
    visit(sheet, atlas, chunk->until, lists, searching->length > asking->length, &account, power);
  }
  EACH_OF(lane, LANES) atlas->credit += account.advanced[lane] * (power - 1);
  atlas->credit -= account.spent;
  return account.spent + account.building;
}

static double advanceByAtlas(const Sheet *given, const Chunk *chunk, Atlas *atlas) {
  const Sheet sheet = *given;
  Atlas own = *atlas;
  const int power = sheet.formula.power;
  const double spent = power == 2 ? visitAll(&sheet, chunk, &own, 2) : visitAll(&sheet, chunk, &own, power);
  *atlas = own;
  return spent;
}
