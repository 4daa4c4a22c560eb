/*
 * Repeats `colourSmooth` of smooth.ts, with `colourOf` of tint.ts, in single precision. It colours a run of samples in
 * several passes. These have no branches, so the compiler vectorises them.
 */
#pragma once
#include "../native/kernel.h"
#include "phase.h"

INLINE int32_t shade(int32_t colour, float distance, float distanceLog2, float facing, bool relief) {
  float clear = distance * distance / (distance * distance + (float)INK_WIDTH);
  float thicket = (float)INK_FLOOR + (float)THICKET_LIGHT * smoothstep(THICKET_FROM, THICKET_TO, distanceLog2);
  Lighting l = lightingOf(distance, smoothstep(FAR_FROM, FAR_TO, distanceLog2), facing, relief);
  l.light *= thicket + (1 - thicket) * clear;
  return lightColour(colour, l, 0, 0);
}

enum { RUN = 256 };

INLINE void colourRun(const Field *field, const Recipe *recipe, int first, int length, int32_t *restrict out,
                      bool relief) {
  const uint32_t *counts = field->counts + first;
  const float *fractions = field->fractions + first, *slopesX = field->slopesX + first,
              *slopesY = field->slopesY + first;
  const float sampleWidth = recipe->sampleWidth, offset = recipe->offset, density = recipe->density;
  const float halo = recipe->shaded ? HALO : 0;
  float distance[RUN], distanceLog2[RUN], facing[RUN];
  for (int i = 0; i < length; i++) {
    float x = slopesX[i] * sampleWidth, y = slopesY[i] * sampleWidth;
    distance[i] = sqrtf(x * x + y * y + 1e-30f);
    distanceLog2[i] = log2Of(distance[i]);
    float start = offset + halo * (1 - smoothstep(FAR_FROM, FAR_TO, distanceLog2[i]));
    facing[i] = relief ? facingOf(x, y, distance[i], (int32_t)counts[i] + fractions[i]) : 0;
    out[i] =
        (int32_t)((start + density * phaseOf(counts[i], fractions[i], distance[i])) * TABLE_SIZE) & (TABLE_SIZE - 1);
  }
  for (int i = 0; i < length; i++) out[i] = recipe->table[out[i]];
  if (recipe->shaded)
    for (int i = 0; i < length; i++) out[i] = shade(out[i], distance[i], distanceLog2[i], facing[i], relief);
  for (int i = 0; i < length; i++) out[i] = counts[i] == 0 ? 0 : out[i];
}

static void colourSmooth(const Field *field, const Recipe *recipe, int32_t *out) {
  for (int first = 0, samples = field->width * field->height; first < samples; first += RUN) {
    int length = samples - first < RUN ? samples - first : RUN;
    if (recipe->relief) colourRun(field, recipe, first, length, out + first, true);
    else colourRun(field, recipe, first, length, out + first, false);
  }
}
