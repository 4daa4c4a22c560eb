/* z <- z² + c in doubles, with d <- 2zd + pitch beside it: the twin of ../fractal/direct/direct.ts. */
#pragma once
#include "settle.h"
#include <string.h>

/* Without the derivative a step is shorter, so it takes more chains to keep the units busy. */
enum { PLAIN_CHAINS = 6 };

INLINE Mask isInMainBulbs(Vector x, Vector y) {
  Vector fromCusp = x - 0.25, q = squaredLength(fromCusp, y);
  return atMost(q * (q + fromCusp), 0.25 * y * y) | atMost(squaredLength(x + 1, y), all(0.0625));
}

INLINE State evaluateSeries(const Series *series, Vector re, Vector im, double pitch) {
  Vector tx = (re - series->originRe) * series->scale, ty = (im - series->originIm) * series->scale;
  const double *last = series->terms + 2 * (series->length - 1);
  State z = {all(last[0]), all(last[1]), all(0), all(0)};
  for (int k = series->length - 2; k >= 0; k--) {
    const double *term = series->terms + 2 * k;
    z = (State){mulAdd(z.x, tx, mulSub(z.y, ty, all(term[0]))), mulAdd(z.x, ty, mulAdd(z.y, tx, all(term[1]))),
                mulAdd(z.dx, tx, mulSub(z.dy, ty, z.x)), mulAdd(z.dx, ty, mulAdd(z.dy, tx, z.y))};
  }
  return (State){z.x, z.y, z.dx * (pitch * series->scale), z.dy * (pitch * series->scale)};
}

/* Takes `steps` steps and returns the lanes that stayed within the radius. */
INLINE Lanes runBatch(const Sheet *sheet, State *z, const Vector *cx, const Vector *cy, int steps, int chains,
                      bool slopes, bool careful) {
  const Vector drive = all(sheet->julia ? 0 : sheet->pitch);
  Lanes within = firstLanes(chains * LANES);
  for (int n = 0; n < steps; n++)
    EACH_CHAIN(k, chains) {
      z[k] = step(z[k], cx[k], cy[k], drive, slopes);
      if (careful) within &= ~inChain(~isWithin(sheet, z[k], true), k);
    }
  if (!careful)
    EACH_CHAIN(k, chains) within &= ~inChain(~isWithin(sheet, z[k], false), k);
  return within;
}

/* The states of all lanes, in a shape that one lane is easy to reach in. */
typedef struct {
  Vector x[PLAIN_CHAINS], y[PLAIN_CHAINS], dx[PLAIN_CHAINS], dy[PLAIN_CHAINS];
} States;

INLINE void storeState(States *states, int k, State z, bool slopes) {
  states->x[k] = z.x, states->y[k] = z.y;
  if (slopes) states->dx[k] = z.dx, states->dy[k] = z.dy;
}

INLINE void writeRecord(double *record, const States *states, int lane, double iteration) {
  record[RECORD_ITERATION] = iteration;
  record[RECORD_X] = LANE(states->x, lane), record[RECORD_Y] = LANE(states->y, lane);
  record[RECORD_DX] = LANE(states->dx, lane), record[RECORD_DY] = LANE(states->dy, lane);
}

/* Opens up to WIDTH neighbours in a row, and lists those that stay undecided. Returns how many. */
INLINE int openRun(const Sheet *sheet, const Series *series, int first, int length, const double *res, double im,
                   bool *easy, int32_t *pending, bool careful) {
  Escapees e;
  Vector padded[CHAINS];
  if (length < WIDTH) res = memcpy(memset(padded, 0, sizeof padded), res, length * sizeof *res);
  Lanes lanes = firstLanes(length), inside = 0;
  State z[CHAINS];
  EACH_CHAIN(k, CHAINS) {
    Vector re;
    memcpy(&re, res + k * LANES, sizeof re);
    if (sheet->bulbs) inside |= inChain(isInMainBulbs(re, all(im)), k) & lanes;
    z[k] = evaluateSeries(series, re, all(im), sheet->pitch);
    e.x[k] = z[k].x, e.y[k] = z[k].y, e.dx[k] = z[k].dx, e.dy[k] = z[k].dy;
    e.cx[k] = sheet->julia ? all(sheet->juliaRe) : re, e.cy[k] = all(sheet->julia ? sheet->juliaIm : im);
    e.iteration[k] = all(series->iteration), e.count[k] = all(0);
  }
  if (inside == lanes) memset(sheet->field.counts + first, INSIDE & 0xff, length * sizeof(uint32_t));
  else
    EACH_LANE(lane, inside) sheet->field.counts[first + lane] = INSIDE;
  lanes &= ~inside;
  if (!lanes) return 0;

  e.drive = sheet->julia ? 0 : sheet->pitch;
  /* Where the run before escaped at once, this one is likely to, and settling can take it from the start. */
  if (*easy && lanes == firstLanes(WIDTH) && settleRun(sheet, &e, first)) return 0;
  Lanes within = runBatch(sheet, z, e.cx, e.cy, OPENING_STEPS, CHAINS, true, careful) & lanes;
  *easy = !within;
  States after;
  EACH_CHAIN(k, CHAINS) storeState(&after, k, z[k], true);
  int added = 0;
  EACH_LANE(lane, within) {
    pending[added++] = first + lane;
    writeRecord(recordOf(sheet, first + lane), &after, lane, series->iteration + OPENING_STEPS);
  }
  if (lanes == within) return added;
  for (int lane = 0; lane < WIDTH; lane++) e.sample[lane] = first + lane;
  settle(sheet, &e, lanes & ~within);
  return added;
}

static int openDirect(const Sheet *sheet, const Series *series, int32_t *pending) {
  const int width = sheet->field.width;
  bool easy = false;
  int32_t *next = pending;
  for (int row = 0; row < sheet->field.height; row++)
    for (int column = 0; column < width; column += WIDTH) {
      int length = width - column < WIDTH ? width - column : WIDTH;
      next += openRun(sheet, series, row * width + column, length, sheet->columns + column, sheet->rows[row], &easy,
                      next, sheet->careful);
    }
  return (int)(next - pending);
}

/* The samples that are in the vectors. A lane takes the chunk's next sample as soon as its own is done. */
typedef struct {
  Vector cx[PLAIN_CHAINS], cy[PLAIN_CHAINS], savedX[PLAIN_CHAINS], savedY[PLAIN_CHAINS];
  /* A lane's iteration is its `start` plus `elapsed`. */
  Vector start[PLAIN_CHAINS];
  double elapsed;
  int32_t sample[PLAIN_CHAINS * LANES];
  Lanes live;
  int next;
} Crew;

INLINE void refill(const Sheet *sheet, const Chunk *chunk, Crew *crew, States *z, int lane) {
  while (crew->next < chunk->length) {
    int sample = chunk->samples[crew->next++];
    if (crew->next + 8 < chunk->length) __builtin_prefetch(recordOf(sheet, chunk->samples[crew->next + 8]));
    const double *record = recordOf(sheet, sample);
    if (!(record[RECORD_ITERATION] >= 0 && record[RECORD_ITERATION] < chunk->until)) continue;
    LANE(z->x, lane) = LANE(crew->savedX, lane) = record[RECORD_X];
    LANE(z->y, lane) = LANE(crew->savedY, lane) = record[RECORD_Y];
    LANE(z->dx, lane) = record[RECORD_DX], LANE(z->dy, lane) = record[RECORD_DY];
    LANE(crew->start, lane) = record[RECORD_ITERATION] - crew->elapsed;
    LANE(crew->cx, lane) = sheet->julia ? sheet->juliaRe : sheet->columns[(uint32_t)sample % sheet->field.width];
    LANE(crew->cy, lane) = sheet->julia ? sheet->juliaIm : sheet->rows[(uint32_t)sample / sheet->field.width];
    crew->sample[lane] = sample;
    crew->live |= (Lanes)1 << lane;
    return;
  }
}

/* A longer batch tests less often, but wastes and repeats more steps of each sample. This balances the two. */
INLINE int batchFor(double stepsPerSample) {
  return stepsPerSample < 48 ? 8 : stepsPerSample < 320 ? 16 : stepsPerSample < 1200 ? 32 : 64;
}

INLINE double advanceDirectAs(const Sheet *sheet, const Chunk *chunk, int chains, bool slopes, bool careful) {
  Escapees escapees = {.drive = sheet->julia ? 0 : sheet->pitch};
  Crew crew = {0};
  States buffers[2] = {0}, *before = &buffers[0], *after = &buffers[1];
  double spent = 0;
  for (int lane = 0; lane < chains * LANES; lane++) refill(sheet, chunk, &crew, after, lane);

  while (crew.live && spent < chunk->fuel) {
    const int batch = batchFor(spent / (crew.next - chains * LANES / 2 > 0 ? crew.next - chains * LANES / 2 : 1));
    States *last = after;
    after = before, before = last;
    State z[PLAIN_CHAINS];
    EACH_CHAIN(k, chains) z[k] = (State){before->x[k], before->y[k], before->dx[k], before->dy[k]};
    Lanes escaped = ~runBatch(sheet, z, crew.cx, crew.cy, batch, chains, slopes, careful) & crew.live, repeated = 0,
          due = 0;
    const double elapsed = crew.elapsed += batch;
    EACH_CHAIN(k, chains) {
      storeState(after, k, z[k], slopes);
      Vector moved = absolute(z[k].x - crew.savedX[k]) + absolute(z[k].y - crew.savedY[k]);
      repeated |= inChain(atMost(moved, all(sheet->cycleTolerance)), k);
      due |= inChain(atMost(all(chunk->until - elapsed), crew.start[k]), k);
    }
    spent += batch * __builtin_popcountll(crew.live);

    Lanes done = (escaped | repeated | due) & crew.live;
    crew.live &= ~done;
    EACH_LANE(lane, done) {
      int sample = crew.sample[lane];
      double iteration = LANE(crew.start, lane) + elapsed;
      if (escaped >> lane & 1) {
        addEscapee(sheet, &escapees, sample,
                   (Escapee){LANE(before->x, lane), LANE(before->y, lane), LANE(before->dx, lane),
                             LANE(before->dy, lane), LANE(crew.cx, lane), LANE(crew.cy, lane), iteration - batch, 0});
      } else if (repeated >> lane & 1) {
        sheet->field.counts[sample] = INSIDE;
        recordOf(sheet, sample)[RECORD_ITERATION] = INFINITY;
      } else {
        writeRecord(recordOf(sheet, sample), after, lane, iteration);
      }
      refill(sheet, chunk, &crew, after, lane);
    }
  }
  EACH_LANE(lane, crew.live)
    writeRecord(recordOf(sheet, crew.sample[lane]), after, lane, LANE(crew.start, lane) + crew.elapsed);
  settle(sheet, &escapees, firstLanes(escapees.length));
  return spent;
}

static double advanceDirect(const Sheet *sheet, const Chunk *chunk) {
  /* A copy, which the compiler knows that no store to a record can change. */
  const Sheet own = *sheet;
  if (own.careful) return advanceDirectAs(&own, chunk, CHAINS, true, true);
  if (own.slopes) return advanceDirectAs(&own, chunk, CHAINS, true, false);
  return advanceDirectAs(&own, chunk, PLAIN_CHAINS, false, false);
}
