/* Repeats phase.ts in single precision, as inline functions that the compiler can vectorise. */
#pragma once
#include "lighting.h"

INLINE float driftOf(float rise) { return (float)DRIFT_RATE * log2Of(1 + rise * rise / (DRIFT_KNEE * (rise + 0.5f))); }

/* Rounds by truncation, so `periods` has to be above -64. */
INLINE float waveOf(float periods) {
  float part = periods + 64.5f;
  part = part - (int32_t)part - 0.5f;
  return 16 * part * (0.5f - fabsf(part));
}

INLINE float fadeOf(float length, float distance) { return distance / (distance + (float)RIPPLE_FADE / length); }

/* A float cannot hold a high count and its fraction together, so whole periods are first dropped in integers. */
INLINE float ripple(uint32_t count, float fraction, uint32_t length, float distance) {
  return waveOf((count % length + fraction) * (1.f / length)) * fadeOf(length, distance);
}

INLINE float phaseOf(uint32_t count, float fraction, float distance) {
  fraction = atLeast(-(float)(int32_t)count, fraction - (float)LEAST_SMOOTH);
  return driftOf((int32_t)count + fraction) + (float)SHORT_HEIGHT * ripple(count, fraction, SHORT_LENGTH, distance) +
         (float)LONG_HEIGHT * ripple(count, fraction, LONG_LENGTH, distance);
}
