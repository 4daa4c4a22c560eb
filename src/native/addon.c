/* The Node-API module. It exports one kernel (see loader.ts) for each instruction set that this
 * processor has, the fastest first. */
#include "arguments.h"
#include <stdio.h>

extern const Loops avx512Loops, avx2Loops, neonLoops, baselineLoops;

typedef struct {
  Reader reader;
  napi_value arguments[4];
  const Loops *loops;
} Call;

static Call readCall(napi_env env, napi_callback_info info) {
  Call call = {.reader = {.env = env}};
  size_t count = 4;
  void *loops = NULL;
  require(&call.reader, napi_get_cb_info(env, info, &count, call.arguments, NULL, &loops) == napi_ok, "arguments");
  call.loops = loops;
  return call;
}

static napi_value refuse(const Reader *reader) {
  char message[96];
  snprintf(message, sizeof message, "kernel argument '%s' is missing, too short or out of range", reader->problem);
  napi_throw_range_error(reader->env, NULL, message);
  return NULL;
}

static napi_value number(napi_env env, double value) {
  napi_value result = NULL;
  napi_create_double(env, value, &result);
  return result;
}

static napi_value callOpenDirect(napi_env env, napi_callback_info info) {
  Call call = readCall(env, info);
  Sheet sheet = readSheet(&call.reader, call.arguments[0]);
  Series series = readSeries(&call.reader, call.arguments[1]);
  size_t length = (size_t)sheet.field.width * sheet.field.height;
  int32_t *pending = arrayIn(&call.reader, call.arguments[2], "pending", napi_int32_array, &length);
  return call.reader.problem ? refuse(&call.reader) : number(env, call.loops->openDirect(&sheet, &series, pending));
}

static napi_value callAdvanceDirect(napi_env env, napi_callback_info info) {
  Call call = readCall(env, info);
  Sheet sheet = readSheet(&call.reader, call.arguments[0]);
  Chunk chunk = readChunk(&call.reader, call.arguments[1], &sheet);
  return call.reader.problem ? refuse(&call.reader) : number(env, call.loops->advanceDirect(&sheet, &chunk));
}

static napi_value callAdvancePerturbed(napi_env env, napi_callback_info info) {
  Call call = readCall(env, info);
  Sheet sheet = readSheet(&call.reader, call.arguments[0]);
  Chunk chunk = readChunk(&call.reader, call.arguments[1], &sheet);
  Orbit orbit = readOrbit(&call.reader, call.arguments[2], 0);
  orbit.jumps = readJumps(&call.reader, call.arguments[3], &orbit);
  return call.reader.problem ? refuse(&call.reader) : number(env, call.loops->advancePerturbed(&sheet, &orbit, &chunk));
}

static napi_value callColourSmooth(napi_env env, napi_callback_info info) {
  Call call = readCall(env, info);
  Field field = readField(&call.reader, call.arguments[0], true);
  Recipe recipe = readRecipe(&call.reader, call.arguments[1]);
  size_t length = (size_t)field.width * field.height;
  int32_t *out = arrayIn(&call.reader, call.arguments[2], "out", napi_int32_array, &length);
  if (call.reader.problem) return refuse(&call.reader);
  call.loops->colourSmooth(&field, &recipe, out);
  return NULL;
}

static void writeFixed(napi_env env, napi_value object, const char *name, uint64_t *fixed, int limbs) {
  bool negative = fixed[limbs - 1] >> 63;
  if (negative) negate(fixed, limbs);
  napi_value value;
  if (napi_create_bigint_words(env, negative, limbs, fixed, &value) == napi_ok)
    napi_set_named_property(env, object, name, value);
}

static napi_value callExtendReference(napi_env env, napi_callback_info info) {
  Call call = readCall(env, info);
  Reader *reader = &call.reader;
  napi_value reference = call.arguments[0], ended;
  int until = (int)numberIn(reader, call.arguments[1], "until", 0, LONGEST_ORBIT);
  int bits = (int)readNumber(reader, reference, "bits", 64, 64 * (MOST_LIMBS - 1));
  require(reader, bits % 64 == 0, "bits");
  Orbit orbit = readOrbit(reader, reference, until);
  Tail tail;
  tail.limbs = bits / 64 + 1;
  readFixed(reader, reference, "re", tail.re, tail.limbs);
  readFixed(reader, reference, "im", tail.im, tail.limbs);
  readFixed(reader, reference, "x", tail.x, tail.limbs);
  readFixed(reader, reference, "y", tail.y, tail.limbs);
  if (reader->problem) return refuse(reader);

  napi_get_boolean(env, extendReference(&orbit, &tail, until), &ended);
  napi_set_named_property(env, reference, "ended", ended);
  napi_set_named_property(env, reference, "last", number(env, orbit.last));
  napi_set_named_property(env, reference, "crossing", number(env, orbit.crossing));
  writeFixed(env, reference, "x", tail.x, tail.limbs);
  writeFixed(env, reference, "y", tail.y, tail.limbs);
  return NULL;
}

static void addKernel(napi_env env, napi_value kernels, const Loops *loops) {
  napi_value kernel, name;
  uint32_t length = 0;
  napi_create_object(env, &kernel);
  napi_create_string_utf8(env, loops->name, NAPI_AUTO_LENGTH, &name);
  const napi_property_descriptor members[] = {
      {.utf8name = "name", .value = name, .attributes = napi_enumerable},
      {.utf8name = "openDirect", .method = callOpenDirect, .data = (void *)loops},
      {.utf8name = "advanceDirect", .method = callAdvanceDirect, .data = (void *)loops},
      {.utf8name = "advancePerturbed", .method = callAdvancePerturbed, .data = (void *)loops},
      {.utf8name = "colourSmooth", .method = callColourSmooth, .data = (void *)loops},
      {.utf8name = "extendReference", .method = callExtendReference},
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
