/* Arithmetic on the series of cells, one in each lane: the twin of series.ts, which explains their terms. */
#pragma once
#include "../../native/vector.h"

/* The terms a_0 to a_5 come first, b_0 to b_2 begin at TERM_B, and c_0 is at TERM_C. */
enum { TERM_B = 6, TERM_C = 9 };
typedef struct {
  Complex terms[TERMS];
} Series;

/* The sum of p_i q_(k-i) for all i. */
INLINE Complex convolved(const Complex *p, const Complex *q, int k) {
  Complex sum = times(p[0], q[k]);
  EACH_OF(i, k) sum = timesPlus(p[i + 1], q[k - 1 - i], sum);
  return sum;
}

INLINE Complex plus(Complex a, Complex b) { return (Complex){a.x + b.x, a.y + b.y}; }

INLINE Series multiplied(const Series *first, const Series *second) {
  const Complex *p = first->terms, *q = second->terms;
  Series out;
  EACH_OF(k, TERM_B) out.terms[k] = convolved(p, q, k);
  EACH_OF(k, TERM_C - TERM_B) out.terms[TERM_B + k] = plus(convolved(p, q + TERM_B, k), convolved(q, p + TERM_B, k));
  out.terms[TERM_C] = timesPlus(p[0], q[TERM_C], timesPlus(q[0], p[TERM_C], times(p[TERM_B], q[TERM_B])));
  return out;
}

/* The product of a series with itself, in half the multiplications. */
INLINE Series squared(const Series *series) {
  const Complex *p = series->terms, twice[3] = {plus(p[0], p[0]), plus(p[1], p[1]), plus(p[2], p[2])};
  Series out;
  EACH_OF(k, TERM_B) {
    Complex sum = times(k % 2 ? twice[k / 2] : p[k / 2], p[k - k / 2]);
    EACH_OF(i, k / 2) sum = timesPlus(twice[i], p[k - i], sum);
    out.terms[k] = sum;
  }
  EACH_OF(k, TERM_C - TERM_B) out.terms[TERM_B + k] = convolved(twice, p + TERM_B, k);
  out.terms[TERM_C] = timesPlus(twice[0], p[TERM_C], times(p[TERM_B], p[TERM_B]));
  return out;
}

INLINE void raiseSeries(Series *series, int power) {
  const Series base = *series;
  *series = squared(&base);
  for (int done = 2; done < power; done++) *series = multiplied(series, &base);
}

/* The value of a series, and its derivatives by t and by u. */
typedef struct {
  Complex z, byT, byU;
} Value;

/* It overwrites the terms. */
INLINE Value evaluateSeries(Complex *p, Complex t, Complex u) {
  const Complex c0u = times(p[TERM_C], u);
  p[TERM_B] = plus(p[TERM_B], c0u);
  EACH_OF(k, TERM_C - TERM_B) p[k] = timesPlus(p[TERM_B + k], u, p[k]);
  const Complex byU = timesPlus(timesPlus(p[TERM_B + 2], t, p[TERM_B + 1]), t, plus(p[TERM_B], c0u));
  Complex byT = p[TERM_B - 1], z = timesPlus(byT, t, p[TERM_B - 2]);
  EACH_OF(k, TERM_B - 2) byT = timesPlus(byT, t, z), z = timesPlus(z, t, p[TERM_B - 3 - k]);
  return (Value){z, byT, byU};
}
