/* Reads JavaScript objects into the structs of kernel.h. Every length is checked here, so that
 * the loops can trust it. The first failure is kept in `problem`; after it, values read as 0. */
#pragma once
#include "kernel.h"
#include <node_api.h>
#include <string.h>

enum { MOST_ROWS = 1 << 28 };

typedef struct {
  napi_env env;
  const char *problem;
} Reader;

static bool require(Reader *reader, bool holds, const char *name) {
  if (!holds && !reader->problem) reader->problem = name;
  return !reader->problem;
}

static napi_value property(Reader *reader, napi_value object, const char *name) {
  napi_value value = NULL;
  if (!reader->problem) require(reader, napi_get_named_property(reader->env, object, name, &value) == napi_ok, name);
  return value;
}

static double numberIn(Reader *reader, napi_value value, const char *name, double least, double most) {
  double number = 0;
  bool read = !reader->problem && napi_get_value_double(reader->env, value, &number) == napi_ok;
  return require(reader, read && number >= least && number <= most, name) ? number : 0;
}

static double readNumber(Reader *reader, napi_value object, const char *name, double least, double most) {
  return numberIn(reader, property(reader, object, name), name, least, most);
}

static double readReal(Reader *reader, napi_value object, const char *name) {
  return readNumber(reader, object, name, -1e300, 1e300);
}

static bool readFlag(Reader *reader, napi_value object, const char *name) {
  napi_value value = property(reader, object, name);
  bool flag = false;
  return !reader->problem && require(reader, napi_get_value_bool(reader->env, value, &flag) == napi_ok, name) && flag;
}

/* `length` holds the least length to accept, and receives the true one. */
static void *arrayIn(Reader *reader, napi_value value, const char *name, napi_typedarray_type wanted, size_t *length) {
  napi_typedarray_type type;
  size_t least = *length;
  void *data = NULL;
  bool read =
      !reader->problem && napi_get_typedarray_info(reader->env, value, &type, length, &data, NULL, NULL) == napi_ok;
  if (require(reader, read && type == wanted && *length >= least, name)) return data;
  *length = 0;
  return NULL;
}

static void *readArray(Reader *reader, napi_value object, const char *name, napi_typedarray_type type, size_t least) {
  return arrayIn(reader, property(reader, object, name), name, type, &least);
}

static Field readField(Reader *r, napi_value object, bool slopes, bool paces) {
  Field f = {.width = (int)readNumber(r, object, "width", 1, LONGEST_SIDE)};
  f.height = (int)readNumber(r, object, "height", 1, LONGEST_SIDE);
  size_t samples = (size_t)f.width * f.height;
  f.counts = readArray(r, object, "counts", napi_uint32_array, samples);
  f.fractions = readArray(r, object, "fractions", napi_float32_array, samples);
  f.slopesX = readArray(r, object, "slopesX", napi_float32_array, slopes ? samples : 0);
  f.slopesY = readArray(r, object, "slopesY", napi_float32_array, slopes ? samples : 0);
  f.paces = readArray(r, object, "paces", napi_float32_array, paces ? samples : 0);
  return f;
}

static Recipe readRecipe(Reader *r, napi_value object) {
  Recipe recipe = {.table = readArray(r, object, "table", napi_int32_array, TABLE_SIZE)};
  recipe.lights = readArray(r, object, "lights", napi_int32_array, TABLE_SIZE);
  recipe.shadows = readArray(r, object, "shadows", napi_int32_array, TABLE_SIZE);
  recipe.offset = readNumber(r, object, "offset", 0, 2), recipe.density = readNumber(r, object, "density", 0, 1e4);
  recipe.sampleWidth = readNumber(r, object, "sampleWidth", 0, 64);
  recipe.shaded = readFlag(r, object, "shaded"), recipe.relief = readFlag(r, object, "relief");
  recipe.hasFineInk = readFlag(r, object, "hasFineInk");
  return recipe;
}

static Raster readRaster(Reader *r, napi_value object) {
  Raster raster = {.width = (int)readNumber(r, object, "width", 1, LONGEST_RASTER)};
  raster.height = (int)readNumber(r, object, "height", 1, LONGEST_RASTER);
  raster.pixels = readArray(r, object, "pixels", napi_uint8_array, 3 * (size_t)raster.width * raster.height);
  return raster;
}

/* Reads a spread of `length` pixels. The first source pixel of each must not lie before that of the one before, and all
 * its taps must lie within `sourceLength`. */
static Spread readSpread(Reader *r, napi_value object, int length, int sourceLength) {
  Spread s = {.taps = (int)readNumber(r, object, "taps", 1, MOST_TAPS)};
  s.firsts = readArray(r, object, "firsts", napi_int32_array, length);
  s.weights = readArray(r, object, "weights", napi_float32_array, (size_t)length * s.taps);
  for (int at = 0; at < length && !r->problem; at++)
    require(r, s.firsts[at] >= (at ? s.firsts[at - 1] : 0) && s.firsts[at] <= sourceLength - s.taps, "firsts");
  return s;
}

static Thresholds readThresholds(Reader *r, napi_value object) {
  return (Thresholds){
      readFlag(r, object, "keepsDistances"), readFlag(r, object, "isEachStep"), readReal(r, object, "nearZero"),
      readReal(r, object, "from"),           readReal(r, object, "to"),         readReal(r, object, "growth"),
      readReal(r, object, "leapGrowth"),     readReal(r, object, "discount")};
}

static Sheet readSheet(Reader *r, napi_value object) {
  Sheet s = {.slopes = readFlag(r, object, "slopes"), .pixelSide = readNumber(r, object, "pixelSide", 0, 64)};
  s.isPicture = readFlag(r, object, "isPicture");
  require(r, s.slopes || !s.isPicture, "slopes");
  s.field = readField(r, object, s.slopes, s.isPicture);
  s.res = readArray(r, object, "res", napi_float64_array, s.field.width);
  s.ims = readArray(r, object, "ims", napi_float64_array, s.field.height);
  s.columns = readArray(r, object, "columns", napi_float64_array, s.field.width);
  s.rows = readArray(r, object, "rows", napi_float64_array, s.field.height);
  s.unit = readNumber(r, object, "unit", -MOST_BITS, 0), s.pitch = readReal(r, object, "pitch");
  const double *axes = readArray(r, object, "axes", napi_float64_array, 4);
  for (int at = 0; axes && !r->problem && at < 4; at++) s.axes[at] = axes[at];
  s.scale = readReal(r, object, "scale"), s.isRotated = s.axes[1] != 0 || s.axes[2] != 0;
  s.perturbed = readFlag(r, object, "perturbed"), s.shortcuts = readFlag(r, object, "shortcuts");
  s.julia = readFlag(r, object, "julia"), s.testsEachStep = readFlag(r, object, "testsEachStep");
  s.juliaRe = readReal(r, object, "juliaRe"), s.juliaIm = readReal(r, object, "juliaIm");
  s.norm = readNumber(r, object, "norm", 1, __builtin_inf()), s.radius = readReal(r, object, "radius");
  s.blockTolerance = readReal(r, object, "blockTolerance"), s.cycleTolerance = readReal(r, object, "cycleTolerance");
  s.scalarFrom = readNumber(r, object, "scalarFrom", 0, __builtin_inf()),
  s.stopsInThickets = readFlag(r, object, "stopsInThickets");
  s.thicketMargin = readReal(r, object, "thicketMargin");
  s.hasAtlas = readFlag(r, object, "hasAtlas");
  if (s.isPicture) s.thresholds = readThresholds(r, property(r, object, "thresholds"));
  return s;
}

static Formula readFormula(Reader *r, napi_value object) {
  return (Formula){
      (int)readNumber(r, object, "power", 2, 8), readFlag(r, object, "foldsX"),  readFlag(r, object, "foldsY"),
      readFlag(r, object, "conjugates"),         readFlag(r, object, "foldsRe"), readFlag(r, object, "foldsIm")};
}

static Sheet readGeneralSheet(Reader *r, napi_value object) {
  Sheet s = readSheet(r, object);
  s.formula = readFormula(r, object);
  return s;
}

static Cycle readCycle(Reader *r, napi_value orbit, const char *name, int end) {
  napi_value object = property(r, orbit, name);
  return (Cycle){(int)readNumber(r, object, "start", -1, end > 0 ? end - 1 : -1), readReal(r, object, "trapLog2")};
}

static GeneralOrbit readGeneralOrbit(Reader *r, napi_value object) {
  GeneralOrbit t = {.last = (int)readNumber(r, object, "last", 1, MOST_ROWS)};
  t.firstLast = (int)readNumber(r, object, "firstLast", -1, t.last),
  t.zero = (int)readNumber(r, object, "zero", 0, t.last - 1);
  t.firstCycle = readCycle(r, object, "firstCycle", t.firstLast), t.cycle = readCycle(r, object, "cycle", t.last);
  t.table = readArray(r, object, "table", napi_float64_array, (size_t)(t.last / 2 + 1) * PAIR);
  return t;
}

/* Up to CHUNK records of `size` numbers. */
static double *recordsIn(Reader *r, napi_value value, int size, int *count) {
  size_t length = 0;
  double *records = arrayIn(r, value, "records", napi_float64_array, &length);
  *count = require(r, length <= (size_t)CHUNK * size, "records") ? (int)(length / size) : 0;
  return records;
}

static Chunk readChunk(Reader *r, napi_value object, int size) {
  Chunk c = {.until = readNumber(r, object, "until", 1, HIGHEST_COUNT), .fuel = readNumber(r, object, "fuel", 1, 1e12)};
  if (size > SAMPLE) c.atlasCost = readNumber(r, object, "atlasCost", 0, __builtin_inf());
  c.records = recordsIn(r, property(r, object, "records"), size, &c.count);
  return c;
}

/* `room` is the number of rows that may be added. The loops check the row numbers that they find in the table. */
static Orbit readOrbit(Reader *r, napi_value object, int room) {
  Orbit o = {.rows = (int)readNumber(r, object, "rows", 1, MOST_ROWS)};
  o.last = (int)readNumber(r, object, "last", 0, o.rows - 1),
  o.crossing = (int)readNumber(r, object, "crossing", 0, o.rows);
  o.cx = readReal(r, object, "cx"), o.cy = readReal(r, object, "cy");
  o.table = readArray(r, object, "table", napi_float64_array, (size_t)(o.rows + room) * ROW);
  return o;
}

static Atlas readAtlas(Reader *r, napi_value object) {
  Atlas a = {.groups = readArray(r, object, "groups", napi_float64_array, 2 * RINGS * GROUP)};
  a.cells = readArray(r, object, "cells", napi_float64_array, 2 * RINGS * GROUP_CELLS * CELL);
  a.cx = readReal(r, object, "cx"), a.cy = readReal(r, object, "cy"), a.radius = readReal(r, object, "radius");
  a.limit = readReal(r, object, "limit"), a.credit = readReal(r, object, "credit");
  const double *addend = readArray(r, object, "addend", napi_float64_array, 2);
  const double *upward = readArray(r, object, "upward", napi_float64_array, 2);
  if (!r->problem) memcpy(a.addend, addend, sizeof a.addend), memcpy(a.upward, upward, sizeof a.upward);
  return a;
}

static Extension readExtension(Reader *r, napi_value object) {
  Extension s = {.until = readNumber(r, object, "until", 0, 0x1p53), .nearLog2 = readReal(r, object, "nearLog2")};
  s.driftLog2 = readNumber(r, object, "driftLog2", 0, 19),
  s.segments = (int)readNumber(r, object, "segments", 1, CHUNK);
  return s;
}

static Tail readTail(Reader *r, napi_value object, int room) {
  Tail t = {.bits = (int)readNumber(r, object, "bits", LEAST_ORBIT_BITS, MOST_BITS)};
  require(r, t.bits % 64 == 0, "bits");
  t.orbit = readOrbit(r, object, room), t.digits = t.bits / DIGIT_BITS + 3;
  t.length = readNumber(r, object, "length", 0, 0x1p53), t.count = readNumber(r, object, "count", 0, 0x1p53);
  t.slopeX = readReal(r, object, "slopeX"), t.slopeY = readReal(r, object, "slopeY");
  t.slopeExponent = readNumber(r, object, "slopeExponent", 0, 1e12);
  return t;
}
