/* A vector of doubles, as wide as the instruction set that this file is compiled for. Only the few
 * operations that the compiler's vector extensions cannot express are spelled out per instruction set. */
#pragma once
#include <math.h>
#include <stdint.h>

#define INLINE static inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 8")

/* CHAINS independent vectors hide the latency of an operation and still fit in the registers. */
#if defined(__AVX512F__)
enum { LANES = 8, CHAINS = 4 };
#elif defined(__AVX2__)
enum { LANES = 4, CHAINS = 4 };
#elif defined(__aarch64__)
enum { LANES = 2, CHAINS = 4 };
#else
enum { LANES = 2, CHAINS = 4 };
#endif
enum { WIDTH = LANES * CHAINS };

typedef double Vector __attribute__((vector_size(8 * LANES)));
typedef float Floats __attribute__((vector_size(4 * LANES)));
typedef int32_t Counts __attribute__((vector_size(4 * LANES)));
typedef uint64_t Bits __attribute__((vector_size(8 * LANES)));
/* A set of lanes, one bit each. */
typedef uint64_t Lanes;

#if defined(__AVX512F__)
#include <immintrin.h>
typedef __mmask8 Mask;
INLINE Vector mulAdd(Vector a, Vector b, Vector c) { return _mm512_fmadd_pd(a, b, c); }
INLINE Vector mulSub(Vector a, Vector b, Vector c) { return _mm512_fnmadd_pd(a, b, c); }
INLINE Vector larger(Vector a, Vector b) { return _mm512_max_pd(a, b); }
INLINE Mask atMost(Vector a, Vector b) { return _mm512_cmp_pd_mask(a, b, _CMP_LE_OQ); }
INLINE Vector choose(Mask mask, Vector yes, Vector no) { return _mm512_mask_blend_pd(mask, no, yes); }
INLINE Lanes lanesOf(Mask mask) { return mask; }
#else
typedef Bits Mask;
INLINE Mask atMost(Vector a, Vector b) { return (Mask)(a <= b); }
INLINE Vector choose(Mask mask, Vector yes, Vector no) { return (Vector)((mask & (Bits)yes) | (~mask & (Bits)no)); }
#if defined(__AVX2__)
#include <immintrin.h>
INLINE Vector mulAdd(Vector a, Vector b, Vector c) { return _mm256_fmadd_pd(a, b, c); }
INLINE Vector mulSub(Vector a, Vector b, Vector c) { return _mm256_fnmadd_pd(a, b, c); }
INLINE Vector larger(Vector a, Vector b) { return _mm256_max_pd(a, b); }
INLINE Lanes lanesOf(Mask mask) { return (Lanes)_mm256_movemask_pd((Vector)mask); }
#else
#if defined(__aarch64__)
#include <arm_neon.h>
INLINE Vector mulAdd(Vector a, Vector b, Vector c) { return vfmaq_f64(c, a, b); }
INLINE Vector mulSub(Vector a, Vector b, Vector c) { return vfmsq_f64(c, a, b); }
#else
INLINE Vector mulAdd(Vector a, Vector b, Vector c) { return c + a * b; }
INLINE Vector mulSub(Vector a, Vector b, Vector c) { return c - a * b; }
#endif
INLINE Vector larger(Vector a, Vector b) { return choose(atMost(b, a), a, b); }
INLINE Lanes lanesOf(Mask mask) { return (mask[0] & 1) | (mask[1] & 2); }
#endif
#endif

#define EACH_CHAIN(k, chains) UNROLLED for (int k = 0; k < (chains); k++)
#define EACH_LANE(lane, set) for (Lanes rest = (set), lane; rest && (lane = __builtin_ctzll(rest), 1); rest &= rest - 1)
/* One lane of an array of vectors, counted through all of them. */
#define LANE(vectors, lane) (((double *)(vectors))[lane])

INLINE Lanes firstLanes(int count) { return ((Lanes)1 << count) - 1; }
INLINE Lanes inChain(Mask mask, int chain) { return lanesOf(mask) << (chain * LANES); }
INLINE Vector all(double value) { return value - (Vector){0}; }
INLINE Vector absolute(Vector v) { return (Vector)((Bits)v & INT64_MAX); }
INLINE Vector squaredLength(Vector x, Vector y) { return mulAdd(x, x, y * y); }

/* Adding 2^52 to a small whole number leaves it in the low bits of the sum. */
#define WHOLE 0x1p52

/* floor(log2 v) for v > 0, and -1023 for 0. */
INLINE Vector exponentOf(Vector v) { return (Vector)(((Bits)v >> 52) | (Bits)all(WHOLE)) - (WHOLE + 1023); }

/* 2^e for a whole e: 0 under the range of doubles, and the largest power above it. */
INLINE Vector powerOfTwo(Vector e) {
  Vector bounded = -larger(-larger(e, all(-1023)), all(-1023));
  return (Vector)((Bits)(bounded + (WHOLE + 1023)) << 52);
}

/* log2 v for v > 0 to about 1e-7, by the series of artanh. */
INLINE Vector logarithm(Vector v) {
  Vector exponent = exponentOf(v * M_SQRT2);
  Vector mantissa = v * (Vector)((Bits)((WHOLE + 1023) - exponent) << 52);
  Vector s = (mantissa - 1) / (mantissa + 1), ss = s * s;
  Vector sum = mulAdd(ss, mulAdd(ss, mulAdd(ss, all(1. / 7), all(1. / 5)), all(1. / 3)), all(1));
  return mulAdd(s * (2 * M_LOG2E), sum, exponent);
}
