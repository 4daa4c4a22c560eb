/* The loop for samples near a minibrot, where the reference orbit is one period long and a single jump covers it:
 *
 *   z <- A z² + (Z + B δc),  d <- 2 A z d + B pitch
 *
 * A and B are those of the jump, Z is the orbit's last point, and d is the derivative of z per sample.
 *
 * This file has no twin. It speeds up `walkSample` in perturbed.ts by doing the jump and the rebasing after it in one
 * formula, period after period, with no test for escape in between. */
#pragma once
#include "packet.h"

/* Whether the first jump spans the whole orbit, and ends so near to 0 that no sample can escape or go direct there. */
INLINE bool isPeriodic(const Orbit *orbit, const Packet *p) {
  const double *whole = orbit->table, *end = rowAt(orbit, orbit->last);
  bool endsNearZero = end[ROW_FINE] < 0 || fabs(end[ROW_X]) + fabs(end[ROW_Y]) < 0x1p-24;
  return whole[ROW_END] == orbit->last && endsNearZero && p->dcReach < whole[ROW_DC_REACH];
}

/* Checks these lanes for a thicket at the end of a period, where δ is z. Returns the lanes that it has stopped. */
INLINE Lanes checkAfterPeriod(const Sheet *sheet, Packet *p, Lanes due) {
  Lanes stopped = 0;
  EACH_CHAIN(k, CHAINS) {
    const Delta *delta = p->delta + k;
    Vector slopeLog2 = mulAdd(all(0.5), roughLog2(normOf(delta->terms[1])), delta->exponent);
    Vector size = mulAdd(all(2), delta->exponent, roughLog2(normOf(delta->terms[0])));
    stopped |= inChain(checkPacket(sheet, p->resolving + k, maskOf(due >> (k * LANES)), size, slopeLog2), k);
  }
  stop(sheet, p, stopped & due);
  return stopped & due;
}

/* Takes a packet through one period after another. A lane stands still once the jump is no longer valid for it. */
INLINE void runPeriods(Pass *pass, Packet *p) {
  const Sheet *sheet = pass->sheet;
  const double *whole = pass->orbit->table, *end = rowAt(pass->orbit, pass->orbit->last), steps = whole[ROW_STEPS];
  /* The constant terms share one exponent. */
  const Vector fine = all(end[ROW_FINE] < 0 ? end[ROW_FINE] : 0), withAddend = all(sheet->unit + whole[ROW_B + 2]);
  const Vector constantExponent = larger(fine + exponentOf(boundOf(allAt(end + ROW_X))), withAddend);
  const Complex b = scaled(allAt(whole + ROW_B), powerOfTwo(withAddend - constantExponent)),
                addend = scaled(b, all(sheet->pitch));
  Complex constant[CHAINS];
  EACH_CHAIN(k, CHAINS)
    constant[k] = timesPlus(b, p->c[k], scaled(allAt(end + ROW_X), powerOfTwo(fine - constantExponent)));

  Lanes going = p->live;
  for (int periods = 1; pass->spent < pass->chunk->fuel; periods++) {
    Lanes moved = 0, due = 0;
    EACH_CHAIN(k, CHAINS) {
      Delta *delta = p->delta + k, u;
      /* u = z². A lane moves if u is within the jump's reach, and it has not reached `until`. */
      const Complex z = delta->terms[0], d = delta->terms[1];
      u.terms[0] = times(z, z), u.terms[1] = times((Complex){z.x + z.x, z.y + z.y}, d),
      u.exponent = 2 * delta->exponent;
      const Mask moves = ~atMost(all(whole[ROW_REACH]), reachOf(sheet, &u, all(1), 1)) &
                         ~atMost(all(pass->chunk->until - p->elapsed), p->start[k]) & maskOf(going >> (k * LANES));
      if (!lanesOf(moves)) continue;
      /* Multiply by A and add the constant terms, at the larger of their exponents. */
      const Vector own = u.exponent + whole[ROW_A + 2], exponent = larger(own, constantExponent),
                   add = powerOfTwo(constantExponent - exponent);
      const Complex a = scaled(allAt(whole + ROW_A), powerOfTwo(own - exponent));
      const Complex next[2] = {timesPlus(a, u.terms[0], scaled(constant[k], add)),
                               timesPlus(a, u.terms[1], scaled(addend, add))};
      /* Choose the exponent at which the result is about 1, and keep the result in the lanes that move. */
      const Vector settled =
          smaller(larger(exponent + exponentOf(boundOf(next[0]) + boundOf(next[1])), all(sheet->unit)), all(0));
      const Vector factor = powerOfTwo(exponent - settled), taken = choose(moves, all(steps), all(0));
      EACH_TERM(i, 0, 1)
        delta->terms[i] = (Complex){choose(moves, next[i].x * factor, delta->terms[i].x),
                                    choose(moves, next[i].y * factor, delta->terms[i].y)};
      delta->exponent = choose(moves, settled, delta->exponent), p->start[k] += taken;
      moved |= inChain(moves, k);
      if (!sheet->isPicture) continue;
      passStepsOf(p->resolving + k, taken);
      due |= inChain(moves & checksAt(sheet, p->start[k] + p->elapsed), k);
    }
    going = moved;
    pass->spent += SAMPLE_COST * __builtin_popcountll(moved);
    if (due) going &= ~checkAfterPeriod(sheet, p, due);
    /* If only a few lanes are still going, they return to the queue, where they can fill a packet with others. */
    if (periods % 4 == 0 && 4 * __builtin_popcountll(going) <= WIDTH &&
        pass->queue.tail - pass->queue.head >= WIDTH / 2)
      break;
    if (!going) break;
  }
  /* Park the lanes that are still going or have reached `until`. The others stay in the packet, for shorter moves. */
  Lanes arrived = 0;
  EACH_CHAIN(k, CHAINS) arrived |= inChain(atMost(all(pass->chunk->until - p->elapsed), p->start[k]), k);
  park(pass, p, (going | arrived) & p->live & ~p->crossed, p->place, NULL);
}
