/* The twin of ../color/smooth.ts and phase.ts, in floats. The loops have no branches, so the compiler
 * vectorises them as they stand. */
#pragma once
#include "kernel.h"
#include "vector.h"
#include <string.h>

INLINE float atLeast(float least, float value) { return value > least ? value : least; }

INLINE float smoothstep(float from, float to, float value) {
  float t = atLeast(0, (value - from) * (1 / (to - from)));
  t = t < 1 ? t : 1;
  return t * t * (3 - 2 * t);
}

/* As `logarithm` in vector.h. */
INLINE float log2Of(float value) {
  int32_t bits;
  memcpy(&bits, &value, sizeof bits);
  int32_t exponent = (bits - 0x3f3504f3) >> 23;
  bits -= exponent * (1 << 23);
  memcpy(&value, &bits, sizeof bits);
  float s = (value - 1) / (value + 1), ss = s * s;
  return exponent + (float)(2 * M_LOG2E) * s * (1 + ss * (1.f / 3 + ss * (1.f / 5 + ss * (1.f / 7))));
}

/* A float cannot hold a high count and its fraction together, so whole turns are dropped in integers first. */
INLINE float ripple(uint32_t count, float fraction, uint32_t length, float height, float distance) {
  float turn = (count % length + fraction) * (1.f / length) + 64.5f;
  turn = turn - (int32_t)turn - 0.5f;
  return 16 * height * turn * (0.5f - fabsf(turn)) * distance / (distance + (float)RIPPLE_FADE / length);
}

INLINE float phaseOf(uint32_t count, float fraction, float distance) {
  fraction = atLeast(-(float)(int32_t)count, fraction - (float)LEAST_SMOOTH);
  float rise = (int32_t)count + fraction;
  float drift = (float)DRIFT_RATE * log2Of(1 + rise * rise / (DRIFT_KNEE * (rise + 0.5f)));
  return drift + ripple(count, fraction, SHORT_LENGTH, SHORT_HEIGHT, distance) +
         ripple(count, fraction, LONG_LENGTH, LONG_HEIGHT, distance);
}

INLINE int32_t shade(int32_t colour, float distance, float distanceLog2, float facing, bool relief) {
  float far = smoothstep(FAR_FROM, FAR_TO, distanceLog2);
  float clear = distance * distance / (distance * distance + (float)INK_WIDTH),
        resolved = distance / (distance + (float)GLOW_FADE);
  float thicket = (float)INK_FLOOR + (float)THICKET_LIGHT * smoothstep(THICKET_FROM, THICKET_TO, distanceLog2);
  float light = thicket + (1 - thicket) * clear, glow = (float)GLOW * (1 - far) * (1 - far) * resolved,
        depth = (float)DEPTH * far;
  if (relief) {
    float lit = atLeast(0, facing) * resolved, shadowed = atLeast(0, -facing) * resolved;
    light *= 1 - (float)RELIEF_SHADOW * shadowed, glow += (float)RELIEF_GLOW * lit;
    depth += (float)RELIEF_DEPTH * shadowed;
  }
  /* The same polynomial in the channel, with its coefficients worked out once. */
  float kept = light * (1 - glow), linear = kept * (1 - depth), quadratic = kept * depth * (1.f / 255),
        added = 255 * light * glow + 0.5f;
  int32_t shaded = 0;
  UNROLLED for (int shift = 0; shift < 24; shift += 8) {
    float channel = colour >> shift & 255;
    shaded |= (int32_t)(added + channel * (linear + channel * quadratic)) << shift;
  }
  return shaded;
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
    facing[i] = relief ? (y - x) * (float)M_SQRT1_2 / distance[i] *
                             smoothstep(0, 2, (int32_t)counts[i] + fractions[i] - (float)LEAST_SMOOTH)
                       : 0;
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
