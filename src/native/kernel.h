/* What addon.c hands to the inner loops. The fields are explained in ../fractal and ../color. */
#pragma once
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
  int width, height;
  uint32_t *counts;
  float *fractions, *slopesX, *slopesY;
} Field;

typedef struct {
  Field field;
  const double *columns, *rows;
  double centreRe, centreIm, unit, pitch;
  bool slopes, bulbs, julia, careful;
  double juliaRe, juliaIm, norm, radius, cycleTolerance;
  double *records;
} Sheet;

typedef struct {
  const double *terms;
  int length;
  double originRe, originIm, scale, iteration;
} Series;

typedef struct {
  double *points;
  int last, crossing;
  const double *jumps;
} Orbit;

typedef struct {
  const int32_t *samples;
  int length;
  double until, fuel;
} Chunk;

typedef struct {
  const int32_t *table;
  double offset, density, sampleWidth;
  bool shaded, relief;
} Recipe;

typedef struct {
  const char *name;
  int (*openDirect)(const Sheet *, const Series *, int32_t *pending);
  double (*advanceDirect)(const Sheet *, const Chunk *);
  double (*advancePerturbed)(const Sheet *, const Orbit *, const Chunk *);
  void (*colourSmooth)(const Field *, const Recipe *, int32_t *out);
} Loops;

/* A fixed-point number is two's complement, least limb first; its last limb is the integer part. */
enum { MOST_LIMBS = 2048 };
typedef struct {
  int limbs;
  uint64_t re[MOST_LIMBS], im[MOST_LIMBS], x[MOST_LIMBS], y[MOST_LIMBS];
} Tail;

void negate(uint64_t *number, int limbs);
/* Appends points until `orbit->last` is `until`. Returns whether the orbit ended first. */
bool extendReference(Orbit *orbit, Tail *tail, int until);
