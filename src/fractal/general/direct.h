/* The direct loop of the general method: the twin of direct.ts and step.ts.
 *
 *   w = fold(z),  z <- fold(w^p) + c,  d <- fold(p w^(p-1) fold(d)) + addend
 *
 * d is the derivative of z, a matrix with the columns `right` and `up`, and the addend is that of c. Neighbouring
 * samples take their steps together, one in each lane. A lane that escapes keeps the state that it had before that
 * batch, and its count is found afterwards. Samples that need no matrix go to rounds/lanes.h. */
#pragma once
#include "../rounds/lanes.h"

/* z or δ, and its derivatives per sample to the right and per sample up. */
typedef struct {
  Complex z, right, up;
} MatrixState;

#define EACH_PART(part) UNROLLED for (int part = 0; part < 6; part++)
#define PART(state, part) (((Vector *)&(state))[part])
#define FIELD_OF(part) ((part) < 4 ? RECORD_TERMS + (part) : SAMPLE_UPWARD + (part)-4)

INLINE Vector steepnessOf(MatrixState s) { return (normOf(s.right) + normOf(s.up)) * 0.5; }

INLINE MatrixState chooseState(Mask mask, MatrixState yes, MatrixState no) {
  EACH_PART(part) PART(no, part) = choose(mask, PART(yes, part), PART(no, part));
  return no;
}

/* One column of the derivative after a step, without the addend. `factor` is p w^(p-1). */
INLINE Complex multiplyColumn(Complex d, Signs signs, Complex factor) {
  d = times(factor, (Complex){flipped(d.x, signs.x), flipped(d.y, signs.y)});
  return (Complex){flipped(d.x, signs.re), flipped(d.y, signs.im)};
}

/* One field of each record. Lanes beyond `count` repeat the first record, so that they hold harmless numbers. */
INLINE Vector gather(double *const *records, int count, int field) {
  Vector v;
  UNROLLED for (int lane = 0; lane < LANES; lane++) v[lane] = records[lane < count ? lane : 0][field];
  return v;
}

INLINE MatrixState loadMatrixState(double *const *records, int count, Resolving *r) {
  MatrixState s;
  EACH_PART(part) PART(s, part) = gather(records, count, FIELD_OF(part));
  *r = (Resolving){gather(records, count, SAMPLE_SHARE),
                   gather(records, count, SAMPLE_LAG),
                   gather(records, count, SAMPLE_SQUARED_LAG),
                   gather(records, count, SAMPLE_STEEPEST),
                   gather(records, count, SAMPLE_BAR),
                   all(ZERO_EXPONENT),
                   (Bits){0} + NO_PEAK};
  return s;
}

INLINE void storeMatrixState(const MatrixState *s, const Resolving *r, int lane, double *record) {
  EACH_PART(part) record[FIELD_OF(part)] = LANE(&PART(*s, part), lane);
  storeResolving(r, lane, record);
}

/* What a step adds to each lane's state: c and its derivatives. With `isInUnits` it is δc, in the sheet's units. */
INLINE MatrixState addendOfLanes(const Sheet *sheet, double *const *records, int count, bool isInUnits) {
  const Vector scale = all(isInUnits ? 1 : sheet->scale);
  MatrixState addend = {.right = scaled(allAt(sheet->axes), scale), .up = scaled(allAt(sheet->axes + 2), scale)};
  for (int lane = 0; lane < LANES; lane++) {
    const uint32_t sample = sampleOf(sheet, records[lane < count ? lane : 0]), width = sheet->field.width;
    const Spot c = (isInUnits ? offsetAt : cAt)(sheet, sample % width, sample / width);
    addend.z.x[lane] = c.x, addend.z.y[lane] = c.y;
  }
  return addend;
}

/* Whether a sample is undecided, and has yet to reach `until` or to finish its escape. */
INLINE bool isDueFor(const Sheet *sheet, const double *record, double until) {
  return (record[RECORD_ITERATION] < until || record[SAMPLE_CROSSING] > 0) &&
         sheet->field.counts[sampleOf(sheet, record)] == 0;
}

INLINE MatrixState stepDirect(const Sheet *sheet, int power, MatrixState s, const MatrixState *addend) {
  const Raised r = raised(sheet->formula, power, s.z);
  const Complex factor = scaled(r.lower, all(power));
  s = (MatrixState){r.top, multiplyColumn(s.right, r.signs, factor), multiplyColumn(s.up, r.signs, factor)};
  EACH_PART(part) PART(s, part) += PART(*addend, part);
  return s;
}

INLINE Mask isInCircle(const Sheet *sheet, Complex z) {
  return isWithin(sheet, (State){.x = z.x, .y = z.y}, sheet->testsEachStep);
}

/* Finds the count of each lane in `lanes`, and hands it on to be settled, as a state of z² + c that has the same smooth
 * count and slope. */
static void leaveAsEscapees(const Sheet *sheet, double *const *records, Lanes lanes, MatrixState s,
                            const MatrixState *addend, Vector start, Vector count, const Resolving *r,
                            Escapees *escapees) {
  /* Step on to SMOOTH_RADIUS or twice the escape radius, and note the count on the way. `far` is a |z|². */
  const double twice = 4 * sheet->radius * sheet->radius;
  const Vector far = all(twice > SMOOTH_RADIUS * SMOOTH_RADIUS ? twice : SMOOTH_RADIUS * SMOOTH_RADIUS);
  Vector iteration = start;
  Mask going = maskOf(lanes) & (atMost(normOf(s.z), far) | atMost(count, all(0)));
  for (int steps = 0; steps < SETTLING_STEPS + CHECK_STEPS && lanesOf(going); steps++) {
    s = chooseState(going, stepDirect(sheet, sheet->formula.power, s, addend), s);
    iteration = choose(going, iteration + 1, iteration);
    count = choose(going & atMost(count, all(0)) & ~isInCircle(sheet, s.z), iteration, count);
    going &= atMost(normOf(s.z), far);
  }
  /* Make up the complex d that gives ln|z| the same gradient, and the iteration that gives power 2 the same smooth
   * count. */
  const Vector size = normOf(s.z), inverse = 1 / size;
  const Vector right = mulAdd(s.z.x, s.right.x, s.z.y * s.right.y) * inverse,
               up = mulAdd(s.z.x, s.up.x, s.z.y * s.up.y) * inverse;
  const Complex d =
      sheet->scalarFrom < 1 ? (Complex){rootOf(steepnessOf(s)), all(0)} : times(s.z, (Complex){right, -up});
  iteration += logarithm(logarithm(size) * 0.5) * (1 - 1 / logarithm(all(sheet->formula.power)));
  EACH_LANE(lane, lanes) {
    Escapee one = {s.z.x[lane], s.z.y[lane], d.x[lane], d.y[lane], 0, 0, iteration[lane], count[lane]};
    /* A lane that never got far out is given a point whose smooth count is its count: 1 - log2 log2 2^32 = -4. */
    if (lanesOf(going) >> lane & 1) one = (Escapee){.x = 0x1p32, .iteration = one.count + 4, .count = one.count};
    addEscapee(sheet, escapees, records[lane], one, r, lane, start[lane] - one.iteration);
  }
}

enum { GENERAL_CHAINS = 2 };

/* Advances up to GENERAL_CHAINS vectors of samples in batches of CHECK_STEPS. Returns the steps spent. */
INLINE double advanceTogether(const Sheet *sheet, double **records, int count, double until, double fuel, int power,
                              Escapees *escapees) {
  MatrixState s[GENERAL_CHAINS], addend[GENERAL_CHAINS];
  Resolving r[GENERAL_CHAINS];
  Complex saved[GENERAL_CHAINS];
  Vector iteration[GENERAL_CHAINS], crossing[GENERAL_CHAINS];
  Mask live[GENERAL_CHAINS], escaped[GENERAL_CHAINS];
  /* Load the lanes. A sample that has a crossing escaped in the perturbed loop. */
  EACH_CHAIN(k, GENERAL_CHAINS) {
    const int own = count - k * LANES < 0 ? 0 : count - k * LANES < LANES ? count - k * LANES : LANES;
    double **mine = records + (own > 0 ? k * LANES : 0);
    s[k] = loadMatrixState(mine, own, r + k), saved[k] = s[k].z;
    r[k].recent = slopeLog2Of(sheet, biasedLog2(steepnessOf(s[k])), LOG2_BIAS);
    addend[k] = sheet->julia ? (MatrixState){.z = {all(sheet->juliaRe), all(sheet->juliaIm)}}
                             : addendOfLanes(sheet, mine, own, false);
    iteration[k] = gather(mine, own, RECORD_ITERATION), crossing[k] = gather(mine, own, SAMPLE_CROSSING);
    live[k] = maskOf(firstLanes(own)) & atMost(crossing[k], all(0)), escaped[k] = maskOf(firstLanes(own)) & ~live[k];
  }
  double spent = 0;
  for (Lanes alive; (alive = inChain(live[0], 0) | inChain(live[1], 1)) && spent < fuel;) {
    /* Take a batch of steps. */
    MatrixState next[GENERAL_CHAINS];
    Mask within[GENERAL_CHAINS];
    EACH_CHAIN(k, GENERAL_CHAINS) next[k] = s[k], within[k] = live[k];
    for (int step = 1; step <= CHECK_STEPS; step++)
      EACH_CHAIN(k, GENERAL_CHAINS) {
        next[k] = stepDirect(sheet, power, next[k], addend + k);
        if (sheet->thresholds.isEachStep) notePeak(r + k, normOf(next[k].z), steepnessOf(next[k]));
        if (sheet->testsEachStep || step == CHECK_STEPS) within[k] &= isInCircle(sheet, next[k].z);
      }
    spent += CHECK_STEPS * __builtin_popcountll(alive);
    /* Keep the batch for the lanes that stayed within the circle, and check them. The `shallow` lanes are those whose
     * derivative is still too small to become scalar. Once there are none, the scalar loop takes over. */
    Lanes shallow = 0;
    EACH_CHAIN(k, GENERAL_CHAINS) {
      escaped[k] |= live[k] & ~within[k], live[k] = within[k];
      s[k] = chooseState(live[k], next[k], s[k]);
      const Vector steps = choose(live[k], all(CHECK_STEPS), all(0));
      iteration[k] += steps;
      if (sheet->isPicture) {
        passStepsOf(r + k, steps);
        updateResolving(r + k, sheet, live[k], biasedLog2(normOf(s[k].z)), biasedLog2(steepnessOf(s[k])), LOG2_BIAS);
        const Mask stopped = live[k] & endsInThicket(r + k, sheet);
        EACH_LANE(lane, lanesOf(stopped))
          stopInThicket(sheet, sampleOf(sheet, records[k * LANES + lane]), r + k, lane, iteration[k][lane]);
        live[k] &= ~stopped;
      }
      /* A lane that is back where this call began is in a cycle. */
      const Mask caught = live[k] & atMost(boundOf((Complex){s[k].z.x - saved[k].x, s[k].z.y - saved[k].y}),
                                           all(sheet->cycleTolerance));
      EACH_LANE(lane, lanesOf(caught)) sheet->field.counts[sampleOf(sheet, records[k * LANES + lane])] = INSIDE;
      live[k] &= ~caught & ~atMost(all(until), iteration[k]);
      shallow |= lanesOf(live[k] & ~atMost(all(sheet->scalarFrom), steepnessOf(s[k])));
    }
    if (!shallow && sheet->scalarFrom < INFINITY) break;
  }
  /* Write the lanes back, or hand them on to be settled. */
  EACH_CHAIN(k, GENERAL_CHAINS) {
    EACH_LANE(lane, firstLanes(count) >> k * LANES & firstLanes(LANES) & ~lanesOf(escaped[k])) {
      storeMatrixState(s + k, r + k, lane, records[k * LANES + lane]);
      records[k * LANES + lane][RECORD_ITERATION] = iteration[k][lane];
    }
    if (lanesOf(escaped[k]))
      leaveAsEscapees(sheet, records + k * LANES, lanesOf(escaped[k]), s[k], addend + k, iteration[k], crossing[k],
                      r + k, escapees);
  }
  return spent;
}

/* Whether a sample needs this file's loop, with its whole derivative. All others go to `advanceLanes`. */
INLINE bool needsMatrix(const Sheet *sheet, const double *record) {
  if (sheet->testsEachStep || record[SAMPLE_CROSSING] > 0) return true;
  return sheet->slopes && (sheet->scalarFrom == INFINITY || steepnessIn(record, SCALAR(2)) < sheet->scalarFrom);
}

/* Advances a chunk's direct samples. Returns the steps spent. */
static double advanceGeneralDirect(const Sheet *given, const Chunk *chunk) {
  const Sheet own = *given, *sheet = &own;
  Escapees escapees = {0};
  double spent = 0;
  /* First the samples that need the matrix. */
  for (int next = 0; next < chunk->count && spent < chunk->fuel;) {
    double *records[GENERAL_CHAINS * LANES];
    int count = 0;
    for (; next < chunk->count && count < GENERAL_CHAINS * LANES; next++) {
      double *record = chunk->records + (size_t)next * SAMPLE;
      if (record[RECORD_PLACE] == DIRECT && isDueFor(sheet, record, chunk->until) && needsMatrix(sheet, record))
        records[count++] = record;
    }
    if (count == 0) break;
#define ADVANCE(power) advanceTogether(sheet, records, count, chunk->until, chunk->fuel, power, &escapees)
    spent += own.formula.power == 2 ? ADVANCE(2) : ADVANCE(own.formula.power);
#undef ADVANCE
  }
  if (escapees.length > 0) settle(sheet, &escapees, firstLanes(escapees.length));
  /* Then the others, with a scalar derivative or with none. */
  if (spent >= chunk->fuel || own.testsEachStep) return spent;
#define ADVANCE(KIND)                                                                                                  \
  (own.formula.power == 2   ? advanceLanes(sheet, chunk, KIND(2))                                                      \
   : own.formula.power == 3 ? advanceLanes(sheet, chunk, KIND(3))                                                      \
                            : advanceLanes(sheet, chunk, KIND(own.formula.power)))
#define PLAIN(p) ((Kind){.chains = CHAINS, .power = p})
  return spent + (!own.slopes ? ADVANCE(PLAIN) : own.scalarFrom < INFINITY ? ADVANCE(SCALAR) : 0);
#undef PLAIN
#undef ADVANCE
}
