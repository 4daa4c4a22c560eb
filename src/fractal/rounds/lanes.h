/* The direct loop of both methods, in vectors (step.h has its formula). It has no twin of its own: it speeds up
 * `advanceSample` in quadratic/direct.ts, `advanceOne` in general/direct.ts and `advanceScalar` in scalar.ts, which
 * take one sample at a time. Here each lane of several vectors holds a sample, escape is tested once for a batch of
 * steps, and a lane takes the next sample as soon as its own is done. */
#pragma once
#include "scalar.h"
#include "settle.h"

/* The vectors that a loop without a derivative steps at once. Its step is shorter, so it takes more of them to keep the
 * processor busy. */
enum { PLAIN_CHAINS = 6 };
/* The shortest batch that goes to `runUnchecked`. Where batches are shorter, samples end so soon that it would have to
 * stop at most checks. */
enum { LEAST_UNCHECKED_BATCH = 104 };

#define SCALAR(p) ((Kind){SCALAR_CHAINS, p, .slopes = true, .scalar = true, .resolving = true, .eachStep = true})

/* Whether a sample is settled from the point where it is first seen outside. A picture needs no exact count, so it need
 * not go back and repeat the batch. */
INLINE bool settlesFromOutside(Kind kind) { return kind.resolving && !kind.testsEachStep && kind.power <= 2; }

/* Runs one batch: `first` steps, and then CHECK_STEPS at a time up to `steps` in all, or until a `live` lane can be
 * settled. Leaves in `steps` how many it took. Returns the lanes that stayed within the escape radius. */
INLINE Lanes runBatch(const Sheet *sheet, State *z, Resolving *r, const Vector *cx, const Vector *cy, Lanes live,
                      int first, int *steps, Kind kind) {
  const Vector addend = all(addendFor(sheet, kind));
  Lanes within = live;
  int taken = 0;
  if (kind.resolving)
    EACH_CHAIN(k, kind.chains) r[k].recent = slopeLog2Of(sheet, biasedLog2(steepnessAs(z[k], kind)), LOG2_BIAS);
  for (int more = first; taken < *steps && (within == live || !settlesFromOutside(kind));
       taken += more, more = CHECK_STEPS) {
    /* Step to the next check. */
    if (kind.scalar && kind.chains == SCALAR_CHAINS && *steps >= LEAST_UNCHECKED_BATCH)
      more = runUnchecked(sheet, z, r, cx, cy, live & within, *steps - taken, kind.power);
    else UNROLLED
      for (int n = 0; n < more; n++)
        EACH_CHAIN(k, kind.chains) {
          if (kind.eachStep && n > 0) notePeak(r + k, squaredLength(z[k].x, z[k].y), steepnessAs(z[k], kind));
          z[k] = step(sheet, z[k], cx[k], cy[k], addend, kind);
          if (kind.testsEachStep) within &= ~inChain(~isWithin(sheet, z[k], true), k);
        }
    if (!kind.resolving) continue;
    /* Check the lanes that have not escaped. */
    Lanes inside = 0;
    EACH_CHAIN(k, kind.chains) {
      Vector size = squaredLength(z[k].x, z[k].y), slope = steepnessAs(z[k], kind);
      passSteps(r + k, more);
      updateResolving(r + k, sheet, atMost(size, all(4)), biasedLog2(size), biasedLog2(slope), LOG2_BIAS);
      inside |= inChain(atMost(size, all(4)), k);
    }
    if (!kind.testsEachStep) within &= inside;
  }
  if (!kind.testsEachStep && !kind.resolving)
    EACH_CHAIN(k, kind.chains) within &= ~inChain(~isWithin(sheet, z[k], false), k);
  *steps = taken;
  return within;
}

/* The states of all lanes, with each part in one array, so that LANE can reach a single lane. */
typedef struct {
  Vector x[PLAIN_CHAINS], y[PLAIN_CHAINS], dx[PLAIN_CHAINS], dy[PLAIN_CHAINS];
} States;

INLINE void storeState(States *states, int k, State z, bool slopes) {
  states->x[k] = z.x, states->y[k] = z.y;
  if (slopes) states->dx[k] = z.dx, states->dy[k] = z.dy;
}

/* Writes a lane's z and d. A scalar derivative is written as a real d, which also reads as a matrix of that length. */
INLINE void writeRecord(double *record, const States *states, int lane, double iteration, bool scalar) {
  record[RECORD_ITERATION] = iteration;
  record[RECORD_TERMS] = LANE(states->x, lane), record[RECORD_TERMS + 1] = LANE(states->y, lane);
  record[RECORD_TERMS + 2] = LANE(states->dx, lane), record[RECORD_TERMS + 3] = LANE(states->dy, lane);
  if (!scalar) return;
  record[RECORD_TERMS + 2] = record[SAMPLE_UPWARD + 1] = sqrt(LANE(states->dx, lane));
  record[RECORD_TERMS + 3] = record[SAMPLE_UPWARD] = 0;
}

/* A record's |d|². In the general method that is the mean of its two columns. */
INLINE double steepnessIn(const double *record, Kind kind) {
  const double *d = record + RECORD_TERMS + 2, *up = record + SAMPLE_UPWARD, own = d[0] * d[0] + d[1] * d[1];
  return kind.power ? (own + (up[0] * up[0] + up[1] * up[1])) * 0.5 : own;
}

/* The samples that are in the vectors. A lane takes the chunk's next sample as soon as its own is done. */
typedef struct {
  Vector cx[PLAIN_CHAINS], cy[PLAIN_CHAINS], savedX[PLAIN_CHAINS], savedY[PLAIN_CHAINS];
  Resolving resolving[CHAINS];
  /* A lane's iteration is its `start` plus `elapsed`. */
  Vector start[PLAIN_CHAINS];
  double elapsed;
  double *record[PLAIN_CHAINS * LANES];
  Lanes live;
  int next, taken;
} ActiveSamples;

/* Whether this loop hands a sample over once its |d|² reaches `scalarFrom`. The scalar loop runs after it, and takes
 * all samples that are left. */
INLINE bool mayBecomeScalar(const Sheet *sheet, Kind kind) {
  return kind.eachStep && !kind.scalar && sheet->scalarFrom < INFINITY;
}

/* Loads into a lane the chunk's next sample that is for this loop, if there is one. */
INLINE void refill(const Sheet *sheet, const Chunk *chunk, ActiveSamples *active, States *z, int lane, Kind kind) {
  while (active->next < chunk->count) {
    double *record = chunk->records + SAMPLE * active->next++;
    if (!(record[RECORD_PLACE] == DIRECT && record[RECORD_ITERATION] >= 0 && record[RECORD_ITERATION] < chunk->until))
      continue;
    const uint32_t sample = sampleOf(sheet, record);
    const double steepness = kind.eachStep ? steepnessIn(record, kind) : 0;
    if (sheet->field.counts[sample] != 0 || (kind.power && record[SAMPLE_CROSSING] > 0)) continue;
    if (mayBecomeScalar(sheet, kind) && !(steepness < sheet->scalarFrom)) continue;
    LANE(z->x, lane) = LANE(active->savedX, lane) = record[RECORD_TERMS];
    LANE(z->y, lane) = LANE(active->savedY, lane) = record[RECORD_TERMS + 1];
    LANE(z->dx, lane) = kind.scalar ? steepness : record[RECORD_TERMS + 2],
                LANE(z->dy, lane) = record[RECORD_TERMS + 3];
    LANE(active->start, lane) = record[RECORD_ITERATION] - active->elapsed;
    const Spot c = sheet->julia ? (Spot){sheet->juliaRe, sheet->juliaIm}
                                : cAt(sheet, sample % sheet->field.width, sample / sheet->field.width);
    LANE(active->cx, lane) = c.x, LANE(active->cy, lane) = c.y;
    if (kind.resolving) loadResolving(active->resolving, lane, record);
    active->record[lane] = record;
    active->live |= (Lanes)1 << lane;
    active->taken++;
    return;
  }
}

/* Writes an undecided lane back into its record. */
INLINE void release(ActiveSamples *active, const States *z, int lane, Kind kind) {
  writeRecord(active->record[lane], z, lane, LANE(active->start, lane) + active->elapsed, kind.scalar);
  if (kind.resolving) storeResolving(active->resolving, lane, active->record[lane]);
}

/* The length of the next batch. A longer one tests less often, but wastes and repeats more steps of each sample. */
INLINE int batchFor(double stepsPerSample, Kind kind) {
  if (kind.scalar && stepsPerSample > 1000)
    return stepsPerSample > 4000 && settlesFromOutside(kind) ? 256 : LEAST_UNCHECKED_BATCH;
  if (settlesFromOutside(kind)) return stepsPerSample < 250 ? 32 : 96;
  return stepsPerSample < 24 ? 8 : stepsPerSample < 100 ? 16 : stepsPerSample < 400 ? 32 : 64;
}

/* Advances those of a chunk's direct samples that suit this kind of loop. Returns the steps spent. */
INLINE double advanceLanes(const Sheet *sheet, const Chunk *chunk, Kind kind) {
  const int lanes = kind.chains * LANES;
  Escapees escapees = {.addend = addendFor(sheet, kind), .kind = kind};
  ActiveSamples active = {0};
  States buffers[2] = {0}, *before = &buffers[0], *after = &buffers[1];
  double spent = 0;
  for (int lane = 0; lane < lanes; lane++) refill(sheet, chunk, &active, after, lane, kind);

  while (active.live && spent < chunk->fuel) {
    /* Run a batch, and keep the states from before it. On average, the samples in the lanes are half done. */
    int batch = batchFor(spent / (active.taken > lanes / 2 ? active.taken - lanes / 2 : 1), kind);
    States *last = after;
    after = before, before = last;
    State z[PLAIN_CHAINS];
    EACH_CHAIN(k, kind.chains) z[k] = (State){before->x[k], before->y[k], before->dx[k], before->dy[k]};
    Lanes escaped = ~runBatch(sheet, z, active.resolving, active.cx, active.cy, active.live, CHECK_STEPS, &batch, kind);
    /* Find the lanes that are in a thicket, are back where they were loaded and so in a cycle, or are `due` to leave
     * this loop undecided. */
    Lanes stopped = 0, repeated = 0, due = 0;
    const double elapsed = active.elapsed += batch;
    EACH_CHAIN(k, kind.chains) {
      storeState(after, k, z[k], kind.slopes);
      Vector moved = absolute(z[k].x - active.savedX[k]) + absolute(z[k].y - active.savedY[k]);
      repeated |= inChain(atMost(moved, all(sheet->cycleTolerance)), k);
      due |= inChain(atMost(all(chunk->until - elapsed), active.start[k]), k);
      if (kind.resolving) stopped |= inChain(endsInThicket(active.resolving + k, sheet), k);
      if (mayBecomeScalar(sheet, kind)) due |= inChain(atMost(all(2 * sheet->scalarFrom), steepnessAs(z[k], kind)), k);
    }
    spent += batch * __builtin_popcountll(active.live);

    /* Let go of the lanes that are done, and refill them. */
    Lanes done = (escaped | stopped | repeated | due) & active.live;
    active.live &= ~done;
    EACH_LANE(lane, done) {
      double *record = active.record[lane], iteration = LANE(active.start, lane) + elapsed;
      if (escaped >> lane & 1) {
        const States *from = settlesFromOutside(kind) ? after : before;
        const int back = settlesFromOutside(kind) ? 0 : batch;
        Escapee one = {LANE(from->x, lane),   LANE(from->y, lane),   LANE(from->dx, lane), LANE(from->dy, lane),
                       LANE(active.cx, lane), LANE(active.cy, lane), iteration - back,     0};
        addEscapee(sheet, &escapees, record, one, kind.resolving ? active.resolving : NULL, lane, back);
      } else if ((stopped | repeated) >> lane & 1) {
        if (stopped >> lane & 1) stopInThicket(sheet, sampleOf(sheet, record), active.resolving, lane, iteration);
        else sheet->field.counts[sampleOf(sheet, record)] = INSIDE;
        record[RECORD_ITERATION] = INFINITY;
      } else {
        release(&active, after, lane, kind);
      }
      refill(sheet, chunk, &active, after, lane, kind);
    }
  }
  EACH_LANE(lane, active.live) release(&active, after, lane, kind);
  settle(sheet, &escapees, firstLanes(escapees.length));
  return spent;
}
