// The orbit of a sheet's own centre, traced in doubles from a shared reference that may lie far away.
//
// Samples are perturbed around this orbit and not around the reference. So their δc is as small as it can
// be, jumps reach as far as they can, and neither speed nor result depends on which reference was at hand.
import { fixedToNumber, rescale } from '../../plane/fixed.js';
import { centreOf, type Grid } from '../../plane/grid.js';
import { BRINK, ORBIT_END, POINT, ZERO_EXPONENT } from '../constants.js';
import { InteriorProbe } from '../interior/probe.js';
import { type Layout, radiusOf } from '../sheet.js';
import { appendPoint, type Orbit, reserve, startOrbit } from './orbit.js';
import type { Reference } from './reference.js';
import { type Footing, Walker } from './walker.js';

export interface Trace {
  readonly orbit: Orbit;
  footing?: Footing;
  /** The length at which the centre is next probed for being inside. */
  nextProbe: number;
}

/**
 * - `complete`: samples can run on this orbit for ever
 * - `cut`: they can run on it up to the limit
 * - `inside`: all samples are inside
 * - `starved`: the reference has to be extended
 */
export type TraceEnd = 'complete' | 'cut' | 'inside' | 'starved' | 'paused';

/**
 * The orbit ends where 0 is within this many samples of its point. Rebasing there costs as many bits and no
 * more, and near a minibrot that point is the end of the first period, so one period serves for all.
 */
const NEAR_ZERO = 2 ** 20;
const STEPS_BETWEEN_PAUSES = 4096;

export function startTrace(): Trace {
  return { orbit: startOrbit(), nextProbe: 1024 };
}

export function traceCentre(
  trace: Trace,
  grid: Grid,
  layout: Layout,
  reference: Reference,
  limit: number,
  shouldPause: () => boolean,
): TraceEnd {
  const centre = centreOf(grid);
  const offset = (part: 're' | 'im') =>
    fixedToNumber(centre[part] - rescale(reference[part], reference.bits, grid.bits), grid.bits + layout.unit);
  const walker = new Walker(reference, layout.unit).aim(offset('re'), offset('im'), layout.pitch).start();
  const { footing, orbit } = trace;
  if (footing) walker.place(footing.index, footing.x, footing.y, footing.dx, footing.dy, footing.exponent);

  let end: TraceEnd | undefined;
  while (!end) {
    const until = Math.min(trace.nextProbe, orbit.last + STEPS_BETWEEN_PAUSES);
    if (orbit.points.length <= POINT * until) reserve(orbit, Math.ceil(1.5 * until));
    end = follow(walker, orbit, reference, until, limit);
    if (!end && orbit.last === trace.nextProbe) {
      trace.nextProbe *= 4;
      const disc = new InteriorProbe(orbit, layout.unit).find(0, 0, orbit.last - 1);
      if (disc && disc.radius > radiusOf(layout)) end = 'inside';
    }
    if (!end && shouldPause()) end = 'paused';
  }
  const { index, x, y, dx, dy, exponent } = walker;
  trace.footing = { index, x, y, dx, dy, exponent };
  return end;
}

function follow(
  walker: Walker,
  orbit: Orbit,
  reference: Reference,
  until: number,
  limit: number,
): TraceEnd | undefined {
  while (orbit.last < until) {
    if (walker.index === reference.last && !reference.ended) return 'starved';
    walker.step();
    const { zx, zy, zExponent, size } = walker;
    const onBrink = Math.abs(size - 4) < BRINK;
    if (onBrink) {
      const [margin, exponent] = walker.margin();
      appendPoint(
        orbit,
        zx,
        zy,
        zExponent,
        margin < 0,
        Math.min(-ZERO_EXPONENT, -Math.log2(Math.abs(margin)) - exponent),
      );
    } else {
      appendPoint(orbit, zx, zy, zExponent, size > 4);
    }
    const spread = (Math.abs(walker.dx) + Math.abs(walker.dy)) * walker.toZ * NEAR_ZERO;
    if (size > ORBIT_END || spread > Math.abs(zx) + Math.abs(zy)) return 'complete';
    // On the brink, samples that have escaped within the limit still need the orbit for their smooth count.
    if (orbit.last >= limit && !onBrink) return 'cut';
  }
  return undefined;
}
