// A flight rises until both ends are in view, and descends. Where a leg has more levels than can be shown,
// it leaps over the middle ones.
import { zoomOfPixel } from '../../src/plane/grid.js';
import { type Camera, cameraShowing, distanceLog2, MIDDLE, offsetOf } from '../camera.js';

export interface Flight {
  readonly milliseconds: number;
  at(milliseconds: number): { camera: Camera; leapTo: Camera | undefined };
}

interface Stage {
  readonly milliseconds: number;
  readonly isLeap: boolean;
  cameraAt(share: number): Camera;
}

const LEVEL_MS = 210;
const LEAP_MS = 900;
/** The levels that are shown before a leap and after it. */
const BEFORE_LEAP = 3;
const AFTER_LEAP = { rising: 2, descending: 7 };
/** A descent has brought its target to the middle after this many levels. */
const CENTRING_LEVELS = 3;

function ease(share: number): number {
  return share * share * (3 - 2 * share);
}

/** `cameraAt` takes the zoom, and the share of the first stage that is over. */
function leg(from: number, to: number, leastMs: number, cameraAt: (zoom: number, share: number) => Camera): Stage[] {
  const direction = Math.sign(to - from);
  const after = direction > 0 ? AFTER_LEAP.descending : AFTER_LEAP.rising;
  const hasLeap = Math.abs(to - from) > BEFORE_LEAP + after + 6;
  const stops = hasLeap ? [from, from + direction * BEFORE_LEAP, to - direction * after, to] : [from, to];
  return stops.slice(1).map((end, at) => {
    const isLeap = hasLeap && at === 1;
    const levels = end - stops[at];
    return {
      isLeap,
      milliseconds: isLeap ? LEAP_MS : Math.max(leastMs, LEVEL_MS * Math.abs(levels)),
      cameraAt: (share) =>
        cameraAt(
          stops[at] + levels * share,
          at === 0 ? Math.min(1, share * Math.max(1, Math.abs(levels) / CENTRING_LEVELS)) : 1,
        ),
    };
  });
}

export function planFlight(from: Camera, to: Camera, screen: { width: number; height: number }): Flight {
  const bothInView = zoomOfPixel(distanceLog2(from, to) - Math.log2(0.45 * Math.min(screen.width, screen.height)));
  const top = Math.max(0, Math.min(from.zoom, to.zoom, bothInView));
  const { x, y } = offsetOf(to, { ...from, zoom: top });
  const stages = [
    ...leg(from.zoom, top, 0, (zoom) => cameraShowing(from, MIDDLE, zoom)),
    ...leg(top, to.zoom, 500, (zoom, share) =>
      cameraShowing(to, { x: x * (1 - ease(share)), y: y * (1 - ease(share)) }, zoom),
    ),
  ].filter(({ milliseconds }) => milliseconds > 0);
  const landings = stages.map((stage) => (stage.isLeap ? stage.cameraAt(1) : undefined));
  const milliseconds = stages.reduce((sum, stage) => sum + stage.milliseconds, 0);
  return {
    milliseconds,
    at(elapsed) {
      // Half eased, so that it starts and lands gently without racing in between.
      let left = (elapsed + milliseconds * ease(elapsed / milliseconds)) / 2;
      let at = 0;
      while (at < stages.length - 1 && left > stages[at].milliseconds) left -= stages[at++].milliseconds;
      return { camera: stages[at].cameraAt(Math.min(1, left / stages[at].milliseconds)), leapTo: landings[at] };
    },
  };
}
