/* A vector of doubles, as wide as the instruction set that this file is compiled for. Only the few
 * operations that the compiler's vector extensions cannot express are spelled out per instruction set. */
#pragma once
#include <math.h>
#include <stdint.h>
#include <string.h>

#define INLINE static inline __attribute__((always_inline))
#if defined(__clang__)
#define INDEPENDENT _Pragma("clang loop vectorize(assume_safety)")
#else
#define INDEPENDENT _Pragma("GCC ivdep")
#endif
#define UNROLLED _Pragma("GCC unroll 16")

#if defined(__AVX512F__)
enum { LANES = 8 };
#elif defined(__AVX2__)
enum { LANES = 4 };
#else
enum { LANES = 2 };
#endif
/* A loop steps several independent vectors, called chains, in turn, which hides the latency of each operation. */
enum { CHAINS = 4, WIDTH = LANES * CHAINS };

typedef double Vector __attribute__((vector_size(8 * LANES)));
typedef float Floats __attribute__((vector_size(4 * LANES)));
typedef int32_t Counts __attribute__((vector_size(4 * LANES)));
typedef uint64_t Bits __attribute__((vector_size(8 * LANES)));
typedef int32_t Halves __attribute__((vector_size(8 * LANES)));
typedef int64_t Wholes __attribute__((vector_size(8 * LANES)));
/* A set of lanes, one bit each. */
typedef uint64_t Lanes;

#if defined(__AVX512F__)
#include <immintrin.h>
typedef __mmask8 Mask;
INLINE Vector mulAdd(Vector a, Vector b, Vector c) { return _mm512_fmadd_pd(a, b, c); }
INLINE Vector mulSub(Vector a, Vector b, Vector c) { return _mm512_fnmadd_pd(a, b, c); }
INLINE Vector larger(Vector a, Vector b) { return _mm512_max_pd(a, b); }
INLINE Vector smaller(Vector a, Vector b) { return _mm512_min_pd(a, b); }
INLINE Mask atMost(Vector a, Vector b) { return _mm512_cmp_pd_mask(a, b, _CMP_LE_OQ); }
INLINE Vector choose(Mask mask, Vector yes, Vector no) { return _mm512_mask_blend_pd(mask, no, yes); }
INLINE Lanes lanesOf(Mask mask) { return mask; }
INLINE Mask maskOf(Lanes lanes) { return (Mask)lanes; }
#else
typedef Bits Mask;
INLINE Mask atMost(Vector a, Vector b) { return (Mask)(a <= b); }
INLINE Vector choose(Mask mask, Vector yes, Vector no) { return (Vector)((mask & (Bits)yes) | (~mask & (Bits)no)); }
INLINE Mask maskOf(Lanes lanes) {
  Bits each;
  UNROLLED for (int lane = 0; lane < LANES; lane++) each[lane] = 1 << lane;
  return (Mask)((each & lanes) == each);
}
#if defined(__AVX2__)
#include <immintrin.h>
INLINE Vector mulAdd(Vector a, Vector b, Vector c) { return _mm256_fmadd_pd(a, b, c); }
INLINE Vector mulSub(Vector a, Vector b, Vector c) { return _mm256_fnmadd_pd(a, b, c); }
INLINE Vector larger(Vector a, Vector b) { return _mm256_max_pd(a, b); }
INLINE Vector smaller(Vector a, Vector b) { return _mm256_min_pd(a, b); }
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
INLINE Vector smaller(Vector a, Vector b) { return choose(atMost(a, b), a, b); }
INLINE Lanes lanesOf(Mask mask) { return (mask[0] & 1) | (mask[1] & 2); }
#endif
#endif

#define EACH_OF(k, count) UNROLLED for (int k = 0; k < (count); k++)
#define EACH_CHAIN EACH_OF
#define EACH_LANE(lane, set) for (Lanes rest = (set), lane; rest && (lane = __builtin_ctzll(rest), 1); rest &= rest - 1)
/* One lane of an array of vectors, with the lanes numbered through the whole array. */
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

/* `roughLog2` is log2 v for v >= 0, too low by at most 0.09, and -1023 for 0. `biasedLog2` is that plus LOG2_BIAS, and
 * saves a subtraction. */
#define LOG2_BIAS (4096 + 1023)
INLINE Vector biasedLog2(Vector v) { return (Vector)(((Bits)v >> 12) | (Bits)all(4096)); }
INLINE Vector roughLog2(Vector v) { return biasedLog2(v) - LOG2_BIAS; }

/* The inverse of `roughLog2`. */
INLINE Vector roughPower(Vector e) { return (Vector)((Bits)(e + LOG2_BIAS) << 12); }

/* 1 / v for v > 0, to about 1e-4, without the slow divider. */
INLINE Vector roughInverse(Vector v) {
#if defined(__AVX512F__)
  return _mm512_rcp14_pd(v);
#else
  Vector inverse = (Vector)(0x7fde623822fc16e6 - (Bits)v);
  inverse *= mulSub(v, inverse, all(2));
  return inverse * mulSub(v, inverse, all(2));
#endif
}

/* The larger of two signed 64-bit numbers, correct in its upper half only. It leaves the processor's multipliers
 * free. */
INLINE Bits roughlyLarger(Bits a, Bits b) {
#if defined(__AVX512F__)
  return (Bits)_mm512_max_epi32((__m512i)a, (__m512i)b);
#elif defined(__AVX2__)
  return (Bits)_mm256_max_epi32((__m256i)a, (__m256i)b);
#else
  const Bits isFirst = (Bits)((Halves)a > (Halves)b);
  return (isFirst & a) | (~isFirst & b);
#endif
}

/* a > b, as signed 64-bit numbers. */
INLINE Mask isAbove(Bits a, Bits b) {
#if defined(__AVX512F__)
  return _mm512_cmpgt_epi64_mask((__m512i)a, (__m512i)b);
#else
  return (Mask)((Wholes)a > (Wholes)b);
#endif
}

INLINE Vector vectorAt(const void *first) {
  Vector v;
  memcpy(&v, first, sizeof v);
  return v;
}

/* Writes these lanes one after the other. It may write a whole vector. */
INLINE void storeLanes(void *first, Vector v, Lanes lanes) {
#if defined(__AVX512F__)
  _mm512_storeu_pd(first, _mm512_mask_compress_pd(v, maskOf(lanes), v));
#else
  UNROLLED for (int lane = 0, at = 0; lane < LANES; at += lanes >> lane++ & 1)
      memcpy((double *)first + at, (double *)&v + lane, sizeof(double));
#endif
}

/* Exchanges the rows and the columns of LANES vectors. */
INLINE void transpose(Vector *v) {
#if defined(__AVX512F__)
  Vector a[8], b[8];
  UNROLLED for (int i = 0; i < 8; i += 2) a[i] = _mm512_unpacklo_pd(v[i], v[i + 1]),
                                          a[i + 1] = _mm512_unpackhi_pd(v[i], v[i + 1]);
  UNROLLED for (int n = 0; n < 4; n++) {
    const int i = n + (n & 2);
    b[i] = _mm512_shuffle_f64x2(a[i], a[i + 2], 0x88), b[i + 2] = _mm512_shuffle_f64x2(a[i], a[i + 2], 0xdd);
  }
  UNROLLED for (int i = 0; i < 4; i++) v[i] = _mm512_shuffle_f64x2(b[i], b[i + 4], 0x88),
                                       v[i + 4] = _mm512_shuffle_f64x2(b[i], b[i + 4], 0xdd);
#elif defined(__AVX2__)
  const Vector a[4] = {_mm256_unpacklo_pd(v[0], v[1]), _mm256_unpackhi_pd(v[0], v[1]), _mm256_unpacklo_pd(v[2], v[3]),
                       _mm256_unpackhi_pd(v[2], v[3])};
  UNROLLED for (int i = 0; i < 2; i++) v[i] = _mm256_permute2f128_pd(a[i], a[i + 2], 0x20),
                                       v[i + 2] = _mm256_permute2f128_pd(a[i], a[i + 2], 0x31);
#else
  const Vector first = {v[0][0], v[1][0]};
  v[1] = (Vector){v[0][1], v[1][1]}, v[0] = first;
#endif
}

/* Reads `length` numbers from each of LANES rows, so that `columns[i]` holds the i-th number of every row. */
INLINE void loadColumns(Vector *columns, double *const *rows, int length) {
  UNROLLED for (int first = 0; first < length; first += LANES) {
    UNROLLED for (int lane = 0; lane < LANES; lane++) columns[first + lane] = vectorAt(rows[lane] + first);
    transpose(columns + first);
  }
}

/* The inverse of `loadColumns`. */
INLINE void storeColumns(const Vector *columns, double *const *rows, int length) {
  UNROLLED for (int first = 0; first < length; first += LANES) {
    Vector square[LANES];
    UNROLLED for (int i = 0; i < LANES; i++) square[i] = columns[first + i];
    transpose(square);
    UNROLLED for (int lane = 0; lane < LANES; lane++) memcpy(rows[lane] + first, square + lane, sizeof(Vector));
  }
}

INLINE Vector rootOf(Vector v) {
  UNROLLED for (int lane = 0; lane < LANES; lane++) v[lane] = sqrt(v[lane]);
  return v;
}

INLINE double largestOf(Vector v) {
  double largest = v[0];
  UNROLLED for (int lane = 1; lane < LANES; lane++) largest = v[lane] > largest ? v[lane] : largest;
  return largest;
}

/* 2^e for a whole e: 0 under the range of doubles, and the largest power above it. */
INLINE Vector powerOfTwo(Vector e) {
  Vector bounded = smaller(larger(e, all(-1023)), all(1023));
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

typedef struct {
  Vector x, y;
} Complex;

INLINE Complex allAt(const double *pair) { return (Complex){all(pair[0]), all(pair[1])}; }
INLINE Complex scaled(Complex a, Vector factor) { return (Complex){a.x * factor, a.y * factor}; }
INLINE Complex times(Complex a, Complex b) {
  return (Complex){mulSub(a.y, b.y, a.x * b.x), mulAdd(a.y, b.x, a.x * b.y)};
}
INLINE Vector normOf(Complex a) { return squaredLength(a.x, a.y); }
/* At least |a|, and at most 1.42 |a|. */
INLINE Vector boundOf(Complex a) { return absolute(a.x) + absolute(a.y); }

INLINE Complex chooseComplex(Mask mask, Complex yes, Complex no) {
  return (Complex){choose(mask, yes.x, no.x), choose(mask, yes.y, no.y)};
}

/* a b + c */
INLINE Complex timesPlus(Complex a, Complex b, Complex c) {
  return (Complex){mulAdd(a.x, b.x, mulSub(a.y, b.y, c.x)), mulAdd(a.x, b.y, mulAdd(a.y, b.x, c.y))};
}
