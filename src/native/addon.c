/* The Node-API module. It exports one kernel (see loader.ts) for each instruction set that this
 * processor has, the fastest first. */
#include "orbit-calls.h"
#include <math.h>
#include <stdlib.h>

extern const Loops avx512Loops, avx2Loops, neonLoops, baselineLoops;

static napi_value callMarkBulbs(napi_env env, napi_callback_info info) {
  Call call = readCall(env, info);
  Sheet sheet = readSheet(&call.reader, call.arguments[0]);
  if (call.reader.problem) return refuse(&call.reader);
  call.loops->markBulbs(&sheet);
  return NULL;
}

static napi_value callWalker(napi_env env, napi_callback_info info, bool blocks) {
  Call call = readCall(env, info);
  Sheet sheet = readSheet(&call.reader, call.arguments[0]);
  Chunk chunk = readChunk(&call.reader, call.arguments[1], blocks ? BLOCK : SAMPLE);
  Orbit orbit = readOrbit(&call.reader, call.arguments[2], 0);
  if (call.reader.problem) return refuse(&call.reader);
  return number(env, (blocks ? call.loops->advanceBlocks : call.loops->advancePerturbed)(&sheet, &chunk, &orbit));
}

static napi_value callAdvanceBlocks(napi_env env, napi_callback_info info) { return callWalker(env, info, true); }
static napi_value callAdvancePerturbed(napi_env env, napi_callback_info info) { return callWalker(env, info, false); }

static napi_value callSplitBlocks(napi_env env, napi_callback_info info) {
  Call call = readCall(env, info);
  Sheet sheet = readSheet(&call.reader, call.arguments[0]);
  int count;
  const double *blocks = recordsIn(&call.reader, call.arguments[1], BLOCK, &count);
  size_t length = (size_t)count * SPLIT * SPLIT * BLOCK;
  double *out = arrayIn(&call.reader, call.arguments[2], "out", napi_float64_array, &length);
  return call.reader.problem ? refuse(&call.reader) : number(env, call.loops->splitBlocks(&sheet, blocks, count, out));
}

static napi_value callKeepUndecided(napi_env env, napi_callback_info info) {
  Call call = readCall(env, info);
  Sheet sheet = readSheet(&call.reader, call.arguments[0]);
  const bool isBlock = readFlag(&call.reader, call.arguments[2], "isBlock");
  const int least = isBlock ? BLOCK : SAMPLE;
  int count, size = (int)fmax(least, readNumber(&call.reader, call.arguments[2], "size", least, LATTICE));
  const double *records = recordsIn(&call.reader, call.arguments[1], size, &count);
  size_t length = (size_t)count * size;
  double *out = arrayIn(&call.reader, call.arguments[3], "out", napi_float64_array, &length);
  if (call.reader.problem) return refuse(&call.reader);
  return number(env, call.loops->keepUndecided(&sheet, records, count, size, isBlock, out));
}

static napi_value callOpenBlocks(napi_env env, napi_callback_info info) {
  Call call = readCall(env, info);
  Sheet sheet = readSheet(&call.reader, call.arguments[0]);
  int count;
  const double *blocks = recordsIn(&call.reader, call.arguments[1], BLOCK, &count);
  Orbit orbit = readOrbit(&call.reader, call.arguments[2], 0);
  size_t length = (size_t)count * LEAST_SIDE * LEAST_SIDE * SAMPLE;
  double *out = arrayIn(&call.reader, call.arguments[3], "out", napi_float64_array, &length);
  if (call.reader.problem) return refuse(&call.reader);
  return number(env, call.loops->openBlocks(&sheet, blocks, count, &orbit, out));
}

static napi_value callAdvanceDirect(napi_env env, napi_callback_info info) {
  Call call = readCall(env, info);
  Sheet sheet = readSheet(&call.reader, call.arguments[0]);
  Chunk chunk = readChunk(&call.reader, call.arguments[1], SAMPLE);
  return call.reader.problem ? refuse(&call.reader) : number(env, call.loops->advanceDirect(&sheet, &chunk));
}

static napi_value callAdvanceByAtlas(napi_env env, napi_callback_info info) {
  Call call = readCall(env, info);
  Sheet sheet = readGeneralSheet(&call.reader, call.arguments[0]);
  Chunk chunk = readChunk(&call.reader, call.arguments[1], SAMPLE);
  Atlas atlas = readAtlas(&call.reader, call.arguments[2]);
  if (!require(&call.reader, sheet.isPicture, "isPicture")) return refuse(&call.reader);
  const double spent = call.loops->advanceByAtlas(&sheet, &chunk, &atlas);
  writeNumber(env, call.arguments[2], "credit", atlas.credit);
  return number(env, spent);
}

static napi_value callAdvanceLattices(napi_env env, napi_callback_info info) {
  Call call = readCall(env, info);
  Sheet sheet = readGeneralSheet(&call.reader, call.arguments[0]);
  Chunk chunk = readChunk(&call.reader, call.arguments[1], LATTICE);
  GeneralOrbit orbit = sheet.perturbed ? readGeneralOrbit(&call.reader, call.arguments[2]) : (GeneralOrbit){0};
  return call.reader.problem ? refuse(&call.reader) : number(env, call.loops->advanceLattices(&sheet, &chunk, &orbit));
}

static napi_value callOpenLattices(napi_env env, napi_callback_info info) {
  Call call = readCall(env, info);
  Sheet sheet = readSheet(&call.reader, call.arguments[0]);
  int count;
  const double *blocks = recordsIn(&call.reader, call.arguments[1], LATTICE, &count);
  size_t length = (size_t)count * LEAST_SIDE * LEAST_SIDE * SAMPLE;
  double *out = arrayIn(&call.reader, call.arguments[2], "out", napi_float64_array, &length);
  return call.reader.problem ? refuse(&call.reader) : number(env, call.loops->openLattices(&sheet, blocks, count, out));
}

static napi_value callAdvanceGeneralPerturbed(napi_env env, napi_callback_info info) {
  Call call = readCall(env, info);
  Sheet sheet = readGeneralSheet(&call.reader, call.arguments[0]);
  Chunk chunk = readChunk(&call.reader, call.arguments[1], SAMPLE);
  GeneralOrbit orbit = readGeneralOrbit(&call.reader, call.arguments[2]);
  return call.reader.problem ? refuse(&call.reader)
                             : number(env, call.loops->advanceGeneralPerturbed(&sheet, &chunk, &orbit));
}

static napi_value callAdvanceGeneralDirect(napi_env env, napi_callback_info info) {
  Call call = readCall(env, info);
  Sheet sheet = readGeneralSheet(&call.reader, call.arguments[0]);
  Chunk chunk = readChunk(&call.reader, call.arguments[1], SAMPLE);
  return call.reader.problem ? refuse(&call.reader) : number(env, call.loops->advanceGeneralDirect(&sheet, &chunk));
}

static napi_value callTakeCensus(napi_env env, napi_callback_info info) {
  Call call = readCall(env, info);
  Sheet sheet = readSheet(&call.reader, call.arguments[0]);
  double until = numberIn(&call.reader, call.arguments[1], "until", 1, HIGHEST_COUNT);
  /* The loop writes one entry more than it counts. */
  size_t length = (size_t)sheet.field.width * sheet.field.height + 1;
  int32_t *listed = arrayIn(&call.reader, call.arguments[2], "listed", napi_int32_array, &length);
  if (call.reader.problem) return refuse(&call.reader);
  Census census = call.loops->takeCensus(&sheet, until, listed);
  napi_value result;
  napi_create_object(env, &result);
  writeNumber(env, result, "undecided", census.undecided), writeNumber(env, result, "escaped", census.escaped);
  writeNumber(env, result, "outline", census.outline), writeNumber(env, result, "patches", census.patches);
  return result;
}

static napi_value callProbeDirect(napi_env env, napi_callback_info info) {
  Call call = readCall(env, info);
  Sheet sheet = readGeneralSheet(&call.reader, call.arguments[0]);
  int count;
  double *probes = recordsIn(&call.reader, call.arguments[1], PROBE, &count);
  double horizon = numberIn(&call.reader, call.arguments[2], "horizon", 1, HIGHEST_COUNT);
  return call.reader.problem ? refuse(&call.reader)
                             : number(env, call.loops->probeDirect(&sheet, probes, count, horizon));
}

static napi_value callProbePerturbed(napi_env env, napi_callback_info info) {
  Call call = readCall(env, info);
  Sheet sheet = readSheet(&call.reader, call.arguments[0]);
  int count;
  double *probes = recordsIn(&call.reader, call.arguments[1], PROBE, &count);
  double horizon = numberIn(&call.reader, call.arguments[2], "horizon", 1, HIGHEST_COUNT);
  Orbit orbit = readOrbit(&call.reader, call.arguments[3], 0);
  if (call.reader.problem) return refuse(&call.reader);
  return number(env, call.loops->probePerturbed(&sheet, probes, count, horizon, &orbit));
}

static napi_value callPainter(napi_env env, napi_callback_info info, bool structure) {
  Call call = readCall(env, info);
  Field field = readField(&call.reader, call.arguments[0], true, structure);
  Recipe recipe = readRecipe(&call.reader, call.arguments[1]);
  size_t length = (size_t)field.width * field.height;
  int32_t *out = arrayIn(&call.reader, call.arguments[2], "out", napi_int32_array, &length);
  if (call.reader.problem) return refuse(&call.reader);
  (structure ? call.loops->colourStructure : call.loops->colourSmooth)(&field, &recipe, out);
  return NULL;
}

static napi_value callColourSmooth(napi_env env, napi_callback_info info) { return callPainter(env, info, false); }
static napi_value callColourStructure(napi_env env, napi_callback_info info) { return callPainter(env, info, true); }

static napi_value callResample(napi_env env, napi_callback_info info) {
  Call call = readCall(env, info);
  Reader *r = &call.reader;
  napi_value object = call.arguments[1];
  Raster source = readRaster(r, call.arguments[0]), out = readRaster(r, call.arguments[2]);
  Mapping mapping = {.opacity = readNumber(r, object, "opacity", 0, 1)};
  mapping.columns = readSpread(r, property(r, object, "columns"), out.width, source.width);
  mapping.rows = readSpread(r, property(r, object, "rows"), out.height, source.height);
  float *scratch = calloc(3 * (size_t)(source.width + out.width) + 2, sizeof *scratch);
  if (require(r, scratch != NULL, "memory")) call.loops->resample(&source, &mapping, &out, scratch);
  free(scratch);
  return r->problem ? refuse(r) : NULL;
}

static void addKernel(napi_env env, napi_value kernels, const Loops *loops) {
  napi_value kernel, name, isNative;
  uint32_t length = 0;
  napi_create_object(env, &kernel);
  napi_create_string_utf8(env, loops->name, NAPI_AUTO_LENGTH, &name);
  napi_get_boolean(env, true, &isNative);
  const napi_property_descriptor members[] = {
      {.utf8name = "name", .value = name, .attributes = napi_enumerable},
      {.utf8name = "isNative", .value = isNative, .attributes = napi_enumerable},
      {.utf8name = "markBulbs", .method = callMarkBulbs, .data = (void *)loops},
      {.utf8name = "advanceBlocks", .method = callAdvanceBlocks, .data = (void *)loops},
      {.utf8name = "splitBlocks", .method = callSplitBlocks, .data = (void *)loops},
      {.utf8name = "keepUndecided", .method = callKeepUndecided, .data = (void *)loops},
      {.utf8name = "openBlocks", .method = callOpenBlocks, .data = (void *)loops},
      {.utf8name = "advancePerturbed", .method = callAdvancePerturbed, .data = (void *)loops},
      {.utf8name = "advanceDirect", .method = callAdvanceDirect, .data = (void *)loops},
      {.utf8name = "advanceByAtlas", .method = callAdvanceByAtlas, .data = (void *)loops},
      {.utf8name = "advanceLattices", .method = callAdvanceLattices, .data = (void *)loops},
      {.utf8name = "openLattices", .method = callOpenLattices, .data = (void *)loops},
      {.utf8name = "advanceGeneralPerturbed", .method = callAdvanceGeneralPerturbed, .data = (void *)loops},
      {.utf8name = "advanceGeneralDirect", .method = callAdvanceGeneralDirect, .data = (void *)loops},
      {.utf8name = "takeCensus", .method = callTakeCensus, .data = (void *)loops},
      {.utf8name = "probeDirect", .method = callProbeDirect, .data = (void *)loops},
      {.utf8name = "probePerturbed", .method = callProbePerturbed, .data = (void *)loops},
      {.utf8name = "colourSmooth", .method = callColourSmooth, .data = (void *)loops},
      {.utf8name = "colourStructure", .method = callColourStructure, .data = (void *)loops},
      {.utf8name = "resample", .method = callResample, .data = (void *)loops},
      {.utf8name = "addPoints", .method = callAddPoints, .data = (void *)loops},
      {.utf8name = "extendOrbit", .method = callExtendOrbit, .data = (void *)loops},
  };
  napi_define_properties(env, kernel, sizeof members / sizeof *members, members);
  napi_get_array_length(env, kernels, &length);
  napi_set_element(env, kernels, length, kernel);
}

NAPI_MODULE_INIT() {
  napi_value kernels;
  napi_create_array(env, &kernels);
#if defined(__x86_64__)
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq")) addKernel(env, kernels, &avx512Loops);
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) addKernel(env, kernels, &avx2Loops);
#endif
#if defined(__aarch64__)
  addKernel(env, kernels, &neonLoops);
#else
  addKernel(env, kernels, &baselineLoops);
#endif
  napi_set_named_property(env, exports, "kernels", kernels);
  return exports;
}
