/*
 * Repeats `colourStructure` of structure.ts, with `colourOf` of tint.ts, in single precision. Like smooth.h, it colours
 * a run of samples in several passes that the compiler vectorises.
 */
#pragma once
#include "smooth.h"

/*
 * The terms of `structurePhaseOf` for a run of samples. A float cannot hold a high count and its fraction together, so
 * each resolving count is also split into `whole` and `fraction`.
 */
typedef struct {
  uint32_t whole[RUN];
  float fraction[RUN], rise[RUN], calm[RUN], phase[RUN];
} Phases;

/* Adds one ripple to the phases of a run. A swell is a long ripple that fades in as the count grows (see look.ts). */
INLINE void addRipple(Phases *restrict p, int samples, double length, float height, bool isSwell) {
  const uint32_t periodsPerStep = (uint32_t)(0x1p32 / length + 0.5);
  const float perStep = 1 / length;
  for (int i = 0; i < samples; i++) {
    float periods = (int32_t)(p->whole[i] * periodsPerStep) * 0x1p-32f + p->fraction[i] * perStep;
    float onset = isSwell ? atLeast(0, -atLeast(-1, 0.25f - perStep / (float)SWELL_ONSET * p->rise[i])) : 1;
    p->phase[i] += waveOf(periods) * height * fadeOf(length, p->calm[i]) * onset;
  }
}

INLINE int32_t mixed(int32_t from, int32_t to, float share) {
  const uint32_t part = (int32_t)(256 * share);
#define MIX(mask) (((from & mask) * (256 - part) + (to & mask) * part) >> 8 & mask)
  return MIX(0xff00ffu) | MIX(0xff00u);
#undef MIX
}

typedef struct {
  float thicketDistance, width, soot;
} Ink;

INLINE int32_t shadeThicket(int32_t colour, int32_t shadow, float distance, float distanceLog2, float far, float facing,
                            float pace, bool relief, Ink ink) {
  float clearance = atLeast(0, distance - ink.thicketDistance);
  float clear = clearance * clearance / (clearance * clearance + ink.width);
  float thick = smoothstep(THICK_FROM, THICK_TO, log2Of(pace + 1)),
        lit = clear + (1 - clear) * thick * (shadow >> 24) * (1.f / WHOLE_LIGHT);
  Lighting l = lightingOf(distance, far, facing, relief);
  l.light *= lit, l.glow *= clear;
  float clean = 1 - ink.soot * (1 - thick) * smoothstep(SOOT_FROM, SOOT_TO, distanceLog2);
  return lightColour(colour, l, shadow, clean * (1 - lit) * (1 - (float)THIN_INK * (1 - thick)));
}

INLINE void colourStructureRun(const Field *field, const Recipe *recipe, int first, int length, int32_t *restrict out,
                               bool relief) {
  const uint32_t *counts = field->counts + first;
  const float *fractions = field->fractions + first, *paces = field->paces + first;
  const float *slopesX = field->slopesX + first, *slopesY = field->slopesY + first;
  const float sampleWidth = recipe->sampleWidth, offset = recipe->offset, density = recipe->density;
  const float halo = recipe->shaded ? HALO : 0;
  const Ink ink = recipe->hasFineInk ? (Ink){0, FINE_INK_WIDTH, SOOT} : (Ink){THICKET_DISTANCE, INK_WIDTH, 0};
  float distance[RUN], distanceLog2[RUN], far[RUN], facing[RUN];
  int32_t lights[RUN], shadows[RUN];
  Phases p;
  uint32_t highest = 0;
  for (int i = 0; i < length; i++) highest = counts[i] > highest ? counts[i] : highest;
  if (highest == 0) {
    memset(out, 0, length * sizeof *out);
    return;
  }
  for (int i = 0; i < length; i++) {
    float x = slopesX[i] * sampleWidth, y = slopesY[i] * sampleWidth;
    distance[i] = sqrtf(x * x + y * y + 1e-30f);
    distanceLog2[i] = log2Of(distance[i]), far[i] = smoothstep(FAR_FROM, FAR_TO, distanceLog2[i]);
    float fraction = atLeast(-(float)(int32_t)counts[i], fractions[i] - (float)LEAST_SMOOTH);
    p.whole[i] = counts[i] + (uint32_t)(int32_t)fraction, p.fraction[i] = fraction - (int32_t)fraction;
    p.rise[i] = atLeast(0, (int32_t)p.whole[i] + p.fraction[i]);
    p.calm[i] = distance[i] + (float)THICKET_CALM / (paces[i] + 2), p.phase[i] = driftOf(p.rise[i]);
    facing[i] = relief ? facingOf(x, y, distance[i], p.rise[i] + (float)LEAST_SMOOTH) : 0;
  }
  addRipple(&p, length, SHORT_LENGTH, SHORT_HEIGHT, false);
  addRipple(&p, length, LONG_LENGTH, LONG_HEIGHT, false);
  double swell = SWELL_LENGTH;
  for (int at = 0; at < SWELLS && SWELL_ONSET * swell < 4. * highest + 1024; at++, swell *= SWELL_RATIO)
    addRipple(&p, length, swell, SWELL_HEIGHT, true);
  for (int i = 0; i < length; i++) {
    float position = offset + halo * (1 - far[i]) + density * p.phase[i];
    out[i] = (int32_t)(position * TABLE_SIZE) & (TABLE_SIZE - 1);
  }
  for (int i = 0; i < length; i++)
    lights[i] = recipe->lights[out[i]], shadows[i] = recipe->shadows[out[i]], out[i] = recipe->table[out[i]];
  if (recipe->shaded)
    for (int i = 0; i < length; i++)
      out[i] = shadeThicket(mixed(lights[i], out[i], far[i]), shadows[i], distance[i], distanceLog2[i], far[i],
                            facing[i], paces[i] - atLeast(-MOST_CROWDING, (float)-CROWDING * p.rise[i]), relief, ink);
  for (int i = 0; i < length; i++) out[i] = counts[i] == 0 ? 0 : out[i];
}

static void colourStructure(const Field *field, const Recipe *recipe, int32_t *out) {
  for (int first = 0, samples = field->width * field->height; first < samples; first += RUN) {
    int length = samples - first < RUN ? samples - first : RUN;
    if (recipe->relief) colourStructureRun(field, recipe, first, length, out + first, true);
    else colourStructureRun(field, recipe, first, length, out + first, false);
  }
}
