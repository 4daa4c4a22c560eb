/* Converts between BigInts with `bits` after the binary point and the digits of fractal/fixed/digits.h. */
#pragma once
#include "arguments.h"

enum { MOST_WORDS = MOST_BITS / 64 + 1 };
#define DIGIT_MASK (((uint64_t)1 << DIGIT_BITS) - 1)

/* The DIGIT_BITS bits of the words from position `at` up. Bits outside the words are 0. */
static int64_t bitsAt(const uint64_t *words, int count, int at) {
  if (at < 0) return at > -DIGIT_BITS ? (int64_t)(words[0] << -at & DIGIT_MASK) : 0;
  uint64_t upper = at % 64 > 0 && at / 64 + 1 < count ? words[at / 64 + 1] << (64 - at % 64) : 0;
  return (int64_t)((words[at / 64] >> at % 64 | upper) & DIGIT_MASK);
}

/* Reads a BigInt property into digits, and puts three zeros after them. */
static void readDigits(Reader *r, napi_value object, const char *name, int bits, int64_t *digits) {
  napi_value value = property(r, object, name);
  if (r->problem) return;
  const int count = bits / 64 + 1, length = bits / DIGIT_BITS + 3;
  uint64_t words[MOST_WORDS];
  size_t used = count;
  int isNegative = 0;
  memset(words, 0, count * sizeof *words), memset(digits + length, 0, 3 * sizeof *digits);
  bool read = napi_get_value_bigint_words(r->env, value, &isNegative, &used, words) == napi_ok;
  if (!require(r, read && used <= (size_t)count && words[count - 1] < 1 << 16, name)) return;
  for (int64_t i = length - 1, carry = 0; i >= 0; i--) {
    int64_t digit = bitsAt(words, count, bits - DIGIT_BITS * (int)i) + carry;
    carry = digit > (int64_t)(DIGIT_MASK / 2);
    digit -= carry << DIGIT_BITS;
    digits[i] = isNegative ? -digit : digit;
  }
}

static void writeDigits(napi_env env, napi_value object, const char *name, int bits, const int64_t *digits) {
  const int count = bits / 64 + 1, length = bits / DIGIT_BITS + 3;
  int first = 0;
  while (first < length && digits[first] == 0) first++;
  const bool isNegative = digits[first] < 0;
  uint64_t words[MOST_WORDS];
  memset(words, 0, count * sizeof *words);
  for (int64_t i = length - 1, borrow = 0; i >= 0; i--) {
    const int64_t digit = (isNegative ? -digits[i] : digits[i]) + borrow;
    const uint64_t own = (uint64_t)digit & DIGIT_MASK;
    const int at = bits - DIGIT_BITS * (int)i;
    borrow = digit >> DIGIT_BITS;
    if (at < 0) words[0] |= at > -DIGIT_BITS ? own >> -at : 0;
    else words[at / 64] |= own << at % 64;
    if (at > 0 && at % 64 > 0 && at / 64 + 1 < count) words[at / 64 + 1] |= own >> (64 - at % 64);
  }
  napi_value value;
  if (napi_create_bigint_words(env, isNegative, count, words, &value) == napi_ok)
    napi_set_named_property(env, object, name, value);
}
