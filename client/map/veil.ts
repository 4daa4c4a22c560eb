// What the screen shows where it has no picture of the place: the last one, dissolved into dim streaks.
import { offscreen } from '../dom.js';

const DISSOLVE_MS = 260;
const DRIFT_MS = 1000;
const GHOST_WIDTH = 720;
const MIST_WIDTH = 96;
const STREAK_STEPS = 32;

/** Draws a picture over a whole canvas, enlarged around the middle. */
function fill(context: CanvasRenderingContext2D, source: HTMLCanvasElement, scale = 1): void {
  const { width, height } = context.canvas;
  context.drawImage(source, (width * (1 - scale)) / 2, (height * (1 - scale)) / 2, width * scale, height * scale);
}

function copyOf(source: HTMLCanvasElement, width: number, quality: ImageSmoothingQuality): CanvasRenderingContext2D {
  const context = offscreen(width, Math.ceil((width * source.height) / source.width));
  context.imageSmoothingQuality = quality;
  fill(context, source);
  return context;
}

function mistOf(ghost: HTMLCanvasElement): HTMLCanvasElement {
  const blurred = copyOf(ghost, MIST_WIDTH / 2, 'medium').canvas;
  const mist = copyOf(blurred, MIST_WIDTH, 'low');
  for (let step = 1; step < STREAK_STEPS; step++) {
    mist.globalAlpha = 1 / (step + 1);
    fill(mist, blurred, 3 ** (step / STREAK_STEPS));
  }
  Object.assign(mist, { globalAlpha: 1, globalCompositeOperation: 'multiply', fillStyle: '#8c96d8' });
  mist.fillRect(0, 0, mist.canvas.width, mist.canvas.height);
  return mist.canvas;
}

export class Veil {
  private readonly ghost: HTMLCanvasElement;
  private mist?: HTMLCanvasElement;
  private age = 0;

  /** Takes what the canvas shows now. */
  constructor(
    canvas: HTMLCanvasElement,
    readonly since: number,
    private readonly isDescending: boolean,
  ) {
    this.ghost = copyOf(canvas, Math.min(canvas.width, GHOST_WIDTH), 'low').canvas;
  }

  /** Leaves nothing of the old picture that could be taken for a part of the new one. */
  thicken(): void {
    this.age = Math.max(this.age, DISSOLVE_MS);
  }

  /** Dissolves for so much longer, and draws. Returns whether it is still changing. */
  draw(context: CanvasRenderingContext2D, milliseconds: number): boolean {
    this.age = Math.min(DRIFT_MS, this.age + milliseconds);
    const scale = this.isDescending ? 3 - 2 * (1 - this.age / DRIFT_MS) ** 2 : 1;
    if (this.age < DISSOLVE_MS) fill(context, this.ghost, scale);
    if (this.age === 0) return true;
    this.mist ??= mistOf(this.ghost);
    context.globalAlpha = Math.min(1, this.age / DISSOLVE_MS) ** 0.7;
    fill(context, this.mist, scale);
    context.globalAlpha = 1;
    return this.age < DRIFT_MS;
  }
}
