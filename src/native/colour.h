/* The twin of ../color/smooth.ts, lighting.ts and phase.ts, in floats. The loops have no branches, so the compiler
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

INLINE float driftOf(float rise) { return (float)DRIFT_RATE * log2Of(1 + rise * rise / (DRIFT_KNEE * (rise + 0.5f))); }

/* For more than -64 turns. */
INLINE float waveOf(float turns) {
  float turn = turns + 64.5f;
  turn = turn - (int32_t)turn - 0.5f;
  return 16 * turn * (0.5f - fabsf(turn));
}

INLINE float fadeOf(float length, float distance) { return distance / (distance + (float)RIPPLE_FADE / length); }

/* A float cannot hold a high count and its fraction together, so whole turns are dropped in integers first. */
INLINE float ripple(uint32_t count, float fraction, uint32_t length, float distance) {
  return waveOf((count % length + fraction) * (1.f / length)) * fadeOf(length, distance);
}

INLINE float phaseOf(uint32_t count, float fraction, float distance) {
  fraction = atLeast(-(float)(int32_t)count, fraction - (float)LEAST_SMOOTH);
  return driftOf((int32_t)count + fraction) + (float)SHORT_HEIGHT * ripple(count, fraction, SHORT_LENGTH, distance) +
         (float)LONG_HEIGHT * ripple(count, fraction, LONG_LENGTH, distance);
}

INLINE float facingOf(float x, float y, float distance, float smooth) {
  return (y - x) * (float)M_SQRT1_2 / distance * smoothstep(0, 2, smooth - (float)LEAST_SMOOTH);
}

typedef struct {
  float light, glow, depth;
} Lighting;

INLINE Lighting lightingOf(float distance, float far, float facing, bool relief) {
  float resolved = distance / (distance + (float)GLOW_FADE);
  Lighting l = {1, (float)GLOW * (1 - far) * (1 - far) * resolved, (float)DEPTH * far};
  if (!relief) return l;
  float lit = atLeast(0, facing) * resolved, shadowed = atLeast(0, -facing) * resolved;
  return (Lighting){1 - (float)RELIEF_SHADOW * shadowed, l.glow + (float)RELIEF_GLOW * lit,
                    l.depth + (float)RELIEF_DEPTH * shadowed};
}

/* Lights all three channels, and adds a share of a second colour. */
INLINE int32_t lightColour(int32_t colour, Lighting l, int32_t second, float share) {
  /* A polynomial in the channel, with its coefficients worked out once. */
  float kept = l.light * (1 - l.glow), linear = kept * (1 - l.depth), quadratic = kept * l.depth * (1.f / 255),
        added = 255 * l.light * l.glow + 0.5f;
  int32_t lit = 0;
  UNROLLED for (int shift = 0; shift < 24; shift += 8) {
    float channel = colour >> shift & 255;
    lit |= (int32_t)(added + channel * (linear + channel * quadratic) + share * (second >> shift & 255)) << shift;
  }
  return lit;
}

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
