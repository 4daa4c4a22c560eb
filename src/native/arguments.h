/* Reads JavaScript objects into the structs of kernel.h. Every length and index is checked here, so that
 * the loops can trust them. The first failure is kept in `problem`; after it, values read as 0. */
#pragma once
#include "kernel.h"
#include <node_api.h>
#include <string.h>

enum { LONGEST_SIDE = 4096, LONGEST_ORBIT = 1 << 28, LONGEST_SERIES = 64 };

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

static Field readField(Reader *r, napi_value object, bool slopes) {
  Field f = {.width = (int)readNumber(r, object, "width", 1, LONGEST_SIDE)};
  f.height = (int)readNumber(r, object, "height", 1, LONGEST_SIDE);
  size_t samples = (size_t)f.width * f.height;
  f.counts = readArray(r, object, "counts", napi_uint32_array, samples);
  f.fractions = readArray(r, object, "fractions", napi_float32_array, samples);
  f.slopesX = readArray(r, object, "slopesX", napi_float32_array, slopes ? samples : 0);
  f.slopesY = readArray(r, object, "slopesY", napi_float32_array, slopes ? samples : 0);
  return f;
}

static Recipe readRecipe(Reader *r, napi_value object) {
  Recipe recipe = {.table = readArray(r, object, "table", napi_int32_array, TABLE_SIZE)};
  recipe.offset = readNumber(r, object, "offset", 0, 2), recipe.density = readNumber(r, object, "density", 0, 1e4);
  recipe.sampleWidth = readNumber(r, object, "sampleWidth", 0, 1);
  recipe.shaded = readFlag(r, object, "shaded"), recipe.relief = readFlag(r, object, "relief");
  return recipe;
}

static Sheet readSheet(Reader *r, napi_value object) {
  Sheet s = {.slopes = readFlag(r, object, "slopes")};
  s.field = readField(r, object, s.slopes);
  s.columns = readArray(r, object, "columns", napi_float64_array, s.field.width);
  s.rows = readArray(r, object, "rows", napi_float64_array, s.field.height);
  s.centreRe = readReal(r, object, "centreRe"), s.centreIm = readReal(r, object, "centreIm");
  s.unit = readNumber(r, object, "unit", -64. * MOST_LIMBS, 0), s.pitch = readReal(r, object, "pitch");
  s.bulbs = readFlag(r, object, "bulbs");
  s.julia = readFlag(r, object, "julia"), s.careful = readFlag(r, object, "careful");
  s.juliaRe = readReal(r, object, "juliaRe"), s.juliaIm = readReal(r, object, "juliaIm");
  s.norm = readNumber(r, object, "norm", 1, __builtin_inf()), s.radius = readReal(r, object, "radius");
  s.cycleTolerance = readReal(r, object, "cycleTolerance");
  s.records = readArray(r, object, "records", napi_float64_array, (size_t)s.field.width * s.field.height * RECORD);
  return s;
}

static Series readSeries(Reader *r, napi_value object) {
  size_t length = 2;
  Series s = {.terms = arrayIn(r, property(r, object, "terms"), "terms", napi_float64_array, &length)};
  s.length = require(r, length <= 2 * LONGEST_SERIES, "terms") ? (int)length / 2 : 0;
  s.originRe = readReal(r, object, "originRe"), s.originIm = readReal(r, object, "originIm");
  s.scale = readReal(r, object, "scale"), s.iteration = readNumber(r, object, "iteration", 0, LONGEST_ORBIT);
  return s;
}

static Chunk readChunk(Reader *r, napi_value object, const Sheet *sheet) {
  size_t length = 1;
  Chunk c = {.samples = arrayIn(r, property(r, object, "samples"), "samples", napi_int32_array, &length)};
  c.length = require(r, length <= CHUNK, "samples") ? (int)length : 0;
  for (int i = 0; i < c.length; i++)
    require(r, c.samples[i] >= 0 && c.samples[i] < sheet->field.width * sheet->field.height, "samples");
  c.until = readNumber(r, object, "until", 1, 1 << 30), c.fuel = readNumber(r, object, "fuel", 1, 1e12);
  return c;
}

/* `room` is the highest index that will be written. */
static Orbit readOrbit(Reader *r, napi_value object, int room) {
  Orbit o = {.last = (int)readNumber(r, object, "last", 0, LONGEST_ORBIT)};
  o.crossing = (int)readNumber(r, object, "crossing", 0, o.last);
  o.points = readArray(r, object, "points", napi_float64_array, ((size_t)(room > o.last ? room : o.last) + 1) * POINT);
  return o;
}

static const double *readJumps(Reader *r, napi_value value, const Orbit *orbit) {
  require(r, orbit->last >= 1, "last");
  size_t level = orbit->last > 1 ? (orbit->last - 2) / SHORTEST_JUMP + 1 : 0, entries = level;
  while (level > 1) entries += level = (level + 1) / 2;
  size_t length = entries * JUMP;
  return arrayIn(r, value, "jumps", napi_float64_array, &length);
}

static void readFixed(Reader *r, napi_value object, const char *name, uint64_t *out, int limbs) {
  napi_value value = property(r, object, name);
  size_t words = limbs;
  int negative = 0;
  memset(out, 0, sizeof *out * limbs);
  bool read = !r->problem && napi_get_value_bigint_words(r->env, value, &negative, &words, out) == napi_ok;
  if (require(r, read && words <= (size_t)limbs && out[limbs - 1] < 1 << 30, name) && negative) negate(out, limbs);
}
