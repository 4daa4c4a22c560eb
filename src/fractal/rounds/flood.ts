// Chooses the samples for each batch of probes, and fills the discs that the probes prove to be inside.
import { INSIDE, PROBE, PROBE_CX, PROBE_CY, PROBE_PERIOD, PROBE_RADIUS } from '../constants.js';
import type { Sheet } from './sheet.js';

/**
 * The `index`-th of a sequence of positions under `length`. Multiples of the golden ratio spread the probes evenly, so
 * that their discs overlap little.
 */
export function spread(index: number, length: number): number {
  return ((Math.imul(index, 0x9e3779b9) >>> 8) * 2 ** -24 * length) | 0;
}

/**
 * Holds one batch of probes at a time. It copies what it needs from the sheet, for speed: V8 gives a sheet another
 * hidden class whenever it moves to another thread.
 */
export class Flood {
  readonly probes: Float64Array;
  /** The probes in this batch, and how many of them are scouts, which have to find their own period. */
  count = 0;
  scouts = 0;
  private readonly samples: Int32Array;
  private readonly counts: Uint32Array;
  private readonly columns: Float64Array;
  private readonly rows: Float64Array;
  private readonly axes: Float64Array;
  /** Upper bounds on the distance between columns and between rows, widened so that Pythagoras is safe under shear. */
  private readonly stepRe: number;
  private readonly stepIm: number;

  constructor(
    sheet: Sheet,
    private readonly frontier: Int32Array,
    private readonly periods: Int32Array,
    batch: number,
  ) {
    this.probes = new Float64Array(batch * PROBE);
    this.samples = new Int32Array(batch);
    [this.counts, this.columns, this.rows, this.axes] = [sheet.counts, sheet.columns, sheet.rows, sheet.axes];
    const [a, b, c, d] = sheet.axes;
    const [across, down] = [Math.hypot(a, b), Math.hypot(c, d)];
    const shear = Math.sqrt(1 + Math.abs(a * c + b * d) / (across * down));
    [this.stepRe, this.stepIm] = [across * shear, down * shear];
  }

  /** Starts a batch with samples of the frontier, which lie beside proven discs and take their periods. */
  chooseBeside(): void {
    const { frontier } = this;
    this.count = this.scouts = 0;
    while (frontier[0] > 0 && this.count < this.samples.length) {
      const at = 1 + spread(frontier[0], frontier[0]);
      const sample = frontier[at];
      frontier[at] = frontier[frontier[0]--];
      if (this.counts[sample] === 0) this.choose(sample, this.periods[sample]);
    }
  }

  chooseScout(sample: number): void {
    if (this.counts[sample] !== 0) return;
    this.choose(sample, 0);
    this.scouts++;
  }

  /** Fills the discs that the batch has found. Returns the number of samples that this decided. */
  fill(): number {
    let filled = 0;
    for (let index = 0; index < this.count; index++) {
      const period = this.probes[index * PROBE + PROBE_PERIOD] | 0;
      if (period > 0 && this.counts[this.samples[index]] === 0)
        filled += this.fillDisc(this.samples[index], period, this.probes[index * PROBE + PROBE_RADIUS]);
    }
    return filled;
  }

  private choose(sample: number, period: number): void {
    const at = this.count * PROBE;
    const column = sample % this.columns.length;
    const row = (sample / this.columns.length) | 0;
    this.probes[at + PROBE_CX] = this.columns[column] - row * this.axes[2];
    this.probes[at + PROBE_CY] = this.rows[row] + column * this.axes[1];
    this.probes[at + PROBE_PERIOD] = period;
    this.samples[this.count++] = sample;
  }

  /** Marks the samples of a disc as inside, and adds those around it to the frontier. Returns how many it marked. */
  private fillDisc(centre: number, period: number, radius: number): number {
    const { columns, rows, counts, stepRe, stepIm } = this;
    const width = columns.length;
    const height = rows.length;
    const column = centre % width;
    const row = (centre / width) | 0;
    const reach = Math.min(height, radius / stepIm) | 0;
    let filled = 0;
    // In the row just above the disc and the one just below, only the centre's column joins the frontier.
    for (let y = Math.max(0, row - reach - 1); y <= Math.min(height - 1, row + reach + 1); y++) {
      const left = radius * radius - ((y - row) * stepIm) ** 2;
      const half = Math.abs(y - row) > reach ? -1 : Math.min(width, Math.sqrt(Math.max(0, left)) / stepRe) | 0;
      for (let x = Math.max(0, column - half - 1); x <= Math.min(width - 1, column + half + 1); x++) {
        const sample = y * width + x;
        if (counts[sample] !== 0) continue;
        if (Math.abs(x - column) <= half) {
          counts[sample] = INSIDE;
          filled++;
        } else if (this.periods[sample] !== period && this.frontier[0] < counts.length) {
          this.periods[sample] = period;
          this.frontier[++this.frontier[0]] = sample;
        }
      }
    }
    return filled;
  }
}
