/* Perturbation in vectors: the twin of walker.ts. The lanes hold samples or blocks that stand at the same point Z of
 * the reference orbit, so one load of Z or of a jump serves them all and nothing is gathered.
 *
 *   z = Z + δ,  δ = (a_0 + a_1 t + ... + a_K t^K) 2^exponent,  δc = (c + addend t) 2^unit
 *   a move:  u = δ (2Z + δ),  δ <- A u + B δc,  where A and B are a jump's, or 1 for a plain step
 *
 * For a block, t runs over the unit disc and the addend is its radius. For a sample, K = 1, the addend is the pitch,
 * and a_1 is its derivative d. */
#pragma once
#include "../../../native/kernel.h"
#include "../../../native/vector.h"

/* A place on the orbit: the row of the last waypoint, the steps since, and Z there (see orbit.ts for `fine`). */
typedef struct {
  const double *row;
  double offset, x, y, fine;
} Place;

typedef struct {
  Complex terms[DEGREE + 1];
  Vector exponent;
} Delta;

/* z and Z at t = 0, both in units of 2^exponent. Multiplying by `toZ` brings δ to those units. */
typedef struct {
  Complex z, orbit;
  Vector exponent, toZ;
} Position;

#define EACH_TERM(k, first, degree) UNROLLED for (int k = (first); k <= (degree); k++)

/* A row of the orbit's table, or its first if the index is out of range. */
INLINE const double *rowAt(const Orbit *orbit, double row) {
  return orbit->table + (row > 0 && row < orbit->rows ? (size_t)row * ROW : 0);
}

INLINE Place arrive(const double *row) { return (Place){row, 0, row[ROW_X], row[ROW_Y], row[ROW_FINE]}; }
INLINE bool isAtStart(const Orbit *orbit, Place place) { return place.row == orbit->table && place.offset == 0; }
INLINE bool isAtEnd(const Orbit *orbit, Place place) { return place.row == orbit->table + (size_t)orbit->last * ROW; }

INLINE bool hasOrbitCrossed(const Orbit *orbit, Place place) {
  return orbit->crossing > 0 && place.row >= orbit->table + (size_t)orbit->crossing * ROW;
}

INLINE Place placeOf(const Orbit *orbit, const double *record) {
  double row = floor(record[RECORD_PLACE] * (1. / LONGEST_SEGMENT)),
         offset = record[RECORD_PLACE] - row * LONGEST_SEGMENT;
  Place place = arrive(rowAt(orbit, row));
  return offset > 0 ? (Place){place.row, offset, record[RECORD_ORBIT_X], record[RECORD_ORBIT_Y], 0} : place;
}

INLINE void storePlace(const Orbit *orbit, Place place, double *record) {
  record[RECORD_PLACE] = (double)((place.row - orbit->table) / ROW) * LONGEST_SEGMENT + place.offset;
  record[RECORD_ORBIT_X] = place.x, record[RECORD_ORBIT_Y] = place.y;
}

/* The place one step on: the next waypoint, or a point that is computed again in doubles. */
INLINE Place placeAfterStep(const Orbit *orbit, Place place) {
  if (place.offset + 1 >= place.row[ROW_SEGMENT]) return arrive(rowAt(orbit, place.row[ROW_NEXT]));
  double x = place.fine < 0 ? 0 : place.x, y = place.fine < 0 ? 0 : place.y;
  return (Place){place.row, place.offset + 1, x * x - y * y + orbit->cx, 2 * x * y + orbit->cy, 0};
}

INLINE void loadDelta(Delta *chains, unsigned lane, const double *record, int degree) {
  Delta *delta = chains + lane / LANES;
  EACH_TERM(k, 0, degree) {
    LANE(&delta->terms[k].x, lane % LANES) = record[RECORD_TERMS + 2 * k];
    LANE(&delta->terms[k].y, lane % LANES) = record[RECORD_TERMS + 2 * k + 1];
  }
  LANE(&delta->exponent, lane % LANES) = record[RECORD_EXPONENT];
}

INLINE void storeDelta(const Delta *chains, unsigned lane, double *record, int degree) {
  const Delta *delta = chains + lane / LANES;
  EACH_TERM(k, 0, degree) {
    record[RECORD_TERMS + 2 * k] = LANE(&delta->terms[k].x, lane % LANES);
    record[RECORD_TERMS + 2 * k + 1] = LANE(&delta->terms[k].y, lane % LANES);
  }
  record[RECORD_EXPONENT] = LANE(&delta->exponent, lane % LANES);
}

/* A bound on the sum of the magnitudes of the terms from `first` on, without the exponent. */
INLINE Vector sumFrom(const Delta *delta, int first, int degree) {
  Vector sum = boundOf(delta->terms[degree]);
  EACH_TERM(k, first, degree - 1) sum += boundOf(delta->terms[degree - 1 + first - k]);
  return sum;
}

/* Returns z = Z + δ, with an exponent where Z is tiny. */
INLINE Position locate(const Delta *delta, Place place) {
  Position p = {.orbit = {all(place.x), all(place.y)}, .exponent = all(0)};
  if (place.fine < 0) {
    p.exponent = larger(delta->exponent, all(place.fine));
    p.orbit = scaled(p.orbit, powerOfTwo(place.fine - p.exponent));
  }
  p.toZ = powerOfTwo(delta->exponent - p.exponent);
  p.z = (Complex){mulAdd(delta->terms[0].x, p.toZ, p.orbit.x), mulAdd(delta->terms[0].y, p.toZ, p.orbit.y)};
  return p;
}

/* |z|², or 0 where that is too small for a double. */
INLINE Vector sizeOf(const Position *p, Place place) {
  return place.fine < 0 ? normOf(p->z) * powerOfTwo(2 * p->exponent) : normOf(p->z);
}

/* The lanes to rebase: those where Z + δ cancels, and those whose δ has outgrown Z at a waypoint. The latter could go
 * on, but rebasing there brings the lanes together again. */
INLINE Mask needsRebasing(const Delta *delta, const Position *p, Place place) {
  Vector size = normOf(p->z), own = normOf(scaled(delta->terms[0], p->toZ));
  return ~atMost(own, 4 * size) | (place.offset == 0 ? ~atMost(own, 16 * normOf(p->orbit)) : (Mask){0});
}

/* The lanes that would lose no more than three bits by being rebased here. */
INLINE Mask canBeRebased(const Delta *delta, const Position *p) {
  return ~atMost(64 * normOf(scaled(delta->terms[0], p->toZ)), normOf(p->z));
}

/* Replaces δ by z in these lanes. The caller moves them to Z_0. */
INLINE void rebase(Delta *delta, const Position *p, Mask lanes, int degree) {
  delta->terms[0] = (Complex){choose(lanes, p->z.x, delta->terms[0].x), choose(lanes, p->z.y, delta->terms[0].y)};
  Vector factor = choose(lanes, p->toZ, all(1));
  EACH_TERM(k, 1, degree) delta->terms[k] = scaled(delta->terms[k], factor);
  delta->exponent = choose(lanes, p->exponent, delta->exponent);
}

/* The first half of a move: u = δ (2Z + δ). */
INLINE void square(Delta *restrict u, const Delta *restrict delta, const Position *p, int degree) {
  const Complex *a = delta->terms;
  /* The terms of 2z, so that the sums below count each pair once. */
  Complex doubled[DEGREE + 1];
  doubled[0] = (Complex){p->z.x + p->z.x, p->z.y + p->z.y};
  EACH_TERM(i, 1, (degree - 1) / 2) doubled[i] = scaled(a[i], p->toZ + p->toZ);
  u->terms[0] = times((Complex){p->z.x + p->orbit.x, p->z.y + p->orbit.y}, a[0]);
  EACH_TERM(k, 1, degree) {
    Complex sum = k % 2 == 0 ? times(scaled(a[k / 2], p->toZ), a[k / 2]) : (Complex){0};
    EACH_TERM(i, 0, (k - 1) / 2)
      sum = i == 0 && k % 2 == 1 ? times(doubled[0], a[k]) : timesPlus(doubled[i], a[k - i], sum);
    u->terms[k] = sum;
  }
  u->exponent = delta->exponent + p->exponent;
}

/* log2 of the reach that a jump needs for a number x with the derivative d, from log2 of each. A jump leaves out an
 * error of x² / reach, which may be like a shift by 2^JUMP_TOLERANCE_LOG2 pitches. |x| / |d| counts as at least 4. */
INLINE Vector reachFor(Vector sizeLog2, Vector slopeLog2) {
  return sizeLog2 + larger(sizeLog2 - slopeLog2, all(2)) - JUMP_TOLERANCE_LOG2;
}

INLINE Vector pitchLog2Of(const Sheet *sheet) { return exponentOf(all(sheet->pitch)) + sheet->unit; }

/* The reach that a jump needs for each lane. `perSample` is the pitch over the addend. */
INLINE Vector reachOf(const Sheet *sheet, const Delta *u, Vector perSample, int degree) {
  Vector spread = sumFrom(u, 1, degree),
         slopeLog2 = larger(exponentOf(spread * perSample) + u->exponent, pitchLog2Of(sheet));
  Vector reach = reachFor(exponentOf(spread + boundOf(u->terms[0])) + u->exponent, slopeLog2);
  return sheet->isPicture ? larger(reach, slopeLog2 - JUMP_TOLERANCE_LOG2) : reach;
}

/* The same for δc. */
INLINE Vector dcReachOf(const Sheet *sheet, Complex c, Vector addend) {
  return reachFor(exponentOf(boundOf(c) + addend) + sheet->unit, pitchLog2Of(sheet));
}

/* The longest jump from a waypoint that has these reaches, or NULL if only a plain step will do. */
INLINE const double *longestJump(const Orbit *orbit, const double *row, double reach, double dcReach) {
  while (!(reach < row[ROW_REACH] && dcReach < row[ROW_DC_REACH])) {
    if (!(row[ROW_SHORTER] > 0 && row[ROW_SHORTER] < orbit->rows)) return NULL;
    row = rowAt(orbit, row[ROW_SHORTER]);
  }
  return row;
}

/* The second half of a plain step between two waypoints, where the exponent can stay. */
INLINE void addDc(const Sheet *sheet, Delta *u, Complex c, Vector addend) {
  Vector add = powerOfTwo(sheet->unit - u->exponent);
  u->terms[0] = (Complex){mulAdd(c.x, add, u->terms[0].x), mulAdd(c.y, add, u->terms[0].y)};
  u->terms[1].x = mulAdd(addend, add, u->terms[1].x);
}

/* The second half of a move from a waypoint: δ <- A u + B δc, and then a new exponent. */
INLINE void combine(const Sheet *sheet, Delta *u, const double *jump, Complex c, Vector addend, int degree) {
  static const double STEP[ROW] = {[ROW_A] = 1, [ROW_B] = 1};
  const double *row = jump ? jump : STEP;
  Vector own = u->exponent + row[ROW_A + 2], withAddend = all(sheet->unit + row[ROW_B + 2]),
         exponent = larger(own, withAddend);
  Complex a = scaled(allAt(row + ROW_A), powerOfTwo(own - exponent)),
          b = scaled(allAt(row + ROW_B), powerOfTwo(withAddend - exponent));
  u->terms[0] = timesPlus(a, u->terms[0], times(b, c));
  u->terms[1] = timesPlus(a, u->terms[1], scaled(b, addend));
  EACH_TERM(k, 2, degree) u->terms[k] = times(a, u->terms[k]);
  u->exponent = smaller(larger(exponent + exponentOf(sumFrom(u, 0, degree > 1 ? 2 : 1)), all(sheet->unit)), all(0));
  Vector factor = powerOfTwo(exponent - u->exponent);
  EACH_TERM(k, 0, degree) u->terms[k] = scaled(u->terms[k], factor);
}

/* Records that wait for a lane. */
typedef struct {
  double *records[CHUNK];
  unsigned head, tail;
} Queue;

INLINE bool isEmpty(const Queue *queue) { return queue->head == queue->tail; }
INLINE void enqueue(Queue *queue, double *record) { queue->records[queue->tail++ % CHUNK] = record; }

/* Takes up to `most` records that stand at the same place. Returns how many. */
INLINE int dequeue(Queue *queue, double **records, int most) {
  int count = 0;
  do records[count++] = queue->records[queue->head++ % CHUNK];
  while (count < most && !isEmpty(queue) &&
         queue->records[queue->head % CHUNK][RECORD_PLACE] == records[0][RECORD_PLACE]);
  return count;
}
