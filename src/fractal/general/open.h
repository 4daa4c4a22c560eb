/* Opens the smallest lattices, by interpolating z (or δ) and its derivative at each sample: the twin of open.ts. */
#pragma once
#include "lattice.h"

/* For each column or row of the smallest lattice: each node's weight in the value there, and in the derivative. */
typedef struct {
  double values[5][LEAST_SIDE], slopes[5][LEAST_SIDE];
  int length;
} Weights;

/* Fills in the Lagrange weights for a span. They depend only on its length, so they are kept while that is the same. */
static void weigh(Weights *w, Span span) {
  if (w->length == span.last - span.first + 1) return;
  w->length = span.last - span.first + 1;
  for (int node = 0; node < 5; node++)
    for (int at = 0; at < LEAST_SIDE; at++) {
      const double u = (span.first + at - span.middle) / span.half;
      double value = 1, slope = 0;
      for (int other = 0; other < 5; other++) {
        if (other == node) continue;
        const double inverse = 1 / (POSITIONS[node] - POSITIONS[other]);
        slope = (slope * (u - POSITIONS[other]) + value) * inverse, value *= (u - POSITIONS[other]) * inverse;
      }
      w->values[node][at] = value, w->slopes[node][at] = slope / span.half;
    }
}

/* Interpolates the x or the y of z, and of its derivatives to the right and up, for all samples of a lattice. */
INLINE void interpolate(const double *nodes, const Weights *across, const Weights *down,
                        double out[3][LEAST_SIDE][LEAST_SIDE]) {
  double values[5][LEAST_SIDE] = {0}, slopes[5][LEAST_SIDE] = {0};
  for (int node = 0; node < NODES; node++)
    for (int at = 0; at < LEAST_SIDE; at++) {
      values[node / 5][at] += (nodes[node] - nodes[MIDDLE]) * across->values[node % 5][at];
      slopes[node / 5][at] += (nodes[node] - nodes[MIDDLE]) * across->slopes[node % 5][at];
    }
  for (int row = 0; row < LEAST_SIDE; row++)
    for (int at = 0; at < LEAST_SIDE; at++) {
      double value = 0, right = 0, up = 0;
      UNROLLED for (int node = 0; node < 5; node++) value += values[node][at] * down->values[node][row],
          right += slopes[node][at] * down->values[node][row], up -= values[node][at] * down->slopes[node][row];
      out[0][row][at] = nodes[MIDDLE] + value, out[1][row][at] = right, out[2][row][at] = up;
    }
}

/* Writes a record for each undecided sample of the lattices that have the least side. Returns the length of what it
 * wrote. */
static int openLattices(const Sheet *sheet, const double *lattices, int count, double *out) {
  const int width = sheet->field.width;
  Weights columns = {.length = 0}, rows = {.length = 0};
  double *next = out, x[3][LEAST_SIDE][LEAST_SIDE], y[3][LEAST_SIDE][LEAST_SIDE];
  for (const double *lattice = lattices; lattice < lattices + count * LATTICE; lattice += LATTICE) {
    if (lattice[BLOCK_SIDE] != LEAST_SIDE) continue;
    const int first = sampleOf(sheet, lattice);
    const Span across = spanOf(first % width, lattice, width),
               down = spanOf(first / width, lattice, sheet->field.height);
    /* Index 0 of `x` and `y` gets the value, 1 the derivative to the right, and 2 the derivative up. */
    weigh(&columns, across), weigh(&rows, down);
    interpolate(lattice + LATTICE_X, &columns, &rows, x), interpolate(lattice + LATTICE_Y, &columns, &rows, y);
    for (int j = 0; j < rows.length; j++)
      for (int i = 0; i < columns.length; i++) {
        const int sample = first + j * width + i;
        if (sheet->field.counts[sample] != 0) continue;
        const double record[SAMPLE] = {sample,
                                       lattice[RECORD_ITERATION],
                                       lattice[RECORD_PLACE],
                                       [SAMPLE_UPWARD] = x[2][j][i],
                                       y[2][j][i],
                                       lattice[RECORD_EXPONENT],
                                       [RECORD_TERMS] = x[0][j][i],
                                       y[0][j][i],
                                       x[1][j][i],
                                       y[1][j][i],
                                       [SAMPLE_STEEPEST] = ZERO_EXPONENT,
                                       [SAMPLE_BAR] = THICKET_LOG2};
        memcpy(next, record, sizeof record);
        /* A Julia sample that has taken no step starts from its exact position. */
        if (sheet->julia && lattice[RECORD_ITERATION] == 0) {
          const Spot start = offsetAt(sheet, across.first + i, down.first + j);
          next[RECORD_TERMS] = start.x, next[RECORD_TERMS + 1] = start.y, next[RECORD_EXPONENT] = sheet->unit;
          for (int part = 2; part < 6; part++) next[FIELD_OF(part)] = sheet->axes[part - 2];
        }
        /* A sample on the real axis stays on it, whatever the interpolation's error. */
        if (!sheet->perturbed && sheet->juliaIm == 0 && cAt(sheet, across.first + i, down.first + j).y == 0)
          next[RECORD_TERMS + 1] = 0;
        next += SAMPLE;
      }
  }
  return (int)(next - out);
}
