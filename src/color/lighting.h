/* Repeats lighting.ts in single precision, as inline functions that the compiler can vectorise. */
#pragma once
#include "../native/vector.h"
#include <stdbool.h>
#include <string.h>

INLINE float atLeast(float least, float value) { return value > least ? value : least; }

INLINE float smoothstep(float from, float to, float value) {
  float t = atLeast(0, (value - from) * (1 / (to - from)));
  t = t < 1 ? t : 1;
  return t * t * (3 - 2 * t);
}

/* log2 by the same series as `logarithm` in vector.h. A call to libm would keep the loops from being vectorised. */
INLINE float log2Of(float value) {
  int32_t bits;
  memcpy(&bits, &value, sizeof bits);
  int32_t exponent = (bits - 0x3f3504f3) >> 23;
  bits -= exponent * (1 << 23);
  memcpy(&value, &bits, sizeof bits);
  float s = (value - 1) / (value + 1), ss = s * s;
  return exponent + (float)(2 * M_LOG2E) * s * (1 + ss * (1.f / 3 + ss * (1.f / 5 + ss * (1.f / 7))));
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

/* Applies `lightChannel` to all three channels, and adds a share of a second colour. */
INLINE int32_t lightColour(int32_t colour, Lighting l, int32_t second, float share) {
  /* The lit channel is a quadratic in the unlit one, with the same coefficients for all three. */
  float kept = l.light * (1 - l.glow), linear = kept * (1 - l.depth), quadratic = kept * l.depth * (1.f / 255),
        added = 255 * l.light * l.glow + 0.5f;
  int32_t lit = 0;
  UNROLLED for (int shift = 0; shift < 24; shift += 8) {
    float channel = colour >> shift & 255;
    lit |= (int32_t)(added + channel * (linear + channel * quadratic) + share * (second >> shift & 255)) << shift;
  }
  return lit;
}
