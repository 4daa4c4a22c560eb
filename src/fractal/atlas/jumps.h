/* Samples that take the jumps of an atlas: the twin of jumps.ts, together with visit.h and stages.h.
 *
 * A sample that has just jumped asks for another jump from its present z. One that got none has to search first, by
 * plain steps. So that no lane waits for the other kind, each kind has a list. A visit takes some samples from one
 * list, moves them once, and sorts them into the lists again. */
#pragma once
#include "stages.h"

/* Counts one more sample that wants a group built, or built longer, and builds it if that is due. Returns the work. */
INLINE double demand(const Sheet *sheet, const Atlas *atlas, int group) {
  double *entry = atlas->groups + group * GROUP;
  const double length = entry[GROUP_LENGTH], wanted = length > 0 ? DEMAND_PER_STEP * length : FIRST_DEMAND;
  return ++entry[GROUP_DEMAND] >= wanted && length < MOST_LENGTH ? buildGroup(sheet, atlas, group) : 0;
}

INLINE void enlistAll(Visitors *list, Vector records, Complex c, Lanes lanes) {
  const int at = list->length;
  storeLanes(list->records + at, records, lanes), storeLanes(list->cx + at, c.x, lanes),
      storeLanes(list->cy + at, c.y, lanes);
  list->length += __builtin_popcountll(lanes);
}

/* What one call has done: the work of samples, that on cells, and the iterations that the samples have advanced. */
typedef struct {
  double spent, building;
  Vector advanced;
} Account;

/* Moves the last samples of one list once. `lists[0]` holds those that search first, and `lists[1]` the others. */
INLINE void visit(const Sheet *sheet, const Atlas *atlas, double until, Visitors *lists, bool searches,
                  Account *account, int power) {
  Visitors *list = lists + !searches;
  const int count = list->length < VISITORS ? list->length : VISITORS, first = list->length -= count;
  /* Lanes without a sample work on a record of their own. */
  double idle[SAMPLE] = {0}, *records[VISITORS], *stages[VISITORS], errors[VISITORS * STAGES];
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
  findStages(atlas, &needs, usable, errors);
  EACH_CHAIN(k, VISIT_CHAINS) {
    Vector error = {0};
    const Lanes found = chooseStages(atlas, needs.cells[k], usable[k], a[k].lanes, errors + k * LANES * STAGES,
                                     stages + k * LANES, &error);
    if (found) cut |= takeStages(sheet, atlas, v + k, a + k, stages + k * LANES, error, found) << k * LANES;
    missed |= (a[k].lanes & ~found) << k * LANES;
    const Vector iteration = v[k].fields[RECORD_ITERATION];
    account->advanced += iteration;
    going |= inChain(
        v[k].live & ~atMost(all(until), iteration) & atMost(v[k].fields[SAMPLE_ERROR], all(MOST_ERROR_USED)), k),
        jumped |= inChain(v[k].jumped, k);
    v[k].fields[RECORD_ITERATION] = choose(v[k].stopped | v[k].inside, all(INFINITY), iteration);
    closeVisit(atlas, v + k, records + k * LANES);
    EACH_LANE(lane, lanesOf(v[k].stopped))
      stopInThicket(sheet, sampleOf(sheet, records[k * LANES + lane]), &v[k].r, lane, iteration[lane]);
    EACH_LANE(lane, lanesOf(v[k].inside)) sheet->field.counts[sampleOf(sheet, records[k * LANES + lane])] = INSIDE;
  }
  /* Cells are built only now, when no lane points into them any more. */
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

/* Keeps the lists filled from the chunk, and visits the longer one. Together they hold under 2 VISITORS samples. */
INLINE double visitAll(const Sheet *sheet, const Chunk *chunk, Atlas *atlas, int power) {
  Visitors lists[2] = {0}, *searching = lists, *asking = lists + 1;
  Account account = {0};
  for (int next = 0; account.spent + account.building < chunk->fuel;) {
    while (asking->length < VISITORS && searching->length < VISITORS && next < chunk->count) {
      double *record = chunk->records + SAMPLE * next++;
      const uint32_t sample = sampleOf(sheet, record);
      if (!(record[RECORD_PLACE] == DIRECT && record[RECORD_ITERATION] >= 0 &&
            record[RECORD_ITERATION] < chunk->until) ||
          sheet->field.counts[sample] != 0 || record[SAMPLE_CROSSING] > 0 || record[SAMPLE_ERROR] > MOST_ERROR_USED)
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
