// The way from the whole set down to a view as one zoom, which goes no faster than its tiles come.
import type { Camera } from '../camera.js';
import { type State, state, update, wholeSet } from '../state.js';
import { animate, cancelAnimation, decay } from './animation.js';
import { descent } from './flight.js';
import { store } from './store.js';
import { levelFor, sharpTilesOf, slackOf } from './wishes.js';

/** It keeps about this much of sharp picture ahead of it, and so brakes gently. */
const RUNWAY_SECONDS = 0.8;
const SPEED_CHANGE_MS = 250;
/** Near the end it lands at this speed, in levels a second. */
const LANDING_SPEED = 0.12;

export class Dive {
  /** Levels a second. */
  speed = 1;
  readonly top = wholeSet(state.style);
  private readonly cameraAt: (zoom: number) => Camera;

  constructor(readonly target: Camera) {
    this.cameraAt = descent(this.top, target);
  }

  /** The zoom on the way that is nearest to the map's. */
  get depth(): number {
    return Math.max(this.top.zoom, Math.min(this.target.zoom, state.camera.zoom));
  }

  /** Goes on playing from there if it was. */
  seek(zoom: number): void {
    if (state.motion !== 'dive') cancelAnimation();
    update({ camera: this.cameraAt(zoom), ...(state.motion !== 'dive' && { motion: 'rest', course: undefined }) });
  }

  play(): void {
    let speed = 0;
    animate((milliseconds) => {
      const { depth } = this;
      const via = this.levelsAhead();
      const runway = Math.max(0, this.frontier(via) - depth);
      const landing = LANDING_SPEED + (this.target.zoom - depth) / RUNWAY_SECONDS;
      const wanted = Math.min(this.speed, landing, runway / RUNWAY_SECONDS);
      speed = wanted + (speed - wanted) * decay(milliseconds, SPEED_CHANGE_MS);
      const zoom = Math.min(this.target.zoom, depth + Math.min(runway, (speed * milliseconds) / 1000));
      update({ camera: this.cameraAt(zoom), course: { via, end: this.target } });
      return zoom < this.target.zoom;
    });
    const start = this.depth < this.target.zoom ? this.depth : this.top.zoom;
    update({ camera: this.cameraAt(start), motion: 'dive', course: undefined });
  }

  /** The views at which the next levels of tiles take over. */
  private levelsAhead(): Camera[] {
    const first = levelFor(state).z + slackOf(state) + 1e-6;
    const count = Math.ceil(2 + this.speed * RUNWAY_SECONDS);
    const zooms = Array.from({ length: count }, (_, step) => first + step);
    return zooms.filter((zoom) => zoom < this.target.zoom).map(this.cameraAt);
  }

  /** The zoom down to which all is sharp, less what is missing of the next level, so that it moves with every tile. */
  private frontier(via: readonly Camera[]): number {
    const shareAt = (view: State) => store.shareOf(sharpTilesOf(view));
    if (shareAt(state) < 1 || state.isVeiled) return state.camera.zoom;
    for (const camera of via) {
      const share = shareAt({ ...state, camera });
      if (share < 1) return camera.zoom - 1 + share;
    }
    return Number.POSITIVE_INFINITY;
  }
}
