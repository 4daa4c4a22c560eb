/* Advances lattices, whose 5 x 5 nodes each take the steps z <- fold(fold(z)^p) + c: the twin of lattice.ts. Each lane
 * holds one node. */
#pragma once
#include "../powers.h"
#include "walker.h"

enum { NODE_VECTORS = (NODES + LANES - 1) / LANES, MIDDLE = 12, RETURN_LOG2 = -20 };
#define EACH_NODES(k) UNROLLED for (int k = 0; k < NODE_VECTORS; k++)
static const double POSITIONS[5] = {-1, -M_SQRT1_2, 0, M_SQRT1_2, 1};

/* The lanes beyond the last node repeat the middle one. */
typedef struct {
  Vector x[NODE_VECTORS], y[NODE_VECTORS];
} Nodes;

typedef struct {
  Nodes nodes;
  double iteration, exponent;
  /* The index of its point on the reference orbit, or DIRECT. */
  int place;
  bool isBack;
} Lattice;

typedef struct {
  int first, last;
  double middle, half;
} Span;

/* What stays the same while a lattice advances, and the saved point for its cycle detection. */
typedef struct {
  const Sheet *sheet;
  const GeneralOrbit *orbit;
  Nodes c, offsets;
  double halfSides, addendLog2, savedX, savedY, savedExponent;
  uint64_t rebased;
} Frame;

INLINE Span spanOf(int first, const double *record, int length) {
  const double side = record[BLOCK_SIDE] >= 1 ? record[BLOCK_SIDE] : 1;
  const int last = (int)(first + side < length ? first + side : length) - 1;
  return (Span){first, last, (first + last) * 0.5, greater(0.5, (last - first) * 0.5)};
}

#define NODE_BOUND(n, sum) (fabs(sum((n)->x)) + fabs(sum((n)->y)))

INLINE double spreadOf(const Nodes *n) {
#define ACROSS(part) (LANE(part, 14) - LANE(part, 10))
#define DOWN(part) (LANE(part, 22) - LANE(part, 2))
  return (NODE_BOUND(n, ACROSS) + NODE_BOUND(n, DOWN)) * 0.5;
#undef ACROSS
#undef DOWN
}

INLINE double lastTermOf(const Vector *part, int first, int apart) {
  const double *f = (const double *)part + first;
  return fabs((f[0] - f[apart]) + (f[4 * apart] - f[3 * apart]) + (f[2 * apart] - f[apart]) +
              (f[2 * apart] - f[3 * apart])) /
         8;
}

INLINE double bendOf(const Vector *part) {
  const double *f = (const double *)part;
  return (fabs((f[10] - f[12]) + (f[14] - f[12])) + fabs((f[2] - f[12]) + (f[22] - f[12])) +
          fabs((f[0] - f[4]) - (f[20] - f[24]))) /
         4;
}

static bool latticeHolds(const Frame *frame, const Nodes *n, double size) {
  const Sheet *sheet = frame->sheet;
  const double spread = spreadOf(n), rounding = sheet->isPicture && !sheet->perturbed ? 0x1p-49 / sheet->pitch : 0;
  const double allowed = greater(sheet->blockTolerance, rounding) * spread / frame->halfSides;
  bool isAccurate = true;
  for (int at = 0; at < 5; at++)
    isAccurate &= lastTermOf(n->x, 5 * at, 1) + lastTermOf(n->y, 5 * at, 1) <= allowed &&
                  lastTermOf(n->x, at, 5) + lastTermOf(n->y, at, 5) <= allowed;
  const double share = frame->halfSides < 4 * sheet->pixelSide ? frame->halfSides / (4 * sheet->pixelSide) : 1;
  return isAccurate && bendOf(n->x) + bendOf(n->y) <= MOST_LATTICE_BEND * share * spread && size >= LEAST_ROOM * spread;
}

INLINE void stepNodes(const Sheet *sheet, Nodes *n, const Nodes *c, int steps, int power) {
  Nodes z = *n;
  for (int step = 0; step < steps; step++) EACH_NODES(k) {
      const Complex top = raised(sheet->formula, power, (Complex){z.x[k], z.y[k]}).top;
      z.x[k] = top.x + c->x[k], z.y[k] = top.y + c->y[k];
    }
  *n = z;
}

static bool batchDirect(Frame *frame, Lattice *l, int steps) {
  const Sheet *sheet = frame->sheet;
  const int power = sheet->formula.power;
  if (power == 2) stepNodes(sheet, &l->nodes, &frame->c, steps, 2);
  else if (power == 3) stepNodes(sheet, &l->nodes, &frame->c, steps, 3);
  else stepNodes(sheet, &l->nodes, &frame->c, steps, power);
  l->iteration += steps;
  const double x = LANE(l->nodes.x, MIDDLE), y = LANE(l->nodes.y, MIDDLE), size = sqrt(x * x + y * y);
  l->isBack = fabs(x - frame->savedX) + fabs(y - frame->savedY) <= sheet->cycleTolerance;
  return size + 2 * spreadOf(&l->nodes) < 2 && latticeHolds(frame, &l->nodes, size);
}

/* Gives the nodes, which are in units of 2^unit, the exponent at which the largest corner is about 1. */
INLINE void normalise(Lattice *l, double unit) {
#define CORNERS(part) (fabs(LANE(part, 0)) + fabs(LANE(part, 4)) + fabs(LANE(part, 20)) + fabs(LANE(part, 24)))
  const double size = NODE_BOUND(&l->nodes, CORNERS), shift = size > 0 ? floorLog2Of(size) - 1 : 0;
#undef CORNERS
  EACH_NODES(k) l->nodes.x[k] *= twoTo(-shift), l->nodes.y[k] *= twoTo(-shift);
  l->exponent = greater(ZERO_EXPONENT / 2, unit + shift);
}

/* Replaces each node's δ by z = Z + δ, in units of 2^unit. */
INLINE void addPoint(Lattice *l, const double *point, double unit) {
  const double own = twoTo(point[POINT_EXPONENT] - unit), share = twoTo(l->exponent - unit);
  EACH_NODES(k)
  l->nodes.x[k] = mulAdd(l->nodes.x[k], all(share), all(point[0] * own)),
  l->nodes.y[k] = mulAdd(l->nodes.y[k], all(share), all(point[1] * own));
}

/* |z|² at the middle node, with z in units of 2^level. */
INLINE double middleSizeOf(const Lattice *l, const double *point, double level) {
  const double own = twoTo(point[POINT_EXPONENT] - level), share = twoTo(l->exponent - level);
  const double x = point[0] * own + LANE(l->nodes.x, MIDDLE) * share,
               y = point[1] * own + LANE(l->nodes.y, MIDDLE) * share;
  return x * x + y * y;
}

INLINE void rebaseLatticeIfDue(Frame *frame, Lattice *l) {
  const GeneralOrbit *orbit = frame->orbit;
  const double *point = pointAt(orbit, l->place), level = greater(l->exponent, point[POINT_EXPONENT]),
               share = twoTo(l->exponent - level);
  const double dx = LANE(l->nodes.x, MIDDLE) * share, dy = LANE(l->nodes.y, MIDDLE) * share;
  const bool isEnd = l->place == orbit->last || l->place == orbit->firstLast;
  if (!isEnd && (l->place == orbit->zero || !(middleSizeOf(l, point, level) < dx * dx + dy * dy))) return;
  const Cycle *cycle = l->place == orbit->last ? &orbit->cycle : &orbit->firstCycle;
  const int start = isEnd ? cycle->start : -1;
  l->isBack |= start >= 0 && l->exponent <= cycle->trapLog2;
  if (start < 0) addPoint(l, point, level), normalise(l, level);
  l->place = start < 0 ? orbit->zero : start;
  const double x = LANE(l->nodes.x, MIDDLE), y = LANE(l->nodes.y, MIDDLE),
               factor = twoTo(frame->savedExponent - l->exponent);
  l->isBack |=
      fabs(x - frame->savedX * factor) + fabs(y - frame->savedY * factor) <= spreadOf(&l->nodes) * twoTo(RETURN_LOG2);
  if ((frame->rebased & (frame->rebased + 1)) == 0)
    frame->savedX = x, frame->savedY = y, frame->savedExponent = l->exponent;
  frame->rebased++;
}

INLINE int longestMove(const Frame *frame, const Lattice *l) {
  if (!mayJump(frame->orbit, l->place, LEAST_JUMP)) return 1;
  const double room = 3 + greater(0, -roughLog2Of(spreadOf(&l->nodes) / frame->halfSides) - JUMP_DISTANCE_LOG2);
  int steps = 1;
  for (int length = LEAST_JUMP; mayJump(frame->orbit, l->place, length); steps = length, length *= 2) {
    const double *next = jumpAt(frame->orbit, l->place, length);
    if (!(l->exponent + room < next[JUMP_REACH] &&
          frame->addendLog2 + room < greater(ZERO_EXPONENT / 2, next[JUMP_DC_REACH])))
      break;
  }
  return steps;
}

INLINE void moveLattice(const Frame *frame, Lattice *l, int steps, int power) {
  const Sheet *sheet = frame->sheet;
  const double *point = pointAt(frame->orbit, l->place), *jump = jumpAt(frame->orbit, l->place, steps > 1 ? steps : 0);
  const double level = greater(l->exponent, point[POINT_EXPONENT]);
  const double own = l->exponent + (steps > 1 ? jump[JUMP_A + 4] : (power - 1) * level);
  const double withAddend = sheet->julia ? ZERO_EXPONENT : sheet->unit + (steps > 1 ? jump[JUMP_B + 4] : 0),
               unit = greater(own, withAddend);
  const Vector keep = all(twoTo(own - unit)), gain = all(twoTo(withAddend - unit));
  Walkers w = {.exponent = all(l->exponent),
               .level = all(level),
               .own = all(twoTo(point[POINT_EXPONENT] - level)),
               .share = all(twoTo(l->exponent - level))};
  for (int k = 0; k < NODE_VECTORS; k++) {
    MatrixState addend = {.z = {frame->offsets.x[k], frame->offsets.y[k]}};
    w.state = (MatrixState){.z = {l->nodes.x[k], l->nodes.y[k]}};
    if (steps > 1) w.state = timesMatrix(jump + JUMP_A, w.state), addend = timesMatrix(jump + JUMP_B, addend);
    else stepWalkers(sheet, power, &w, point);
    l->nodes.x[k] = mulAdd(w.state.z.x, keep, addend.z.x * gain),
    l->nodes.y[k] = mulAdd(w.state.z.y, keep, addend.z.y * gain);
  }
  normalise(l, unit);
  l->place += steps, l->iteration += steps;
}

static bool batchPerturbed(Frame *frame, Lattice *l, int moves) {
  const int power = frame->sheet->formula.power;
  for (int done = 0; done < moves || (uint64_t)l->iteration % CHECK_STEPS != 0; done++) {
    rebaseLatticeIfDue(frame, l);
    const int steps = done < moves ? longestMove(frame, l) : 1;
    if (power == 2) moveLattice(frame, l, steps, 2);
    else if (power == 3) moveLattice(frame, l, steps, 3);
    else moveLattice(frame, l, steps, power);
  }
  const double *point = pointAt(frame->orbit, l->place), level = greater(l->exponent, point[POINT_EXPONENT]);
  const double size = sqrt(middleSizeOf(l, point, level)), spread = spreadOf(&l->nodes);
  if (!(size * twoTo(level) + 2 * spread * twoTo(l->exponent) < 1.9) ||
      !latticeHolds(frame, &l->nodes, size * twoTo(level - l->exponent)))
    return false;
  if (roughLog2Of(spread / frame->halfSides) + l->exponent >= directLog2Of(frame->sheet) + 2)
    addPoint(l, point, 0), l->place = DIRECT;
  return true;
}

INLINE void startFrame(Frame *frame, Lattice *l, const double *record) {
  const Sheet *sheet = frame->sheet;
  const int sample = sampleOf(sheet, record), width = sheet->field.width;
  const Span across = spanOf(sample % width, record, width), down = spanOf(sample / width, record, sheet->field.height);
  double farthest = 0;
  for (int lane = 0; lane < NODE_VECTORS * LANES; lane++) {
    const int node = lane < NODES ? lane : MIDDLE;
    const double column = across.middle + across.half * POSITIONS[node % 5],
                 row = down.middle + down.half * POSITIONS[node / 5];
    const double x = column * sheet->axes[0] - row * sheet->axes[2], y = column * sheet->axes[1] - row * sheet->axes[3];
    LANE(frame->c.x, lane) = sheet->julia ? sheet->juliaRe : sheet->res[0] + x * sheet->scale;
    LANE(frame->c.y, lane) = sheet->julia ? sheet->juliaIm : sheet->ims[0] + y * sheet->scale;
    LANE(frame->offsets.x, lane) = sheet->columns[0] + x, LANE(frame->offsets.y, lane) = sheet->rows[0] + y;
    farthest = greater(farthest, fabs(sheet->columns[0] + x) + fabs(sheet->rows[0] + y));
    LANE(l->nodes.x, lane) = record[LATTICE_X + node], LANE(l->nodes.y, lane) = record[LATTICE_Y + node];
  }
  frame->halfSides = across.half + down.half,
  frame->addendLog2 = sheet->julia ? ZERO_EXPONENT : floorLog2Of(farthest) + sheet->unit - 1;
  l->iteration = record[RECORD_ITERATION], l->exponent = record[RECORD_EXPONENT], l->isBack = false;
  l->place = sheet->perturbed && record[RECORD_PLACE] >= 0 && record[RECORD_PLACE] <= frame->orbit->last
                 ? (int)record[RECORD_PLACE]
                 : DIRECT;
  if (l->place != DIRECT) normalise(l, l->exponent);
  frame->savedX = l->place == DIRECT ? record[LATTICE_X + MIDDLE] : NAN, frame->savedY = record[LATTICE_Y + MIDDLE],
  frame->rebased = 0;
}

static double advanceLattices(const Sheet *given, const Chunk *chunk, const GeneralOrbit *orbit) {
  const Sheet sheet = *given;
  Frame frame = {.sheet = &sheet, .orbit = orbit};
  double spent = 0;
  for (double *record = chunk->records; record < chunk->records + chunk->count * LATTICE && spent < chunk->fuel;
       record += LATTICE) {
    if (record[BLOCK_EXHAUSTED] != 0 || !(record[RECORD_ITERATION] >= 0 && record[RECORD_ITERATION] < chunk->until))
      continue;
    Lattice lattice;
    startFrame(&frame, &lattice, record);
    for (int batch = CHECK_STEPS;
         record[BLOCK_EXHAUSTED] == 0 && lattice.iteration < chunk->until && spent < chunk->fuel;) {
      Lattice next = lattice;
      const bool isGood =
          next.place == DIRECT ? batchDirect(&frame, &next, batch) : batchPerturbed(&frame, &next, batch);
      spent += BLOCK_COST * batch;
      if (isGood) lattice = next;
      const double slope = spreadOf(&lattice.nodes) / frame.halfSides * sheet.pixelSide;
      record[LATTICE_STEEPEST] = greater(record[LATTICE_STEEPEST], roughLog2Of(slope) + lattice.exponent);
      record[BLOCK_EXHAUSTED] = isGood ? next.isBack : batch == CHECK_STEPS;
      if (lattice.place == DIRECT && lattice.iteration - record[RECORD_ITERATION] >= mostMovesOf(chunk, record))
        record[BLOCK_EXHAUSTED] = 1;
      batch = !isGood ? CHECK_STEPS : batch < LONGEST_BATCH ? 2 * batch : batch;
    }
    record[RECORD_ITERATION] = lattice.iteration, record[RECORD_PLACE] = lattice.place,
    record[RECORD_EXPONENT] = lattice.exponent;
    memcpy(record + LATTICE_X, lattice.nodes.x, NODES * sizeof *record),
        memcpy(record + LATTICE_Y, lattice.nodes.y, NODES * sizeof *record);
  }
  return spent;
}
