/* z <- z² + c in doubles, with d <- 2zd + pitch beside it: the twin of ../direct.ts. */
#pragma once
#include "settle.h"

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
  if (!careful) EACH_CHAIN(k, chains) within &= ~inChain(~isWithin(sheet, z[k], false), k);
  return within;
}

INLINE void writeRecord(const Sheet *sheet, int sample, const State *states, int lane, double iteration) {
  double *record = sheet->records + (size_t)sample * RECORD;
  const State *z = &states[lane / LANES];
  record[RECORD_ITERATION] = iteration;
  record[RECORD_X] = LANE(&z->x, lane % LANES);
  record[RECORD_Y] = LANE(&z->y, lane % LANES);
  record[RECORD_DX] = LANE(&z->dx, lane % LANES);
  record[RECORD_DY] = LANE(&z->dy, lane % LANES);
}

/* Opens up to WIDTH neighbours in a row. Returns how many of them it added to `pending`. */
INLINE int openRun(const Sheet *sheet, const Series *series, Escapees *e, int column, int row, int32_t *pending) {
  int length = sheet->field.width - column < WIDTH ? sheet->field.width - column : WIDTH, first = row * sheet->field.width + column;
  for (int lane = 0; lane < length; lane++) LANE(e->cx, lane) = sheet->columns[column + lane];
  Lanes lanes = firstLanes(length), inside = 0;
  State z[CHAINS], after[CHAINS];
  EACH_CHAIN(k, CHAINS) {
    Vector re = e->cx[k], im = all(sheet->rows[row]);
    if (sheet->bulbs) inside |= inChain(isInMainBulbs(re, im), k) & lanes;
    z[k] = evaluateSeries(series, re, im, sheet->pitch);
    e->x[k] = z[k].x, e->y[k] = z[k].y, e->dx[k] = z[k].dx, e->dy[k] = z[k].dy;
    e->cx[k] = sheet->julia ? all(sheet->juliaRe) : re;
    e->cy[k] = sheet->julia ? all(sheet->juliaIm) : im;
    e->iteration[k] = all(series->iteration);
    e->count[k] = all(0);
  }
  EACH_LANE(lane, inside) sheet->field.counts[first + lane] = INSIDE;
  lanes &= ~inside;
  if (!lanes) return 0;

  Lanes within = runBatch(sheet, z, e->cx, e->cy, OPENING_STEPS, CHAINS, true, sheet->careful) & lanes;
  EACH_CHAIN(k, CHAINS) after[k] = z[k];
  int added = 0;
  EACH_LANE(lane, within) {
    pending[added++] = first + lane;
    writeRecord(sheet, first + lane, after, lane, series->iteration + OPENING_STEPS);
  }
  for (int lane = 0; lane < WIDTH; lane++) e->sample[lane] = first + lane;
  if (lanes != within) settle(sheet, e, lanes & ~within);
  return added;
}

static int openDirect(const Sheet *sheet, const Series *series, int32_t *pending) {
  Escapees escapees = {.drive = sheet->julia ? 0 : sheet->pitch};
  int length = 0;
  for (int row = 0; row < sheet->field.height; row++)
    for (int column = 0; column < sheet->field.width; column += WIDTH)
      length += openRun(sheet, series, &escapees, column, row, pending + length);
  return length;
}

/* The samples that are in the vectors. A lane takes the chunk's next sample as soon as its own is done. */
typedef struct {
  State z[PLAIN_CHAINS], before[PLAIN_CHAINS];
  Vector cx[PLAIN_CHAINS], cy[PLAIN_CHAINS], savedX[PLAIN_CHAINS], savedY[PLAIN_CHAINS], iteration[PLAIN_CHAINS];
  int32_t sample[PLAIN_CHAINS * LANES];
  Lanes live;
  int next;
} Crew;

INLINE void refill(const Sheet *sheet, const Chunk *chunk, Crew *crew, int lane) {
  while (crew->next < chunk->length) {
    uint32_t sample = chunk->samples[crew->next++];
    const double *record = sheet->records + (size_t)sample * RECORD;
    if (!(record[RECORD_ITERATION] >= 0 && record[RECORD_ITERATION] < chunk->until)) continue;
    State *z = &crew->z[lane / LANES];
    LANE(&z->x, lane % LANES) = LANE(crew->savedX, lane) = record[RECORD_X];
    LANE(&z->y, lane % LANES) = LANE(crew->savedY, lane) = record[RECORD_Y];
    LANE(&z->dx, lane % LANES) = record[RECORD_DX];
    LANE(&z->dy, lane % LANES) = record[RECORD_DY];
    LANE(crew->iteration, lane) = record[RECORD_ITERATION];
    LANE(crew->cx, lane) = sheet->julia ? sheet->juliaRe : sheet->columns[sample % sheet->field.width];
    LANE(crew->cy, lane) = sheet->julia ? sheet->juliaIm : sheet->rows[sample / sheet->field.width];
    crew->sample[lane] = sample;
    crew->live |= (Lanes)1 << lane;
    return;
  }
}

INLINE Escapee beforeBatch(const Crew *crew, int lane, int batch) {
  const State *z = &crew->before[lane / LANES];
  int at = lane % LANES;
  return (Escapee){LANE(&z->x, at),      LANE(&z->y, at),      LANE(&z->dx, at), LANE(&z->dy, at),
                   LANE(crew->cx, lane), LANE(crew->cy, lane), LANE(crew->iteration, lane) - batch, 0};
}

INLINE double advanceDirectAs(const Sheet *sheet, const Chunk *chunk, int chains, bool slopes, bool careful) {
  /* A longer batch tests less often but repeats more steps at the end, so it suits the long runs. */
  double run = chunk->until - sheet->records[(size_t)chunk->samples[0] * RECORD + RECORD_ITERATION];
  const int batch = run >= 0 && run < 200 ? 8 : run >= 0 && run < 1500 ? 16 : 32;
  Escapees escapees = {.drive = sheet->julia ? 0 : sheet->pitch};
  Crew crew = {0};
  double spent = 0;
  for (int lane = 0; lane < chains * LANES; lane++) refill(sheet, chunk, &crew, lane);

  while (crew.live && spent < chunk->fuel) {
    State z[PLAIN_CHAINS];
    Lanes within, repeated, due;
    EACH_CHAIN(k, chains) z[k] = crew.z[k];
    do {
      EACH_CHAIN(k, chains) crew.before[k] = z[k];
      within = runBatch(sheet, z, crew.cx, crew.cy, batch, chains, slopes, careful);
      repeated = due = 0;
      EACH_CHAIN(k, chains) {
        Vector moved = absolute(z[k].x - crew.savedX[k]) + absolute(z[k].y - crew.savedY[k]);
        repeated |= inChain(atMost(moved, all(sheet->cycleTolerance)), k);
        crew.iteration[k] += (double)batch;
        due |= inChain(atMost(all(chunk->until), crew.iteration[k]), k);
      }
      spent += batch * __builtin_popcountll(crew.live);
    } while (!((~within | repeated | due) & crew.live) && spent < chunk->fuel);
    EACH_CHAIN(k, chains) crew.z[k] = z[k];

    Lanes escaped = ~within & crew.live, done = (~within | repeated | due) & crew.live;
    EACH_LANE(lane, escaped) addEscapee(sheet, &escapees, crew.sample[lane], beforeBatch(&crew, lane, batch));
    EACH_LANE(lane, done & ~escaped) {
      bool inside = repeated >> lane & 1;
      if (inside) sheet->field.counts[crew.sample[lane]] = INSIDE;
      writeRecord(sheet, crew.sample[lane], crew.z, lane, inside ? INFINITY : LANE(crew.iteration, lane));
    }
    crew.live &= ~done;
    EACH_LANE(lane, done) refill(sheet, chunk, &crew, lane);
  }
  EACH_LANE(lane, crew.live) writeRecord(sheet, crew.sample[lane], crew.z, lane, LANE(crew.iteration, lane));
  settle(sheet, &escapees, firstLanes(escapees.length));
  return spent;
}

static double advanceDirect(const Sheet *sheet, const Chunk *chunk) {
  if (sheet->careful) return advanceDirectAs(sheet, chunk, CHAINS, true, true);
  if (sheet->slopes) return advanceDirectAs(sheet, chunk, CHAINS, true, false);
  return advanceDirectAs(sheet, chunk, PLAIN_CHAINS, false, false);
}
