/* What addon.c hands to the inner loops. The fields are explained in ../fractal and ../color. */
#pragma once
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { LONGEST_SIDE = 4096 };

typedef struct {
  int width, height;
  uint32_t *counts;
  float *fractions, *slopesX, *slopesY, *paces;
} Field;

typedef struct {
  Field field;
  const double *res, *ims, *columns, *rows;
  double unit, pitch, grain, blockTolerance, cycleTolerance;
  bool perturbed, slopes, shortcuts, julia, careful;
  double juliaRe, juliaIm, norm, radius;
} Sheet;

typedef struct {
  double *table;
  int rows, last, crossing;
  double cx, cy;
} Orbit;

typedef struct {
  double *records;
  int count;
  double until, fuel;
} Chunk;

typedef struct {
  int undecided, freed, outline, patches;
} Census;

typedef struct {
  const int32_t *table, *shadows;
  double offset, density, sampleWidth;
  bool shaded, relief;
} Recipe;

typedef struct {
  const char *name;
  void (*markBulbs)(const Sheet *);
  double (*advanceBlocks)(const Sheet *, const Chunk *, const Orbit *);
  int (*splitBlock)(const Sheet *, const double *block, double *out);
  int (*keepUndecided)(const Sheet *, const double *records, int count, int size, double *out);
  int (*openBlocks)(const Sheet *, const double *blocks, int count, const Orbit *, double *out);
  double (*advancePerturbed)(const Sheet *, const Chunk *, const Orbit *);
  double (*advanceDirect)(const Sheet *, const Chunk *);
  Census (*takeCensus)(const Sheet *, double until, int32_t *listed);
  double (*probeDirect)(double *probes, int count, double horizon);
  void (*colourSmooth)(const Field *, const Recipe *, int32_t *out);
  void (*colourStructure)(const Field *, const Recipe *, int32_t *out);
} Loops;

/* A fixed-point number is two's complement, least limb first; its last limb is the integer part. */
enum { MOST_LIMBS = 2048 };
typedef struct {
  Orbit orbit;
  int limbs;
  uint64_t re[MOST_LIMBS], im[MOST_LIMBS], x[MOST_LIMBS], y[MOST_LIMBS];
  double length, slopeX, slopeY, slopeExponent, count;
} Tail;

typedef struct {
  double until, nearLog2, driftLog2;
  int segments;
} Stretch;

typedef enum { OPEN, NEAR, ESCAPED } StretchEnd;

void negate(uint64_t *number, int limbs);
StretchEnd extendOrbit(Tail *, const Stretch *);
