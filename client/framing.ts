// The map slides, so that the camera's point lies in the middle of what a panel leaves uncovered.
import { MIDDLE } from './camera.js';
import { byId, prefersStillness } from './dom.js';
import { decay } from './map/animation.js';
import { state, update, watch } from './state.js';

const SLIDE_MS = 60;

/** A panel lies along the right edge of the window, or along its foot. */
export function uncoveredSize(): { width: number; height: number } {
  const { width, height } = state.screen;
  if (!state.panel || state.panel === 'dive') return { width, height };
  const { left, top } = byId(`${state.panel}-panel`).getBoundingClientRect();
  return left > top ? { width: left, height } : { width, height: Math.max(1, top) };
}

export function frameAroundPanels(): void {
  let [frame, last] = [0, 0];

  function slide(time: number): void {
    const [{ x, y }, goal] = [state.shift ?? MIDDLE, state.finalShift ?? MIDDLE];
    const isThere = prefersStillness() || Math.hypot(x - goal.x, y - goal.y) < 1;
    const left = isThere ? 0 : decay(Math.max(0, time - last), SLIDE_MS);
    const shift = { x: goal.x + left * (x - goal.x), y: goal.y + left * (y - goal.y) };
    for (const [axis, pixels] of Object.entries(shift))
      document.body.style.setProperty(`--shift-${axis}`, `${pixels}px`);
    update({ shift });
    [last, frame] = [time, isThere ? 0 : requestAnimationFrame(slide)];
  }

  function aim(): void {
    const [{ width, height }, { panel, screen }] = [uncoveredSize(), state];
    document.body.style.setProperty('--covered', `${screen.width - width}px`);
    // These two are about a point that has just been picked, which has to stay under the finger.
    if (panel === 'inspect' || panel === 'julia') return;
    const [x, y] = [width - screen.width, height - screen.height].map((pixels) => Math.round(pixels / 2));
    const goal = state.finalShift ?? MIDDLE;
    if (x === goal.x && y === goal.y) return;
    cancelAnimationFrame(frame);
    update({ finalShift: { x, y } });
    last = performance.now();
    slide(last);
  }

  // A panel can be measured only when all other watchers have shown or hidden it.
  watch(['panel', 'screen'], () => queueMicrotask(aim));
}
