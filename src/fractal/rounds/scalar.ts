// The direct loop with a scalar derivative, for any formula. The default picture spends most of its time here.
//
//   z <- fold(fold(z)^p) + c,  |d|² <- |p z^(p-1)|² |d|² + addend²
//
// where d is the derivative of z per sample, the addend is the pitch (0 in a Julia set), and fold() stands for the
// formula's absolute values and conjugation, if it has any.
//
// Most colourings need only the length of d. Once d is large beside what a step adds to it, its direction no longer
// matters to that length, so a sample keeps |d|² alone, and a step takes fewer multiplications.
import {
  INSIDE,
  RECORD_ITERATION,
  RECORD_SAMPLE,
  RECORD_TERMS,
  SAMPLE_UPWARD,
  SETTLING_STEPS,
  SMOOTH_RADIUS,
  ZERO_EXPONENT,
} from '../constants.js';
import { powerOfTwo, roughLog2 } from '../powers.js';
import { endsInThicket, isDueForCheck, measureOf, passSteps, updateResolving } from './resolving.js';
import { settle, stopInThicket } from './settle.js';
import { cAt, type Sheet } from './sheet.js';

class ScalarOrbit {
  private readonly cx: number;
  private readonly cy: number;
  private readonly addend: number;

  /** z = x + iy, and `steepness` is |d|². */
  constructor(
    private readonly sheet: Sheet,
    sample: number,
    public x: number,
    public y: number,
    public steepness: number,
  ) {
    const { julia, juliaRe, juliaIm, width, pitch, unit } = sheet;
    [this.cx, this.cy] = julia ? [juliaRe, juliaIm] : cAt(sheet, sample % width, Math.floor(sample / width));
    this.addend = julia ? 0 : pitch * powerOfTwo(unit);
  }

  /** |z|² */
  get size(): number {
    return this.x * this.x + this.y * this.y;
  }

  /** log2 |d| per pixel. */
  get slopeLog2(): number {
    return roughLog2(this.steepness * this.sheet.pixelSide ** 2) / 2;
  }

  step(): void {
    const { power, foldsX, foldsY, conjugates, foldsRe, foldsIm } = this.sheet;
    const { size } = this;
    const x = foldsX ? Math.abs(this.x) : this.x;
    const y = (foldsY ? Math.abs(this.y) : this.y) * (conjugates ? -1 : 1);
    let re = x;
    let im = y;
    // This becomes |p z^(p-1)|², the factor by which the step multiplies |d|².
    let gain = power * power;
    for (let done = 1; done < power; done++, gain *= size) {
      const next = re * x - im * y;
      im = re * y + im * x;
      re = next;
    }
    this.x = (foldsRe ? Math.abs(re) : re) + this.cx;
    this.y = (foldsIm ? Math.abs(im) : im) + this.cy;
    this.steepness = gain * this.steepness + this.addend * this.addend;
  }
}

/** Takes a sample whose |d|² is `steepness` up to the iteration `until`. Returns the steps taken. */
export function advanceScalar(sheet: Sheet, record: Float64Array, steepness: number, until: number): number {
  const { thresholds, cycleTolerance } = sheet;
  const [start, startX, startY] = [record[RECORD_ITERATION], record[RECORD_TERMS], record[RECORD_TERMS + 1]];
  const z = new ScalarOrbit(sheet, record[RECORD_SAMPLE], startX, startY, steepness);
  // The measure is e = |d| / |z| per pixel (see resolving.ts).
  let [iteration, slopeLog2, highestMeasureLog2] = [start, z.slopeLog2, ZERO_EXPONENT];
  while (iteration < until || !isDueForCheck(iteration)) {
    z.step();
    passSteps(record, 1);
    iteration++;
    if (z.size > 4) {
      settleEscape(sheet, record, z, iteration);
      return iteration - start;
    }
    highestMeasureLog2 = Math.max(highestMeasureLog2, measureOf(thresholds, roughLog2(z.size) / 2, z.slopeLog2));
    if (!isDueForCheck(iteration)) continue;
    updateResolving(thresholds, record, highestMeasureLog2, z.slopeLog2, slopeLog2);
    slopeLog2 = z.slopeLog2;
    if (endsInThicket(sheet, record)) stopInThicket(sheet, record, iteration);
    // Each call runs about as long as all before it, so comparing with its start is Brent's cycle detection.
    else if (Math.abs(z.x - startX) + Math.abs(z.y - startY) <= cycleTolerance) {
      sheet.counts[record[RECORD_SAMPLE]] = INSIDE;
      record[RECORD_ITERATION] = Number.POSITIVE_INFINITY;
    } else continue;
    return iteration - start;
  }
  // The record gets a derivative of the same length, which reads as a complex number and as a matrix alike.
  const length = Math.sqrt(z.steepness);
  record[RECORD_ITERATION] = iteration;
  record.set([z.x, z.y, length, 0], RECORD_TERMS);
  record.set([0, length], SAMPLE_UPWARD);
  return iteration - start;
}

/** Steps on until z is far out, and settles it as the point of z² + c with the same smooth count and distance. */
function settleEscape(sheet: Sheet, record: Float64Array, z: ScalarOrbit, count: number): void {
  let iteration = count;
  for (; z.size <= SMOOTH_RADIUS ** 2 && iteration < count + SETTLING_STEPS; iteration++) z.step();
  // The smooth count is n + 1 - log_p log2 |z|, but `settle` takes that logarithm to base 2. Shifting n makes up for
  // it.
  iteration += Math.log2(Math.log2(z.size) / 2) * (1 - 1 / Math.log2(sheet.power));
  passSteps(record, iteration - count);
  // Only |z| and |d| matter, so both go on the real axis. z is far out already, so it needs no c and no addend.
  const [x, dx] = [Math.sqrt(z.size), Math.sqrt(z.steepness)];
  settle(sheet, record, count, { x, y: 0, dx, dy: 0, cx: 0, cy: 0, addend: 0, iteration });
}
