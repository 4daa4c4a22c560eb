// One motion at a time has the camera.
import { update } from '../state.js';

/** A tab that was hidden, or a long frame, does not make a motion skip ahead. */
const LONGEST_FRAME_MS = 100;

let frame: number | undefined;

export function isAnimating(): boolean {
  return frame !== undefined;
}

export function cancelAnimation(): void {
  if (frame !== undefined) cancelAnimationFrame(frame);
  frame = undefined;
}

/** Leaves the camera where it is. */
export function stopMotion(): void {
  cancelAnimation();
  update({ motion: 'rest', course: undefined });
}

/** `step` gets the time since the frame before, and says whether to go on. */
export function animate(step: (milliseconds: number) => boolean): void {
  let last = performance.now();
  const tick = () => {
    const now = performance.now();
    if (step(Math.min(LONGEST_FRAME_MS, now - last))) frame = requestAnimationFrame(tick);
    else stopMotion();
    last = now;
  };
  cancelAnimation();
  frame = requestAnimationFrame(tick);
}

/** What is left of a difference that dies away with a time constant. */
export function decay(milliseconds: number, timeConstant: number): number {
  return Math.exp(-milliseconds / timeConstant);
}
