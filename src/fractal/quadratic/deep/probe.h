/* Interior detection along a reference orbit: the twin of probe.ts (rounds/probe.ts explains the mathematics). Probes
 * with the same period run their laps together, one in each lane. */
#pragma once
#include "walker.h"

/* The cost of a move, counted in steps of the direct loop. */
enum { DEEP_MOVE_COST = 150 };

typedef struct {
  const Sheet *sheet;
  const Orbit *orbit;
  Complex c;
  /* The lanes that could not be rebased with the others, and so have to be tried alone. */
  Mask parted;
  bool hasJumped;
  double spent;
} Prober;

/* Where a lap ends, the derivative there, the sum of d/z, and a bound on what jumps left out of that. */
typedef struct {
  Complex end, slope, sum;
  Vector doubt;
} LapEnd;

INLINE Vector lengthOfAll(Complex a) { return rootOf(normOf(a)); }
INLINE Complex minus(Complex a, Complex b) { return (Complex){a.x - b.x, a.y - b.y}; }
INLINE Complex fromOne(Complex a) { return (Complex){1 - a.x, -a.y}; }
INLINE Complex divided(Complex a, Complex b) { return scaled(times(a, (Complex){b.x, -b.y}), 1 / normOf(b)); }
INLINE Vector slopeLog2In(const Delta *delta) {
  return mulAdd(roughLog2(normOf(delta->terms[1])), all(0.5), delta->exponent);
}

/* The reach that a jump needs for the number a 2^exponent in all live lanes. */
INLINE double probeReachOf(Complex a, Vector exponent, Mask live) {
  const Vector size = boundOf(a);
  return largestOf(
      choose(live & ~atMost(size, all(0)), exponentOf(size) + exponent - PROBE_TOLERANCE_LOG2, all(ZERO_EXPONENT)));
}

/* The longest valid jump that has at most `most` steps and skips no point with log2 |Z| under `nearest`, or NULL. */
INLINE const double *probeJump(Prober *p, const Delta *u, Place place, Mask live, double most, double nearest) {
  p->spent += DEEP_MOVE_COST;
  if (place.offset > 0) return NULL;
  const double reach = probeReachOf(u->terms[0], u->exponent, live),
               dcReach = probeReachOf(p->c, all(p->sheet->unit), live);
  const double *jump = longestJump(p->orbit, place.row, reach, dcReach);
  while (jump && !(jump[ROW_STEPS] <= most && nearest < jump[ROW_NEAREST]))
    jump = jump[ROW_SHORTER] > 0 ? longestJump(p->orbit, rowAt(p->orbit, jump[ROW_SHORTER]), reach, dcReach) : NULL;
  return jump;
}

/* The second half of a move. Returns its steps. */
INLINE double probeMove(const Prober *p, Delta *u, Place *place, const double *jump, double addend) {
  combine(p->sheet, u, jump, p->c, all(addend), 1);
  *place = jump ? arrive(rowAt(p->orbit, jump[ROW_END])) : placeAfterStep(p->orbit, *place);
  return jump && jump[ROW_STEPS] > 1 ? jump[ROW_STEPS] : 1;
}

/* The first half of the next move, after rebasing if that is due. Returns the lanes that go on. */
INLINE Mask probeSquare(Prober *p, Delta *delta, Position at, Place *place, Mask live) {
  const bool atEnd = isAtEnd(p->orbit, *place);
  if (atEnd || lanesOf(live & ~atMost(normOf(scaled(delta->terms[0], at.toZ)), 4 * normOf(at.z)))) {
    if (!atEnd) p->parted |= live & ~canBeRebased(delta, &at), live &= ~p->parted;
    rebase(delta, &at, live, 1);
    at = locate(delta, *place = arrive(p->orbit->table));
  }
  const Delta before = *delta;
  square(delta, &before, &at, 1);
  return live;
}

/* Runs a lap from u times 2^`exponent`. With `rescales`, it sets `exponent` to suit the point where the lap ends.
 * Returns the lanes that did not escape. */
static Mask lap(Prober *p, Mask live, double period, Complex u, Vector *exponent, bool rescales, double addend,
                LapEnd *out) {
  Delta delta = {{u, {all(1 - addend), all(0)}}, *exponent};
  Place place = arrive(p->orbit->table);
  LapEnd t = {0};
  for (double left = period; left > 0 && lanesOf(live);) {
    if (p->spent > MOST_PROBING) live = maskOf(0);
    const double *jump = probeJump(p, &delta, place, live, left, ZERO_EXPONENT);
    /* A jump skips terms of the sum of d/z. Its reaches bound them. */
    if (jump && jump[ROW_STEPS] > 1) {
      const Vector own = roughPower(larger(all(-1000), slopeLog2In(&delta) - jump[ROW_REACH] + 1));
      t.doubt += 2 * jump[ROW_STEPS] *
                 (own + addend * roughPower(larger(all(-1000), all(p->sheet->unit - jump[ROW_DC_REACH] + 1))));
      p->hasJumped = true;
    }
    /* Move, and drop the lanes that are well past the escape circle. A lap ends rebased, so that δ is z. */
    left -= probeMove(p, &delta, &place, jump, addend);
    Position at = locate(&delta, place);
    live &= atMost(sizeOf(&at, place), all(8));
    if (left <= 0) rebase(&delta, &at, live, 1), at = locate(&delta, place = arrive(p->orbit->table));
    /* Add d/z to the sum. The 1e-300 avoids a division by 0. */
    const Complex ratio = times(delta.terms[1], (Complex){at.z.x, -at.z.y});
    const Vector factor = at.toZ / (normOf(at.z) + 1e-300);
    t.sum = (Complex){mulAdd(ratio.x, factor, t.sum.x), mulAdd(ratio.y, factor, t.sum.y)};
    live = probeSquare(p, &delta, at, &place, live);
  }
  if (rescales) *exponent = larger(all(p->sheet->unit), delta.exponent);
  const Vector scale = powerOfTwo(delta.exponent - *exponent);
  t.end = scaled(delta.terms[0], scale), t.slope = scaled(delta.terms[1], scale), *out = t;
  return live;
}

/* Returns the lanes that are inside, with the radii of their discs. */
static Mask solve(Prober *p, Mask live, double period, Vector *radius) {
  Vector exponent = all(p->sheet->unit);
  LapEnd t, found = {0};
  p->hasJumped = false;
  /* A lap from 0 gives the first guess u, and its exponent. */
  live = lap(p, live, period, (Complex){0}, &exponent, true, 0, &t);
  Complex u = t.end, expected = {all(INFINITY), all(0)};
  Mask proven = maskOf(0);
  for (int steps = 0; steps < NEWTON_STEPS && lanesOf(live); steps++) {
    live = lap(p, live, period, u, &exponent, false, 0, &t);
    /* A step of Newton's method to second order, as `stepOf` in rounds/probe.ts. */
    const Complex miss = minus(t.end, u), twice = scaled(miss, all(2)), rest = fromOne(t.slope);
    const Complex squared = minus(times(rest, rest), times(times(t.slope, t.sum), twice));
    const Vector half = rootOf((lengthOfAll(squared) + absolute(squared.x)) / 2), other = squared.y / (2 * half);
    const Complex root = chooseComplex(atMost(all(0), squared.x), (Complex){half, other},
                                       (Complex){absolute(other), choose(atMost(all(0), squared.y), half, -half)});
    const Complex step = divided(twice, (Complex){rest.x + root.x, rest.y + root.y});
    /* `surprise` is how far the multiplier λ is from what the last step expected, `change` is how far this step expects
     * it to move, and `gap` is 1 - |λ| there. A lane fails if its cycle clearly repels, and is sure once both are small
     * beside the gap. */
    const Vector surprise = lengthOfAll(minus(t.slope, expected));
    u = chooseComplex(live, (Complex){u.x + step.x, u.y + step.y}, u), expected = fromOne(root);
    const Vector gap = 1 - lengthOfAll(expected), change = lengthOfAll(minus(expected, t.slope));
    live &= atMost(all(-1), gap) & atMost(-gap, larger(change, surprise / 4));
    const Mask isSure = live & ~atMost(gap, 8 * change) & ~atMost(gap / 2, surprise);
    found.slope = chooseComplex(isSure, expected, found.slope), found.sum = chooseComplex(isSure, t.sum, found.sum);
    found.doubt = choose(isSure, t.doubt, found.doubt);
    proven |= isSure & atMost(all(p->hasJumped ? LEAST_GAP : 0), gap), live &= ~isSure;
  }
  /* One more lap measures the rate |d ln λ / dc|, and so the radius. 0.45 is the 1/2 of Koebe's bound, less a
   * margin. */
  *radius = all(0);
  const Lanes measured = lanesOf(lap(p, proven, period, u, &exponent, false, 1, &t));
  const Complex move = divided(t.slope, fromOne(found.slope));
  const Vector rate = lengthOfAll(timesPlus(move, found.sum, t.sum)) + t.doubt + lengthOfAll(move) * found.doubt;
  EACH_LANE(lane, measured) {
    const double multiplier = lengthOfAll(found.slope)[lane], own = -0.45 * log(multiplier) / rate[lane];
    (*radius)[lane] = multiplier > 0 && own > 0 ? own : 0;
  }
  return proven;
}

/* Searches for the period of the first lane. Returns it, or 0. */
static double scout(Prober *p, double horizon, Vector *radius) {
  const Mask lane = maskOf(1);
  const double allowance = p->spent + DEEP_MOVE_COST * fmin(4 * horizon + 256, MOST_SCOUTING_MOVES);
  Delta delta = {{{all(0), all(0)}, {all(1), all(0)}}, all(p->sheet->unit)};
  Place place = arrive(p->orbit->table);
  for (double n = 0, closest = 2; n < horizon && p->spent < allowance;) {
    n += probeMove(p, &delta, &place, probeJump(p, &delta, place, lane, horizon - n, closest), 0);
    const Position at = locate(&delta, place);
    if (!(sizeOf(&at, place)[0] <= 4)) break;
    const double sizeLog2 = mulAdd(roughLog2(normOf(at.z)), all(0.5), at.exponent)[0];
    /* Each closest pass by 0 so far is a candidate, if the product of all |2z| up to it is small. */
    if (sizeLog2 < closest) {
      closest = sizeLog2;
      if (slopeLog2In(&delta)[0] - p->sheet->unit + closest + 1 <= log2(MOST_PRODUCT) &&
          lanesOf(solve(p, lane, n, radius)))
        return n;
    }
    probeSquare(p, &delta, at, &place, lane);
  }
  return 0;
}

/* Answers the first probe, and those after it that have the same period, up to `most` in all. Returns how many. */
static int probeSome(Prober *p, double *probes, int most, double horizon) {
  double period = probes[PROBE_PERIOD] >= 1 && probes[PROBE_PERIOD] <= HIGHEST_COUNT ? floor(probes[PROBE_PERIOD]) : 0;
  int count = 1;
  while (period > 0 && count < most && count < LANES && probes[count * PROBE + PROBE_PERIOD] == period) count++;
  for (int lane = 0; lane < LANES; lane++) {
    const double *probe = probes + (lane < count ? lane : 0) * PROBE;
    p->c.x[lane] = probe[PROBE_CX], p->c.y[lane] = probe[PROBE_CY];
  }
  Vector radius = all(0);
  p->parted = maskOf(0);
  const Lanes proven = period > 0 ? lanesOf(solve(p, maskOf(firstLanes(count)), period, &radius))
                                  : (period = scout(p, horizon, &radius)) > 0;
  const Lanes parted = count > 1 ? lanesOf(p->parted) & ~proven : 0;
  EACH_LANE(lane, firstLanes(count) & ~parted)
    probes[lane * PROBE + PROBE_PERIOD] = proven >> lane & 1 ? period : 0,
                          probes[lane * PROBE + PROBE_RADIUS] = radius[lane];
  EACH_LANE(lane, parted) probeSome(p, probes + lane * PROBE, 1, horizon);
  return count;
}

/* Writes into each probe its period and the radius of its disc, or the period 0 if it has failed. Returns the steps
 * spent. */
static double probePerturbed(const Sheet *sheet, double *probes, int count, double horizon, const Orbit *orbit) {
  Prober p = {.sheet = sheet, .orbit = orbit};
  for (int done = 0; done < count;) done += probeSome(&p, probes + done * PROBE, count - done, horizon);
  return p.spent;
}
