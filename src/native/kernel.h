/* What addon.c hands to the inner loops. The fields are explained in the TypeScript types of the same names. */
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
  bool keepsDistances, isEachStep;
  double nearZero, from, to, growth, leapGrowth, discount;
} Thresholds;

typedef struct {
  int power;
  bool foldsX, foldsY, conjugates, foldsRe, foldsIm;
} Formula;

typedef struct {
  Field field;
  Formula formula;
  Thresholds thresholds;
  const double *res, *ims, *columns, *rows;
  double unit, pitch, pixelSide, blockTolerance, cycleTolerance, scalarFrom, thicketMargin;
  bool isPicture, perturbed, slopes, shortcuts, julia, testsEachStep, stopsInThickets, hasAtlas;
  double juliaRe, juliaIm, norm, radius;
  double axes[4], scale;
  /* Whether a column changes the imaginary part, or a row the real one. */
  bool isRotated;
} Sheet;

/* The index of a record's sample, or 0 if that is out of range, so that a bad record cannot reach outside a field. */
static inline uint32_t sampleOf(const Sheet *sheet, const double *record) {
  const double sample = record[RECORD_SAMPLE];
  return sample > 0 && sample < sheet->field.width * sheet->field.height ? (uint32_t)(int32_t)sample : 0;
}

typedef struct {
  double x, y;
} Spot;

static inline Spot offsetAt(const Sheet *sheet, int column, int row) {
  if (!sheet->isRotated) return (Spot){sheet->columns[column], sheet->rows[row]};
  return (Spot){sheet->columns[column] - row * sheet->axes[2], sheet->rows[row] + column * sheet->axes[1]};
}

static inline Spot cAt(const Sheet *sheet, int column, int row) {
  if (!sheet->isRotated) return (Spot){sheet->res[column], sheet->ims[row]};
  return (Spot){sheet->res[column] - row * (sheet->axes[2] * sheet->scale),
                sheet->ims[row] + column * (sheet->axes[1] * sheet->scale)};
}

typedef struct {
  double *table;
  int rows, last, crossing;
  double cx, cy;
} Orbit;

typedef struct {
  int start;
  double trapLog2;
} Cycle;

typedef struct {
  const double *table;
  int last, firstLast, zero;
  Cycle firstCycle, cycle;
} GeneralOrbit;

enum { PAIR = 2 * POINT + JUMP };

typedef struct {
  double *records;
  int count;
  double until, fuel, atlasCost;
} Chunk;

static inline bool givesWay(const Chunk *chunk, const double *block, double moves, double steps) {
  const double samples = block[BLOCK_SIDE] * block[BLOCK_SIDE];
  return moves >= MOVES_PER_SAMPLE * samples && YIELDING_COST * moves > chunk->atlasCost * steps * samples;
}

typedef struct {
  double *groups, *cells;
  double cx, cy, radius, limit, credit;
  /* Each step adds `addend` to d, and d times `upward` is the derivative per sample up. */
  double addend[2], upward[2];
} Atlas;

typedef struct {
  int undecided, escaped, outline, patches;
} Census;

typedef struct {
  const int32_t *table, *lights, *shadows;
  double offset, density, sampleWidth;
  bool shaded, relief, hasFineInk;
} Recipe;

enum { MOST_TAPS = 6, LONGEST_RASTER = 1 << 20 };

typedef struct {
  uint8_t *pixels;
  int width, height;
} Raster;

typedef struct {
  const int32_t *firsts;
  const float *weights;
  int taps;
} Spread;

typedef struct {
  Spread columns, rows;
  double opacity;
} Mapping;

/* fractal/fixed/digits.h explains the digits. A transform's length is the power of two above six times their number. */
enum { MOST_BITS = 1 << 19, DIGIT_BITS = 54, MOST_DIGITS = MOST_BITS / DIGIT_BITS + 8, LONGEST_TRANSFORM = 1 << 16 };
typedef __int128 Column;

/* The buffers for long arithmetic, which are too large for the stack. Each thread has one set. */
typedef struct {
  Column re[MOST_DIGITS], im[MOST_DIGITS];
  /* Z = x + iy and C = cx + i cy. */
  int64_t x[MOST_DIGITS], y[MOST_DIGITS], cx[MOST_DIGITS], cy[MOST_DIGITS], scratch[MOST_DIGITS], margin[MOST_DIGITS];
  /* For a general orbit: the number that is being raised to a power, and the saved point for cycle detection. */
  int64_t baseX[MOST_DIGITS], baseY[MOST_DIGITS], markX[MOST_DIGITS], markY[MOST_DIGITS];
  _Alignas(64) double piecesX[LONGEST_TRANSFORM + 8], piecesY[LONGEST_TRANSFORM + 8];
  double rootsX[LONGEST_TRANSFORM / 4], rootsY[LONGEST_TRANSFORM / 4];
  int roots;
} Workspace;

typedef struct {
  Orbit orbit;
  int bits, digits;
  double length, slopeX, slopeY, slopeExponent, count;
} Tail;

typedef struct {
  double until, nearLog2, driftLog2;
  int segments;
} Extension;

typedef struct {
  double matrix[4], exponent;
} WideMatrix;

/* `Exact` of exact.ts, together with the orbit whose table it fills. Its long numbers are in the workspace. */
typedef struct {
  double *table;
  int last, firstLast, bits, digits;
  bool isJulia;
  Formula formula;
  WideMatrix slope, addend;
  double toleranceLog2, length, markLength, markSlopeLog2, roomLog2;
} Exact;

typedef enum { OPEN, NEAR, ESCAPED } ExtensionEnd;

typedef struct {
  const char *name;
  void (*markBulbs)(const Sheet *);
  double (*advanceBlocks)(const Sheet *, const Chunk *, const Orbit *);
  int (*splitBlocks)(const Sheet *, const double *blocks, int count, double *out);
  int (*keepUndecided)(const Sheet *, const double *records, int count, int size, bool isBlock, double *out);
  int (*openBlocks)(const Sheet *, const double *blocks, int count, const Orbit *, double *out);
  double (*advancePerturbed)(const Sheet *, const Chunk *, const Orbit *);
  double (*advanceDirect)(const Sheet *, const Chunk *);
  double (*advanceLattices)(const Sheet *, const Chunk *, const GeneralOrbit *);
  int (*openLattices)(const Sheet *, const double *blocks, int count, double *out);
  double (*advanceGeneralPerturbed)(const Sheet *, const Chunk *, const GeneralOrbit *);
  double (*advanceGeneralDirect)(const Sheet *, const Chunk *);
  Census (*takeCensus)(const Sheet *, double until, int32_t *listed);
  double (*probeDirect)(const Sheet *, double *probes, int count, double horizon);
  double (*probePerturbed)(const Sheet *, double *probes, int count, double horizon, const Orbit *);
  void (*colourSmooth)(const Field *, const Recipe *, int32_t *out);
  void (*colourStructure)(const Field *, const Recipe *, int32_t *out);
  void (*resample)(const Raster *source, const Mapping *, const Raster *out, float *scratch);
  ExtensionEnd (*extendOrbit)(Tail *, const Extension *, Workspace *);
  double (*addPoints)(Exact *, int count, double nearBits, Workspace *);
  double (*advanceByAtlas)(const Sheet *, const Chunk *, Atlas *);
} Loops;
