// A flight rises until both ends are in view, and descends. Where a leg has more levels than can be shown,
// it leaps over the middle ones.
import { CENTRING_LEVELS, ease, offCentre } from '../../src/plane/descent.js';
import { zoomOfPixel } from '../../src/plane/grid.js';
import { distanceLog2 } from '../../src/plane/position.js';
import { type Camera, cameraShowing, MIDDLE, offsetOf } from '../camera.js';

export interface Flight {
  readonly milliseconds: number;
  at(milliseconds: number): { camera: Camera; isLeaping: boolean };
  /** Views that between them hold all that is still to be seen, about one a level. */
  via(milliseconds: number): Camera[];
}

interface Stage {
  readonly milliseconds: number;
  readonly isLeap: boolean;
  cameraAt(share: number): Camera;
}

const LEVEL_MS = 240;
const LEAP_MS = 700;
/** The levels that are shown before a leap and after it. */
const BEFORE_LEAP = 3;
const AFTER_LEAP = { rising: 2, descending: 7 };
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
  const milliseconds = stages.reduce((sum, stage) => sum + stage.milliseconds, 0);
  // Half eased, so that it starts and lands gently without racing in between.
  const eased = (elapsed: number) => (elapsed + milliseconds * ease(Math.min(1, elapsed / milliseconds))) / 2;
  const views = viewsAlong(stages);
  return {
    milliseconds,
    at(elapsed) {
      let left = eased(elapsed);
      let at = 0;
      while (at < stages.length - 1 && left > stages[at].milliseconds) left -= stages[at++].milliseconds;
      return { camera: stages[at].cameraAt(Math.min(1, left / stages[at].milliseconds)), isLeaping: stages[at].isLeap };
    },
    via: (elapsed) => views.filter(({ until }) => until > eased(elapsed)).map(({ camera }) => camera),
  };
}

/** For each step of about a level, its wider end, and the time at which it is over. */
function viewsAlong(stages: readonly Stage[]): { camera: Camera; until: number }[] {
  let until = 0;
  return stages.flatMap(({ milliseconds, isLeap, cameraAt }) => {
    const steps = isLeap ? 1 : Math.ceil(milliseconds / LEVEL_MS - 1e-6);
    return Array.from({ length: steps }, (_, step) => {
      const [from, to] = [cameraAt(step / steps), cameraAt((step + 1) / steps)];
      until += milliseconds / steps;
      return isLeap ? [] : [{ camera: from.zoom < to.zoom ? from : to, until }];
    }).flat();
  });
}

/** The camera at a zoom of the straight way down from one view to another that lies within it. */
export function descent(from: Camera, to: Camera): (zoom: number) => Camera {
  const { x, y } = offsetOf(to, from);
  return (zoom) => {
    const away = offCentre(zoom - from.zoom, to.zoom - from.zoom);
    return cameraShowing(to, { x: x * away, y: y * away }, zoom);
  };
}
