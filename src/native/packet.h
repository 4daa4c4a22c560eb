/* A packet is a vector's worth of ../fractal/deep/walker.ts: samples that stand at the same point Z of the orbit, so
 * that one load of Z or of a jump serves them all and nothing is gathered.
 *
 *   z = Z + δ,  δ = (x + iy) 2^exponent,  d = (dx + i dy) 2^exponent,  δc = (cx + i cy) 2^unit
 *   a step:  δ <- (2Z + δ) δ + δc,  d <- 2zd + pitch
 *   a jump:  δ <- A δ + B δc,       d <- A d + B pitch */
#pragma once
#include "settle.h"

typedef struct {
  Vector x[CHAINS], y[CHAINS], dx[CHAINS], dy[CHAINS], exponent[CHAINS], cx[CHAINS], cy[CHAINS];
  /* 0 in a live lane, and minus infinity in the others. */
  Vector presence[CHAINS];
  /* A lane's iteration is its `start` plus `elapsed`. */
  double start[WIDTH], crossing[WIDTH], elapsed;
  int32_t sample[WIDTH];
  Lanes live;
  int index;
} Packet;

/* z = (x + iy) 2^exponent, and `toZ` takes δ and d to that exponent. */
typedef struct {
  Vector x, y, exponent, toZ;
} Position;

INLINE bool isTiny(const double *point) { return point[2] < 0; }
INLINE bool isOnBrink(const double *point) { return point[2] > 0; }

INLINE Position look(const Packet *p, int k, const double *point) {
  Vector exponent = all(0), pointScale = all(1);
  if (isTiny(point)) {
    exponent = larger(p->exponent[k], all(point[2]));
    pointScale = powerOfTwo(point[2] - exponent);
  }
  Vector toZ = powerOfTwo(p->exponent[k] - exponent);
  return (Position){mulAdd(p->x[k], toZ, point[0] * pointScale), mulAdd(p->y[k], toZ, point[1] * pointScale), exponent,
                    toZ};
}

/* Brings every δ to a magnitude near 1. Returns the largest exponent, raised for samples far from the orbit. */
INLINE double normalize(Packet *p) {
  Vector top = all(ZERO_EXPONENT);
  EACH_CHAIN(k, CHAINS) {
    Vector shift = exponentOf(larger(absolute(p->x[k]), absolute(p->y[k]))), factor = powerOfTwo(-shift);
    p->x[k] *= factor, p->y[k] *= factor, p->dx[k] *= factor, p->dy[k] *= factor;
    p->exponent[k] += shift;
    Vector slack = larger(-NEAR_BITS - exponentOf(absolute(p->dx[k]) + absolute(p->dy[k])), all(0));
    top = larger(p->exponent[k] + slack + p->presence[k], top);
  }
  double largest = top[0];
  UNROLLED for (int lane = 1; lane < LANES; lane++) largest = top[lane] > largest ? top[lane] : largest;
  return largest;
}

/* δ <- a δ 2^gain + B δc, d <- a' d 2^gain + B pitch, at the exponent of the larger term. */
INLINE void combine(const Sheet *sheet, Packet *p, int k, State a, Vector gain, const double *b) {
  Vector own = p->exponent[k] + gain, driven = all(b[2] + sheet->unit), exponent = larger(own, driven);
  Vector keep = powerOfTwo(own - exponent), add = powerOfTwo(driven - exponent);
  Vector x = p->x[k] * keep, y = p->y[k] * keep, dx = p->dx[k] * keep, dy = p->dy[k] * keep;
  Vector bx = b[0] * add, by = b[1] * add;
  p->x[k] = mulAdd(a.x, x, mulSub(a.y, y, mulSub(by, p->cy[k], bx * p->cx[k])));
  p->y[k] = mulAdd(a.x, y, mulAdd(a.y, x, mulAdd(by, p->cx[k], bx * p->cy[k])));
  p->dx[k] = mulAdd(a.dx, dx, mulSub(a.dy, dy, bx * sheet->pitch));
  p->dy[k] = mulAdd(a.dx, dy, mulAdd(a.dy, dx, by * sheet->pitch));
  p->exponent[k] = exponent;
}

/* Takes the longest jump that is valid for every lane. Returns the steps skipped. */
INLINE int jump(const Sheet *sheet, const Orbit *orbit, Packet *p, double top) {
  int offset = p->index - 1, length = 0;
  if (offset % SHORTEST_JUMP != 0) return 0;
  const double *entry = NULL, *level = orbit->jumps;
  int entries = (orbit->last - 2) / SHORTEST_JUMP + 1;
  for (int span = SHORTEST_JUMP, at = offset / SHORTEST_JUMP;; span *= 2, at /= 2) {
    if (!(top < level[(size_t)at * JUMP + JUMP_REACH])) break;
    entry = level + (size_t)at * JUMP, length = span;
    if (at % 2 != 0 || entries == 1) break;
    level += (size_t)entries * JUMP, entries = (entries + 1) / 2;
  }
  if (!entry) return 0;
  Vector ax = all(entry[JUMP_A]), ay = all(entry[JUMP_A + 1]);
  EACH_CHAIN(k, CHAINS) combine(sheet, p, k, (State){ax, ay, ax, ay}, all(entry[JUMP_A + 2]), entry + JUMP_B);
  return length < orbit->last - p->index ? length : orbit->last - p->index;
}

/* One step from a point so near to 0 that the exponents change. */
INLINE void stepFromTiny(const Sheet *sheet, Packet *p, const double *point) {
  static const double one[] = {1, 0, 0};
  EACH_CHAIN(k, CHAINS) {
    Position z = look(p, k, point);
    State a = {mulSub(p->x[k], z.toZ, z.x + z.x), mulSub(p->y[k], z.toZ, z.y + z.y), z.x + z.x, z.y + z.y};
    combine(sheet, p, k, a, z.exponent, one);
  }
}

/* Up to `steps` steps at fixed exponents, from the packet into `w`. Stops where a lane has to be rebased. */
INLINE int burst(const Sheet *sheet, const Packet *p, const double *point, int steps, State *w) {
  Vector scale[CHAINS], cx[CHAINS], cy[CHAINS], drive[CHAINS];
  EACH_CHAIN(k, CHAINS) {
    Vector fromUnit = powerOfTwo(sheet->unit - p->exponent[k]);
    scale[k] = powerOfTwo(p->exponent[k]);
    cx[k] = p->cx[k] * fromUnit, cy[k] = p->cy[k] * fromUnit, drive[k] = sheet->pitch * fromUnit;
    w[k] = (State){p->x[k], p->y[k], p->dx[k], p->dy[k]};
  }
  for (int n = 0; n < steps; n++, point += POINT) {
    Vector zx[CHAINS], zy[CHAINS], glitch = all(GLITCH * (point[0] * point[0] + point[1] * point[1]));
    Lanes glitched = 0;
    EACH_CHAIN(k, CHAINS) {
      zx[k] = mulAdd(w[k].x, scale[k], all(point[0])), zy[k] = mulAdd(w[k].y, scale[k], all(point[1]));
      glitched |= lanesOf(atMost(squaredLength(zx[k], zy[k]), glitch));
    }
    if (glitched && n > 0) return n;
    EACH_CHAIN(k, CHAINS) {
      Vector ax = zx[k] + point[0], ay = zy[k] + point[1], twoX = zx[k] + zx[k], twoY = zy[k] + zy[k];
      w[k] = (State){mulAdd(ax, w[k].x, mulSub(ay, w[k].y, cx[k])), mulAdd(ax, w[k].y, mulAdd(ay, w[k].x, cy[k])),
                     mulAdd(twoX, w[k].dx, mulSub(twoY, w[k].dy, drive[k])), mulAdd(twoX, w[k].dy, twoY * w[k].dx)};
    }
  }
  return steps;
}

/* The lanes with |z| > 2 at a point on the brink: those with 2 Z·δ + |δ|² > 4 - |Z|². */
INLINE Lanes outsideOnBrink(const Orbit *orbit, const Packet *p, const double *point) {
  double whole = ceil(point[2]), margin = exp2(whole - point[2]);
  if (orbit->crossing > 0 && p->index >= orbit->crossing) margin = -margin;
  Lanes outside = 0;
  EACH_CHAIN(k, CHAINS) {
    Vector along = mulAdd(all(2 * point[0]), p->x[k], 2 * point[1] * p->y[k]);
    Vector gain = mulAdd(squaredLength(p->x[k], p->y[k]), powerOfTwo(p->exponent[k]), along);
    outside |= inChain(~atMost(gain, margin * powerOfTwo(-whole - p->exponent[k])), k);
  }
  return outside;
}
