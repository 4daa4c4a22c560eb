/* Advances lattices, whose 5 x 5 nodes each take the steps z <- fold(fold(z)^p) + c: the twin of lattice.ts. Each lane
 * holds one node. The nodes are numbered row by row, so 10 to 14 are the middle row, 2 and 22 the ends of the middle
 * column, and 0, 4, 20 and 24 the corners. */
#pragma once
#include "../powers.h"
#include "walker.h"

/* A lattice has found a cycle when its middle node returns to within 2^RETURN_LOG2 times its spread. */
enum { NODE_VECTORS = (NODES + LANES - 1) / LANES, MIDDLE = 12, RETURN_LOG2 = -20 };
#define EACH_NODES(k) UNROLLED for (int k = 0; k < NODE_VECTORS; k++)
/* The Chebyshev points at which the nodes lie along each side. */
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
  /* Whether it has fallen into a cycle. It then opens, so that its samples find that cycle. */
  bool isBack;
} Lattice;

/* The columns or the rows that a lattice covers: the first, the last, their middle, and half their distance. */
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

/* The spread: about how far the z at the corners lie from that at the middle. */
INLINE double spreadOf(const Nodes *n) {
#define ACROSS(part) (LANE(part, 14) - LANE(part, 10))
#define DOWN(part) (LANE(part, 22) - LANE(part, 2))
  return (NODE_BOUND(n, ACROSS) + NODE_BOUND(n, DOWN)) * 0.5;
#undef ACROSS
#undef DOWN
}

/* The magnitude of the last Chebyshev coefficient along a row or a column, which estimates the error of
 * interpolation. */
INLINE double lastTermOf(const Vector *part, int first, int apart) {
  const double *f = (const double *)part + first;
  return fabs((f[0] - f[apart]) + (f[4 * apart] - f[3 * apart]) + (f[2 * apart] - f[apart]) +
              (f[2 * apart] - f[3 * apart])) /
         8;
}

/* The second differences along the middle row, along the middle column, and across the corners. */
INLINE double bendOf(const Vector *part) {
  const double *f = (const double *)part;
  return (fabs((f[10] - f[12]) + (f[14] - f[12])) + fabs((f[2] - f[12]) + (f[22] - f[12])) +
          fabs((f[0] - f[4]) - (f[20] - f[24]))) /
         4;
}

/* Whether interpolation between the nodes is still good for all samples (`holds` in lattice.ts). `magnitude` is |z| at
 * the middle, in the units of the nodes. */
static bool latticeHolds(const Frame *frame, const Nodes *n, double magnitude) {
  const Sheet *sheet = frame->sheet;
  /* In doubles a node's c is rounded, so a picture allows an error of 8 times a double's epsilon. */
  const double spread = spreadOf(n), rounding = sheet->isPicture && !sheet->perturbed ? 0x1p-49 / sheet->pitch : 0;
  const double allowed = greater(sheet->blockTolerance, rounding) * spread / frame->halfSides;
  bool isAccurate = true;
  for (int at = 0; at < 5; at++)
    isAccurate &= lastTermOf(n->x, 5 * at, 1) + lastTermOf(n->y, 5 * at, 1) <= allowed &&
                  lastTermOf(n->x, at, 5) + lastTermOf(n->y, at, 5) <= allowed;
  /* A pass near 0 bends the lattice, so while the bend is slight no sample has passed the first threshold. A lattice of
   * only a few pixels has a tighter bound. */
  const double share = frame->halfSides < 4 * sheet->pixelSide ? frame->halfSides / (4 * sheet->pixelSide) : 1;
  return isAccurate && bendOf(n->x) + bendOf(n->y) <= MOST_LATTICE_BEND * share * spread &&
         magnitude >= LEAST_ROOM * spread;
}

INLINE void stepNodes(const Sheet *sheet, Nodes *n, const Nodes *c, int steps, int power) {
  Nodes z = *n;
  for (int step = 0; step < steps; step++) EACH_NODES(k) {
      const Complex top = raised(sheet->formula, power, (Complex){z.x[k], z.y[k]}).top;
      z.x[k] = top.x + c->x[k], z.y[k] = top.y + c->y[k];
    }
  *n = z;
}

/* Takes a batch of steps in doubles. Returns whether the lattice is still good, and inside the escape circle. */
static bool batchDirect(Frame *frame, Lattice *l, int steps) {
  const Sheet *sheet = frame->sheet;
  const int power = sheet->formula.power;
  if (power == 2) stepNodes(sheet, &l->nodes, &frame->c, steps, 2);
  else if (power == 3) stepNodes(sheet, &l->nodes, &frame->c, steps, 3);
  else stepNodes(sheet, &l->nodes, &frame->c, steps, power);
  l->iteration += steps;
  const double x = LANE(l->nodes.x, MIDDLE), y = LANE(l->nodes.y, MIDDLE), magnitude = sqrt(x * x + y * y);
  l->isBack = fabs(x - frame->savedX) + fabs(y - frame->savedY) <= sheet->cycleTolerance;
  return magnitude + 2 * spreadOf(&l->nodes) < 2 && latticeHolds(frame, &l->nodes, magnitude);
}

/* Gives the nodes, which are in units of 2^unit, the exponent at which the largest corner is about 1. */
INLINE void normalise(Lattice *l, double unit) {
#define CORNERS(part) (fabs(LANE(part, 0)) + fabs(LANE(part, 4)) + fabs(LANE(part, 20)) + fabs(LANE(part, 24)))
  const double magnitude = NODE_BOUND(&l->nodes, CORNERS), shift = magnitude > 0 ? floorLog2Of(magnitude) - 1 : 0;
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

/* Rebases all nodes if the reference has ended, or if |z| is under |δ| at the middle node. Sets `isBack` on a cycle. */
INLINE void rebaseLatticeIfDue(Frame *frame, Lattice *l) {
  const GeneralOrbit *orbit = frame->orbit;
  const double *point = pointAt(orbit, l->place), level = greater(l->exponent, point[POINT_EXPONENT]),
               share = twoTo(l->exponent - level);
  const double dx = LANE(l->nodes.x, MIDDLE) * share, dy = LANE(l->nodes.y, MIDDLE) * share;
  const bool isEnd = l->place == orbit->last || l->place == orbit->firstLast;
  if (!isEnd && (l->place == orbit->zero || !(middleSizeOf(l, point, level) < dx * dx + dy * dy))) return;
  /* A reference that ends in a cycle is followed round again. Otherwise δ becomes z. */
  const Cycle *cycle = l->place == orbit->last ? &orbit->cycle : &orbit->firstCycle;
  const int start = isEnd ? cycle->start : -1;
  l->isBack |= start >= 0 && l->exponent <= cycle->trapLog2;
  if (start < 0) addPoint(l, point, level), normalise(l, level);
  l->place = start < 0 ? orbit->zero : start;
  /* Brent's cycle detection: the middle node is saved at rebasing 1, 2, 4, 8, ... */
  const double x = LANE(l->nodes.x, MIDDLE), y = LANE(l->nodes.y, MIDDLE),
               factor = twoTo(frame->savedExponent - l->exponent);
  l->isBack |=
      fabs(x - frame->savedX * factor) + fabs(y - frame->savedY * factor) <= spreadOf(&l->nodes) * twoTo(RETURN_LOG2);
  if ((frame->rebased & (frame->rebased + 1)) == 0)
    frame->savedX = x, frame->savedY = y, frame->savedExponent = l->exponent;
  frame->rebased++;
}

/* Returns the steps of the longest jump that is valid for all nodes, or 1. */
INLINE int longestMove(const Frame *frame, const Lattice *l) {
  if (!mayJump(frame->orbit, l->place, LEAST_JUMP)) return 1;
  /* The bits by which δ and δc have to stay under the reach. Far from the reference it takes more. */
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

/* Moves all nodes by one step, or by the jump of `steps` steps. */
INLINE void moveLattice(const Frame *frame, Lattice *l, int steps, int power) {
  const Sheet *sheet = frame->sheet;
  const double *point = pointAt(frame->orbit, l->place), *jump = jumpAt(frame->orbit, l->place, steps > 1 ? steps : 0);
  const double level = greater(l->exponent, point[POINT_EXPONENT]);
  /* The new δ has a term from δ and one from δc. `keep` and `gain` bring them to the larger of their exponents. */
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

/* Takes a batch of moves along the reference, and then single steps up to a check. Returns whether the lattice is still
 * good. */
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
  const double magnitude = sqrt(middleSizeOf(l, point, level)), spread = spreadOf(&l->nodes);
  /* 1.9 is the escape radius less a safety margin. */
  if (!(magnitude * twoTo(level) + 2 * spread * twoTo(l->exponent) < 1.9) ||
      !latticeHolds(frame, &l->nodes, magnitude * twoTo(level - l->exponent)))
    return false;
  /* Switch to doubles 2 bits later than a sample would, because the lattice knows only its mean derivative. */
  if (roughLog2Of(spread / frame->halfSides) + l->exponent >= directLog2Of(frame->sheet) + 2)
    addPoint(l, point, 0), l->place = DIRECT;
  return true;
}

/* Loads a lattice from its record, and works out the c and the δc of its nodes. */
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

/* Advances each lattice of a chunk until it is exhausted or has reached `until`. Returns the steps spent. */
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
      /* Try a batch on a copy, and keep it only if the lattice is still good. */
      Lattice next = lattice;
      const bool isGood =
          next.place == DIRECT ? batchDirect(&frame, &next, batch) : batchPerturbed(&frame, &next, batch);
      spent += BLOCK_COST * batch;
      if (isGood) lattice = next;
      const double slope = spreadOf(&lattice.nodes) / frame.halfSides * sheet.pixelSide;
      record[LATTICE_STEEPEST] = greater(record[LATTICE_STEEPEST], roughLog2Of(slope) + lattice.exponent);
      /* It is exhausted by a cycle, by the failure of even the shortest batch, or by giving way to an atlas. */
      record[BLOCK_EXHAUSTED] = isGood ? next.isBack : batch == CHECK_STEPS;
      const double steps = lattice.iteration - record[RECORD_ITERATION];
      if (lattice.place == DIRECT && givesWay(chunk, record, steps, steps)) record[BLOCK_EXHAUSTED] = 1;
      batch = !isGood ? CHECK_STEPS : batch < LONGEST_BATCH ? 2 * batch : batch;
    }
    record[RECORD_ITERATION] = lattice.iteration, record[RECORD_PLACE] = lattice.place,
    record[RECORD_EXPONENT] = lattice.exponent;
    memcpy(record + LATTICE_X, lattice.nodes.x, NODES * sizeof *record),
        memcpy(record + LATTICE_Y, lattice.nodes.y, NODES * sizeof *record);
  }
  return spent;
}
