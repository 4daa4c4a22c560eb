/* Builds the cells of an atlas, one in each lane: the twin of cells.ts, which explains their series and stages. */
#pragma once
#include "../rounds/step.h"
#include "series.h"

typedef struct {
  Complex centre;
  Vector radius;
} Disc;

/* The four masks are the bits of a cell's number within its ring. */
INLINE Disc discOf(Vector ring, Mask isDiagonal, Mask isSteep, Mask isLeft, Mask isBelow) {
  /* `half` is ring / 2, rounded up, and `inner` is 2^((1 - ring) / 2). */
  const Vector half = (ring * 0.5 + 0.25 + WHOLE) - WHOLE;
  const Vector inner = powerOfTwo(-half) * choose(atMost(half + half, ring), all(M_SQRT2), all(2));
  const Vector along =
                   inner * choose(isDiagonal, all(CELL_CENTRE * cos(M_PI * 3 / 16)), all(CELL_CENTRE * cos(M_PI / 16))),
               across =
                   inner * choose(isDiagonal, all(CELL_CENTRE * sin(M_PI * 3 / 16)), all(CELL_CENTRE * sin(M_PI / 16)));
  const Vector x = choose(isSteep, across, along), y = choose(isSteep, along, across);
  return (Disc){{choose(isLeft, -x, x), choose(isBelow, -y, y)}, inner * CELL_RADIUS};
}

/* A step at which a stage could end, with the largest gain and |a_1|² before it. */
typedef struct {
  Series series;
  Vector steps, peak, steepest;
} Landing;

/* Writes the landings of these lanes as their cells' next stages. `addStage` in cells.ts explains the errors. */
static void addStages(const Atlas *atlas, double *cells, int *counts, const Landing *at, Lanes lanes, Lanes cut) {
  const Complex *p = at->series.terms;
  const Vector a1 = rootOf(normOf(p[1])), a5 = rootOf(normOf(p[TERM_B - 1]));
  const Vector b0 = rootOf(normOf(p[TERM_B])), c0 = rootOf(normOf(p[TERM_C]));
  const Vector ratio = rootOf(rootOf(a5 / a1));
  const Vector fromC = b0 * (hypot(atlas->addend[0], atlas->addend[1]) / atlas->radius / 2);
  const Vector tError = (a5 / T_TOLERANCE + rootOf(normOf(p[TERM_C - 1])) / U_TOLERANCE) * ratio;
  const Vector uError = c0 * smaller(2 * ratio + c0 / (b0 + 0x1p-500), all(1)) / U_TOLERANCE;
  const Vector tLeast = larger(tError - fromC, all(0)) / a1, uLeast = larger(uError - fromC, all(0)) / a1;
  EACH_LANE(lane, lanes) {
    double *cell = cells + lane * CELL;
    const int k = counts[lane]++;
    double *stage = cell + CELL_STAGES + k * STAGE;
    EACH_OF(part, 2 * TERMS) stage[part] = LANE(p, part * LANES + lane);
    stage[STAGE_STEPS] = cell[CELL_STEPS + k] = at->steps[lane];
    stage[STAGE_PEAK] = cell[CELL_PEAKS + k] = at->peak[lane];
    stage[STAGE_STEEPEST] = at->steepest[lane], stage[STAGE_IS_CUT] = cut >> lane & 1;
    cell[CELL_T_ERRORS + k] = tLeast[lane], cell[CELL_U_ERRORS + k] = uLeast[lane];
  }
}

/* Builds LANES cells from the number `first` on. Returns the steps that they took. `buildCell` explains the
 * variables. */
INLINE double buildCells(const Sheet *sheet, const Atlas *atlas, int first, double length, int power) {
  const int inGroup = first % GROUP_CELLS;
  const Disc disc = discOf(all(first / (2 * GROUP_CELLS)), maskOf(0xaa >> inGroup), maskOf(0xcc >> inGroup),
                           maskOf(0xf0 >> inGroup), maskOf(first & GROUP_CELLS ? 0xff : 0));
  double *cells = atlas->cells + (size_t)first * CELL, spent = 0;
  for (int lane = 0; lane < LANES; lane++) memset(cells + lane * CELL, 0, CELL_STAGES * sizeof *cells);
  const Vector cx = all(atlas->cx), cy = all(atlas->cy), cRadius = all(sheet->julia ? 0 : atlas->radius);
  const Vector least = disc.radius * disc.radius * (LEAST_CELL_SLOPE * LEAST_CELL_SLOPE);
  Series s = {.terms = {disc.centre, {disc.radius, all(0)}}};
  Landing pendingAt = {0};
  Vector peak = all(0), lately = all(0), steepest = all(0), recent = all(0),
         due = all(length * FIRST_STAGE_SHARE + 3 * LEAST_STAGE);
  Vector highestGain = all(CELL_RADIUS * CELL_RADIUS / (CELL_CENTRE * CELL_CENTRE * power * power));
  int counts[LANES] = {0};
  Lanes live = firstLanes(LANES), pending = 0;
  for (int steps = 1; live && steps <= length; steps++) {
    s.terms[0].x += cx, s.terms[0].y += cy, s.terms[TERM_B].x += cRadius;
    const Vector size = normOf(s.terms[0]), steepness = normOf(s.terms[1]),
                 gain = steepness * roughInverse(size + 0x1p-200);
    const Vector squaredWidth = mulAdd(normOf(s.terms[TERM_B]), all(4), steepness);
    const Lanes sound = lanesOf(atMost(size, all(4)) & atMost(squaredWidth, all(MOST_CELL_WIDTH * MOST_CELL_WIDTH)) &
                                atMost(normOf(s.terms[TERM_B - 1]), steepness * (MOST_CELL_TAIL * MOST_CELL_TAIL)) &
                                atMost(least, steepness));
    const Lanes tooWide = ~lanesOf(atMost(squaredWidth, size * (MOST_CELL_SPREAD * MOST_CELL_SPREAD)));
    const Mask isPass = atMost(lately, gain + gain), isNewHigh = atMost(highestGain * exp2(2 * MOST_RISE_LOG2), gain);
    /* `landing` lanes note this step as one at which a stage could end, and `closing` lanes keep it as a stage. */
    const Lanes able = steps < LEAST_STAGE ? 0 : live & sound;
    const Lanes closing = able & (tooWide | lanesOf(isNewHigh | (isPass & atMost(due, all(steps)))));
    const Lanes landing = closing | (able & lanesOf(isPass & atMost(pendingAt.steps, all(steps * LANDING_GAP))));
    Lanes ended = live & (~sound | tooWide);
    if (landing) {
      const Mask isLanding = maskOf(landing), isClosing = maskOf(closing);
      EACH_OF(k, TERMS) pendingAt.series.terms[k] = chooseComplex(isLanding, s.terms[k], pendingAt.series.terms[k]);
      pendingAt.steps = choose(isLanding, all(steps), pendingAt.steps),
      pendingAt.peak = choose(isLanding, peak, pendingAt.peak);
      pendingAt.steepest = choose(isLanding, steepest, pendingAt.steepest);
      pending = (pending | landing) & ~closing;
      if (closing) addStages(atlas, cells, counts, &pendingAt, closing, steps > LATE_SHARE * length ? closing : 0);
      EACH_LANE(lane, closing) ended |= (Lanes)(counts[lane] == STAGES) << lane;
      highestGain = choose(isClosing, larger(larger(peak, gain), highestGain), highestGain);
      due = choose(isClosing, larger(all(3 * steps), due), due);
    }
    if (ended) {
      /* A lane that has ended starts again from 0, so that it does not go on shrinking into denormals. */
      live &= ~ended, spent += steps * __builtin_popcountll(ended);
      EACH_OF(k, TERMS) s.terms[k] = chooseComplex(maskOf(live), s.terms[k], (Complex){0});
    }
    if (steps % CHECK_STEPS == 0)
      steepest = larger(recent, steepest), recent = steepness, lately *= (double)steps / (steps + FADING_STEPS);
    peak = larger(gain, peak), lately = larger(gain, lately);
    raiseSeries(&s, power);
  }
  if (pending) addStages(atlas, cells, counts, &pendingAt, pending, live);
  return spent + length * __builtin_popcountll(live);
}

/* Builds a group, or builds it again at four times the length. Returns the work done. */
__attribute__((noinline)) static double buildGroup(const Sheet *sheet, const Atlas *atlas, int group) {
  double *entry = atlas->groups + group * GROUP, steps = 0;
  const double length = entry[GROUP_LENGTH] > 0 ? fmin(4 * entry[GROUP_LENGTH], MOST_LENGTH) : FIRST_LENGTH;
  const int power = sheet->formula.power;
  entry[GROUP_LENGTH] = length, entry[GROUP_DEMAND] = 0;
  for (int first = group * GROUP_CELLS; first < (group + 1) * GROUP_CELLS; first += LANES)
    steps += power == 2 ? buildCells(sheet, atlas, first, length, 2) : buildCells(sheet, atlas, first, length, power);
  return steps * CELL_COST * (power - 1);
}
