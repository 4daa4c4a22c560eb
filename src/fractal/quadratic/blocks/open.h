/* Opens the smallest blocks: the twin of open.ts. It evaluates a block's polynomial and its derivative at each sample,
 * one in each lane, and takes their first steps in doubles. */
#pragma once
#include "../deep/walker.h"
#include "../direct.h"

/* How many rows of a block fill the vectors. */
enum { ROWS = WIDTH / LEAST_SIDE };

typedef struct {
  const double *block;
  Place place;
  bool isDirect;
  int left, top;
} Opening;

/* Fills the vectors from the block's columns or rows. Past the sheet's edge the last one is repeated. */
INLINE void spread(Vector *chains, const double *values, int first, int length, bool across) {
  if (first + LEAST_SIDE <= length) {
    EACH_CHAIN(k, CHAINS) {
      if (across) memcpy(chains + k, values + first + k * LANES % LEAST_SIDE, sizeof *chains);
      else chains[k] = all(values[first + k * LANES / LEAST_SIDE]);
    }
    return;
  }
  for (int lane = 0; lane < WIDTH; lane++) {
    int at = first + (across ? lane % LEAST_SIDE : lane / LEAST_SIDE);
    LANE(chains, lane) = values[at < length ? at : length - 1];
  }
}

/* Returns a block's polynomial at these δc, and its derivative per sample, by Horner's rule. */
INLINE State evaluate(const Sheet *sheet, const double *block, Vector column, Vector row, bool slopes) {
  const double scale = 1 / block[BLOCK_RADIUS], *terms = block + RECORD_TERMS;
  Complex t = {(column - block[BLOCK_CX]) * scale, (row - block[BLOCK_CY]) * scale};
  Complex d = allAt(terms + 2 * DEGREE), z = timesPlus(d, t, allAt(terms + 2 * DEGREE - 2));
  EACH_TERM(k, 2, DEGREE) {
    if (slopes) d = timesPlus(d, t, z);
    z = timesPlus(z, t, allAt(terms + 2 * (DEGREE - k)));
  }
  d = scaled(d, all(sheet->pitch * scale));
  return (State){z.x, z.y, d.x, d.y};
}

/* z = Z + δ and its derivative, in plain doubles. */
INLINE State inDoubles(State delta, Vector exponent, Place place) {
  Vector scale = powerOfTwo(exponent), slopeScale = powerOfTwo(larger(exponent, all(-300)));
  double orbitScale = place.fine < 0 ? powerOfTwo(all(place.fine))[0] : 1;
  return (State){mulAdd(delta.x, scale, all(place.x * orbitScale)), mulAdd(delta.y, scale, all(place.y * orbitScale)),
                 delta.dx * slopeScale, delta.dy * slopeScale};
}

/* The lanes of the undecided samples in ROWS rows of a block. */
INLINE Lanes undecidedLanes(const Field *field, int left, int top) {
  const int across = field->width - left < LEAST_SIDE ? field->width - left : LEAST_SIDE;
  Lanes lanes = 0;
  for (int row = 0; row < ROWS && top + row < field->height; row++) {
    const uint32_t *counts = field->counts + (top + row) * field->width + left;
    uint32_t any = 0;
    if (across == LEAST_SIDE) UNROLLED
      for (int lane = 0; lane < LEAST_SIDE; lane++) any |= counts[lane];
    lanes |= firstLanes(across) << (row * LEAST_SIDE);
    for (int lane = 0; (any || across < LEAST_SIDE) && lane < across; lane++)
      lanes ^= (Lanes)(counts[lane] != 0) << (row * LEAST_SIDE + lane);
  }
  return lanes;
}

/* Opens the samples of ROWS rows. Returns the end of the records that it wrote. */
INLINE double *openRows(const Sheet *sheet, const Opening *o, double *out, Kind kind) {
  kind.chains = CHAINS;
  const Field *field = &sheet->field;
  const Lanes lanes = undecidedLanes(field, o->left, o->top);
  if (!lanes) return out;
  const int first = o->top * field->width + o->left;
  /* A block that has gained too few steps is not evaluated: its samples start again from z_0. */
  const bool afresh = !sheet->perturbed && o->block[RECORD_ITERATION] < LEAST_GAIN;
  const double iteration = afresh ? 0 : o->block[RECORD_ITERATION];
  Escapees e;
  Vector columns[CHAINS], rows[CHAINS];
  State z[CHAINS];
  Resolving r[CHAINS];
  /* Find each lane's δc and c. */
  spread(columns, sheet->columns, o->left, field->width, true), spread(rows, sheet->rows, o->top, field->height, false);
  spread(e.cx, sheet->res, o->left, field->width, true), spread(e.cy, sheet->ims, o->top, field->height, false);
  for (int lane = 0; sheet->isRotated && lane < WIDTH; lane++) {
    // As in offsetAt and cAt. Lanes past the sheet's edge do not matter.
    const double x = (o->top + lane / LEAST_SIDE) * sheet->axes[2], y = (o->left + lane % LEAST_SIDE) * sheet->axes[1];
    LANE(columns, lane) -= x, LANE(rows, lane) += y;
    LANE(e.cx, lane) -= x * sheet->scale, LANE(e.cy, lane) += y * sheet->scale;
  }
  /* Find its z or δ, and d. A sample on the real axis stays on it, whatever the polynomial's error. */
  EACH_CHAIN(k, CHAINS) {
    if (!afresh) z[k] = evaluate(sheet, o->block, columns[k], rows[k], kind.slopes || !o->isDirect);
    else z[k] = sheet->julia ? (State){e.cx[k], e.cy[k], all(sheet->pitch), all(0)} : (State){0};
    if (sheet->perturbed && o->isDirect) z[k] = inDoubles(z[k], all(o->block[RECORD_EXPONENT]), o->place);
    if (!sheet->perturbed && sheet->juliaIm == 0) {
      Mask isReal = atMost(absolute(e.cy[k]), all(0));
      z[k].y = choose(isReal, all(0), z[k].y), z[k].dy = choose(isReal, all(0), z[k].dy);
    }
    if (sheet->julia) e.cx[k] = all(sheet->juliaRe), e.cy[k] = all(sheet->juliaIm);
    if (kind.scalar) z[k].dx = squaredLength(z[k].dx, z[k].dy);
    e.x[k] = z[k].x, e.y[k] = z[k].y, e.dx[k] = z[k].dx, e.dy[k] = z[k].dy;
    r[k] = startResolving();
  }

  /* Take the first steps in doubles. `e` keeps the state from which a lane that escapes is settled. */
  int steps = 0;
  Lanes within = lanes;
  EACH_CHAIN(k, CHAINS) e.iteration[k] = all(iteration), e.count[k] = all(0);
  for (int more = CHECK_STEPS - (int)((int64_t)iteration % CHECK_STEPS);
       o->isDirect && within && steps + more <= OPENING_STEPS; more = CHECK_STEPS) {
    const Lanes before = within;
    int taken = more;
    within = runBatch(sheet, z, r, e.cx, e.cy, within, more, &taken, kind);
    steps += more;
    if (!settlesFromOutside(kind)) continue;
    EACH_CHAIN(k, CHAINS) {
      /* A lane that starts far out overflows in these steps. It is then settled from where it was before them. */
      Mask moves = maskOf(before >> (k * LANES)) & atMost(squaredLength(z[k].x, z[k].y), all(1e200));
      e.x[k] = choose(moves, z[k].x, e.x[k]), e.y[k] = choose(moves, z[k].y, e.y[k]);
      e.dx[k] = choose(moves, z[k].dx, e.dx[k]), e.dy[k] = choose(moves, z[k].dy, e.dy[k]);
      e.iteration[k] = choose(moves, all(iteration + steps), e.iteration[k]);
    }
  }

  /* Write records for the samples that have lasted. */
  States after;
  EACH_CHAIN(k, CHAINS) storeState(&after, k, z[k], true);
  EACH_LANE(lane, within) {
    out[RECORD_SAMPLE] = first + (int)lane / LEAST_SIDE * field->width + (int)lane % LEAST_SIDE;
    out[RECORD_PLACE] = DIRECT, out[SAMPLE_ERROR] = 0;
    if (!o->isDirect) memcpy(out + RECORD_PLACE, o->block + RECORD_PLACE, (RECORD_TERMS - RECORD_PLACE) * sizeof *out);
    writeRecord(out, &after, lane, iteration + steps, kind.scalar);
    out[SAMPLE_CROSSING] = 0;
    if (kind.resolving) storeResolving(r, lane, out);
    out += SAMPLE;
  }
  if (within == lanes) return out;

  /* Settle the others, with their lags taken back to the iteration in `e`. */
  EACH_CHAIN(k, CHAINS) {
    Vector back = r[k].share * (iteration + steps - e.iteration[k]);
    e.share[k] = r[k].share, e.steepest[k] = r[k].steepest;
    e.lag[k] = r[k].lag - back, e.squaredLag[k] = mulSub(back, r[k].share, r[k].squaredLag);
  }
  e.addend = addendFor(sheet, kind), e.kind = kind;
  Settled settled;
  leaveAll(sheet, &e, lanes & ~within, &settled);
  for (int row = 0; row < ROWS; row++) {
    Lanes escaped = (lanes & ~within) >> (row * LEAST_SIDE) & firstLanes(LEAST_SIDE);
    if (escaped == firstLanes(LEAST_SIDE))
      writeSettled(sheet, &settled, row * LEAST_SIDE, first + row * field->width, LEAST_SIDE);
    else
      EACH_LANE(lane, escaped)
        writeSettled(sheet, &settled, row * LEAST_SIDE + lane, first + row * field->width + lane, 1);
  }
  return out;
}

/* Decides the blocks' samples, or writes records for them. Returns the length of what it wrote. */
static int openBlocks(const Sheet *sheet, const double *blocks, int count, const Orbit *orbit, double *out) {
  const Sheet own = *sheet;
  double *next = out;
  for (const double *block = blocks; block < blocks + count * BLOCK; block += BLOCK) {
    if (!(block[RECORD_ITERATION] >= 0 && block[RECORD_ITERATION] < 0x1p53)) continue;
    const int sample = sampleOf(sheet, block);
    /* The block's derivative decides whether its samples go on in doubles, and with a scalar derivative. */
    Vector slope = boundOf(allAt(block + RECORD_TERMS + 2)) * (own.pitch / block[BLOCK_RADIUS]);
    const double slopeLog2 = roughLog2(slope)[0] + block[RECORD_EXPONENT];
    const bool isSteep = slopeLog2 > (own.hasAtlas ? DIRECT_SLOPE_LOG2 : DIRECT_BLOCK_LOG2);
    Opening o = {block, placeOf(orbit, block), !own.perturbed || (own.shortcuts && isSteep), sample % own.field.width,
                 sample / own.field.width};
    const bool isScalar = o.isDirect && block[RECORD_ITERATION] >= LEAST_GAIN && own.scalarFrom < INFINITY &&
                          2 * slopeLog2 > roughLog2(all(own.scalarFrom))[0];
#define OPEN(kind) openRows(&own, &o, next, kind)
    for (int row = 0; row < LEAST_SIDE; row += ROWS, o.top += ROWS)
      next = isScalar ? OPEN(SCALAR(0)) : WITH_KIND_OF(own, OPEN);
#undef OPEN
  }
  return (int)(next - out);
}
