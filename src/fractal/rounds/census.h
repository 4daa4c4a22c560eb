/* Counts a sheet's samples after a round: the undecided, the escaped, the outline (those that have not escaped but lie
 * beside one that has) and the patches (undecided ones whose four neighbours are undecided too). This is the twin of
 * census.ts. It works a row at a time, so that the compiler vectorises it. */
#pragma once
#include "../../native/kernel.h"
#include "../../native/vector.h"

/* The bits of a sample's state. An undecided sample has neither. */
enum { HAS_ESCAPED = 1, PROVEN = 2 };

/* Writes the state of each sample of a row, from index 1 on. The first and the last are repeated beyond its ends. */
INLINE void classify(const Field *field, int row, uint32_t until, uint8_t *restrict states) {
  const int width = field->width;
  const uint32_t *counts = field->counts + width * (row < 0 ? 0 : row < field->height ? row : field->height - 1);
  /* `count - 1 < until` tests 1 <= count <= until: the count 0 of an undecided sample wraps round to the largest
   * number. */
  for (int column = 0; column < width; column++)
    states[column + 1] = (counts[column] - 1 < until) * HAS_ESCAPED | (counts[column] == INSIDE) * PROVEN;
  states[0] = states[1], states[width + 1] = states[width];
}

/* Returns the counts as of the iteration `until`, and writes the samples of the patches into `listed`. */
static Census takeCensus(const Sheet *sheet, double until, int32_t *listed) {
  const int width = sheet->field.width;
  uint8_t rows[3][LONGEST_SIDE + 2], isInPatch[LONGEST_SIDE];
  Census census = {0};
  /* `rows` is a ring that holds the states of three neighbouring rows. */
  for (int row = -1; row < 1; row++) classify(&sheet->field, row, (uint32_t)until, rows[row + 1]);
  for (int row = 0; row < sheet->field.height; row++) {
    classify(&sheet->field, row + 1, (uint32_t)until, rows[(row + 2) % 3]);
    const uint8_t *up = rows[row % 3] + 1, *own = rows[(row + 1) % 3] + 1, *down = rows[(row + 2) % 3] + 1;
    uint16_t undecided = 0, escaped = 0, outline = 0, patches = 0;
    for (int column = 0; column < width; column++) {
      uint8_t around = own[column - 1] | own[column + 1] | up[column] | down[column];
      undecided += own[column] == 0, escaped += own[column] & HAS_ESCAPED,
          outline += around & ~own[column] & HAS_ESCAPED;
      patches += isInPatch[column] = (around | own[column]) == 0;
    }
    census.undecided += undecided, census.escaped += escaped, census.outline += outline;
    /* Each sample is written without a branch, and is overwritten by the next unless it is in a patch. */
    for (int column = 0; patches > 0 && column < width; column++)
      listed[census.patches] = row * width + column, census.patches += isInPatch[column];
  }
  return census;
}
