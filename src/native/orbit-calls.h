/* The calls that extend an orbit in high precision, whose digits go to and fro as BigInts. */
#pragma once
#include "bigints.h"
#include "call.h"
#include <stdlib.h>

#if defined(_WIN32)
#include <malloc.h>
#define allocateAligned(alignment, size) _aligned_malloc(size, alignment)
#define freeAligned _aligned_free
#else
#define allocateAligned aligned_alloc
#define freeAligned free
#endif

static void freeWorkspace(napi_env env, void *space, void *hint) { (void)env, (void)hint, freeAligned(space); }

static Workspace *workspaceOf(napi_env env) {
  void *space = NULL;
  if (napi_get_instance_data(env, &space) == napi_ok && space) return space;
  space = allocateAligned(_Alignof(Workspace), sizeof(Workspace));
  if (space) ((Workspace *)space)->roots = 0, napi_set_instance_data(env, space, freeWorkspace, NULL);
  return space;
}

static napi_value callExtendOrbit(napi_env env, napi_callback_info info) {
  Call call = readCall(env, info);
  Reader *r = &call.reader;
  napi_value object = call.arguments[0], end;
  Extension extension = readExtension(r, call.arguments[1]);
  Tail tail = readTail(r, object, extension.segments);
  Workspace *space = workspaceOf(env);
  if (!require(r, space != NULL, "memory")) return refuse(r);
  readDigits(r, object, "re", tail.bits, space->cx), readDigits(r, object, "im", tail.bits, space->cy);
  readDigits(r, object, "x", tail.bits, space->x), readDigits(r, object, "y", tail.bits, space->y);
  if (r->problem) return refuse(r);

  static const char *const ENDS[] = {[OPEN] = "open", [NEAR] = "near", [ESCAPED] = "escaped"};
  napi_create_string_utf8(env, ENDS[call.loops->extendOrbit(&tail, &extension, space)], NAPI_AUTO_LENGTH, &end);
  writeNumber(env, object, "rows", tail.orbit.rows), writeNumber(env, object, "last", tail.orbit.last);
  writeNumber(env, object, "crossing", tail.orbit.crossing), writeNumber(env, object, "count", tail.count);
  writeNumber(env, object, "slopeX", tail.slopeX), writeNumber(env, object, "slopeY", tail.slopeY);
  writeNumber(env, object, "slopeExponent", tail.slopeExponent), writeNumber(env, object, "length", tail.length);
  writeDigits(env, object, "x", tail.bits, space->x), writeDigits(env, object, "y", tail.bits, space->y);
  return end;
}

static WideMatrix readWideMatrix(Reader *r, napi_value object) {
  WideMatrix wide = {.exponent = readReal(r, object, "exponent")};
  napi_value matrix = property(r, object, "matrix");
  static const char *const PLACES[] = {"0", "1", "2", "3"};
  for (int at = 0; at < 4; at++) wide.matrix[at] = readReal(r, matrix, PLACES[at]);
  return wide;
}

static napi_value writeObject(napi_env env, napi_value parent, const char *name) {
  napi_value object = NULL;
  napi_create_object(env, &object), napi_set_named_property(env, parent, name, object);
  return object;
}

static void writeWideMatrix(napi_env env, napi_value parent, const char *name, WideMatrix wide) {
  napi_value object = writeObject(env, parent, name), matrix = NULL;
  napi_create_array(env, &matrix), napi_set_named_property(env, object, "matrix", matrix);
  for (int at = 0; at < 4; at++) napi_set_element(env, matrix, at, number(env, wide.matrix[at]));
  writeNumber(env, object, "exponent", wide.exponent);
}

/* Reads a point, and checks that it is small enough for its eighth power to fit the digits. */
static void readPosition(Reader *r, napi_value parent, const char *name, int bits, int64_t *x, int64_t *y) {
  napi_value object = property(r, parent, name);
  readDigits(r, object, "re", bits, x), readDigits(r, object, "im", bits, y);
  require(r, r->problem || llabs(x[0]) + llabs(y[0]) < 16, name);
}

static void writePosition(napi_env env, napi_value parent, int bits, const int64_t *x, const int64_t *y) {
  napi_value object = writeObject(env, parent, "z");
  writeDigits(env, object, "re", bits, x), writeDigits(env, object, "im", bits, y),
      writeNumber(env, object, "bits", bits);
}

static napi_value callAddPoints(napi_env env, napi_callback_info info) {
  Call call = readCall(env, info);
  Reader *r = &call.reader;
  napi_value orbit = call.arguments[0], exact = call.arguments[1], mark = property(r, exact, "mark");
  const int count = (int)numberIn(r, call.arguments[2], "count", 1, 1 << 16);
  const double nearBits = numberIn(r, call.arguments[3], "nearBits", ZERO_EXPONENT, 1e9);
  Exact e = {.last = (int)readNumber(r, orbit, "last", 0, MOST_ROWS),
             .formula = readFormula(r, property(r, exact, "formula"))};
  e.table = readArray(r, orbit, "table", napi_float64_array, (size_t)((e.last + count) / 2 + 1) * PAIR);
  e.firstLast = (int)readNumber(r, orbit, "firstLast", -1, e.last), e.isJulia = readFlag(r, orbit, "isJulia");
  e.toleranceLog2 = readReal(r, orbit, "toleranceLog2"), e.length = readReal(r, exact, "length");
  e.bits = (int)readNumber(r, property(r, exact, "c"), "bits", 64, MOST_BITS), e.digits = e.bits / DIGIT_BITS + 3;
  e.slope = readWideMatrix(r, property(r, exact, "slope")), e.addend = readWideMatrix(r, property(r, exact, "addend"));
  e.markLength = readReal(r, mark, "length"), e.markSlopeLog2 = readReal(r, mark, "slopeLog2"),
  e.roomLog2 = readReal(r, mark, "roomLog2");
  Workspace *space = workspaceOf(env);
  if (!require(r, e.bits % 64 == 0, "bits") || !require(r, space != NULL, "memory")) return refuse(r);
  readPosition(r, exact, "c", e.bits, space->cx, space->cy), readPosition(r, exact, "z", e.bits, space->x, space->y);
  readDigits(r, property(r, mark, "z"), "re", e.bits, space->markX),
      readDigits(r, property(r, mark, "z"), "im", e.bits, space->markY);
  if (r->problem) return refuse(r);

  const double end = call.loops->addPoints(&e, count, nearBits, space);
  writeNumber(env, orbit, "last", e.last), writeNumber(env, exact, "length", e.length);
  writeWideMatrix(env, exact, "slope", e.slope), writeWideMatrix(env, exact, "addend", e.addend);
  writePosition(env, exact, e.bits, space->x, space->y), writePosition(env, mark, e.bits, space->markX, space->markY);
  writeNumber(env, mark, "length", e.markLength), writeNumber(env, mark, "slopeLog2", e.markSlopeLog2),
      writeNumber(env, mark, "roomLog2", e.roomLog2);
  return number(env, end);
}
