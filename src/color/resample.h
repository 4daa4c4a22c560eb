/* Repeats `resample` of resample.ts, with the loops over the taps unrolled and a pixel's channels in one vector. */
#pragma once
#include "../native/kernel.h"
#include "../native/vector.h"

/* A pixel's three channels. The fourth element overlaps the next pixel, and its result is not used. */
typedef float Channels __attribute__((vector_size(16), aligned(4), may_alias));

INLINE void spreadRows(const uint8_t *restrict first, size_t stride, const float *weights, int taps,
                       float *restrict line, int length) {
  for (int at = 0; at < length; at++) {
    float mean = 0;
    UNROLLED for (int tap = 0; tap < taps; tap++) mean += weights[tap] * first[tap * stride + at];
    line[at] = mean;
  }
}

INLINE void spreadColumns(const float *restrict line, const Spread *columns, int taps, float *restrict means,
                          int width) {
  const int32_t *firsts = columns->firsts;
  const float *weights = columns->weights;
  for (int column = 0; column < width; column++) {
    Channels mean = {0};
    UNROLLED for (int tap = 0; tap < taps; tap++) mean +=
        weights[column * taps + tap] * *(const Channels *)(line + 3 * (firsts[column] + tap));
    *(Channels *)(means + 3 * column) = mean;
  }
}

/* `scratch` needs room for one row of `source` and one of `out`, plus one float after each. */
static void resample(const Raster *source, const Mapping *mapping, const Raster *out, float *scratch) {
  const Spread *columns = &mapping->columns, *rows = &mapping->rows;
  const size_t stride = 3 * (size_t)source->width;
  const int from = 3 * columns->firsts[0], length = 3 * (columns->firsts[out->width - 1] + columns->taps) - from;
  const int bytes = 3 * out->width;
  const float opacity = mapping->opacity;
  float *line = scratch, *restrict means = scratch + stride + 1;
  for (int row = 0; row < out->height; row++) {
    const uint8_t *first = source->pixels + rows->firsts[row] * stride + from;
    const float *weights = rows->weights + (size_t)row * rows->taps;
    /* With a constant count the taps are unrolled, and the loop around them is vectorised. */
#define CASE(taps)                                                                                                     \
  case taps:                                                                                                           \
    spreadRows(first, stride, weights, taps, line + from, length);                                                     \
    break;
    switch (rows->taps) { CASE(1) CASE(2) CASE(3) CASE(4) CASE(5) CASE(MOST_TAPS) }
#undef CASE
    if (columns->taps == 3) spreadColumns(line, columns, 3, means, out->width);
    else if (columns->taps == 4) spreadColumns(line, columns, 4, means, out->width);
    else spreadColumns(line, columns, columns->taps, means, out->width);
    uint8_t *restrict pixels = out->pixels + (size_t)row * bytes;
    for (int at = 0; at < bytes; at++)
      pixels[at] = (uint8_t)(int)(pixels[at] + (means[at] - pixels[at]) * opacity + 0.5f);
  }
}
