/* The twin of `keepUndecided` and `isDecided` in records.ts. */
#pragma once
#include "../../native/kernel.h"
#include "../../native/vector.h"
#include <string.h>

INLINE int lesser(int a, int b) { return a < b ? a : b; }

/* Whether all samples of a square are decided. */
INLINE bool isDecided(const Field *field, int left, int top, int side) {
  for (int row = top; row < lesser(field->height, top + side); row++)
    for (int column = left; column < lesser(field->width, left + side); column++)
      if (field->counts[row * field->width + column] == 0) return false;
  return true;
}

/* Copies the records that have undecided samples. Each has `size` numbers. Returns the length of what it wrote. */
static int keepUndecided(const Sheet *sheet, const double *records, int count, int size, bool isBlock, double *out) {
  const Field *field = &sheet->field;
  double *next = out;
  for (const double *record = records; record < records + count * size; record += size) {
    const int sample = sampleOf(sheet, record);
    const bool hasSide = isBlock && record[BLOCK_SIDE] >= 1 && record[BLOCK_SIDE] <= SPLIT * LONGEST_SIDE;
    if (hasSide ? isDecided(field, sample % field->width, sample / field->width, (int)record[BLOCK_SIDE])
                : field->counts[sample] != 0)
      continue;
    if (next != record)
      size == SAMPLE ? memmove(next, record, SAMPLE * sizeof *next) : memmove(next, record, size * sizeof *next);
    next += size;
  }
  return (int)(next - out);
}
