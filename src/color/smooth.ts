import type { Field } from '../fractal/field.js';
import { colourTable, TABLE_SIZE } from './gradient.js';
import { rankOf } from './histogram.js';
import { LEAST_SMOOTH, phaseOf } from './phase.js';
import type { Style } from './style.js';

/** Writes a colour for each sample, as 0xbbggrr. A pixel is `samplesPerPixel` samples wide. */
export function colourSmooth(
  field: Field,
  style: Style,
  samplesPerPixel: number,
  quantiles: Float64Array | undefined,
  out: Int32Array,
): void {
  const { counts, fractions, slopesX, slopesY } = field;
  const table = colourTable(style.palette, !quantiles);
  for (let sample = 0; sample < counts.length; sample++) {
    if (counts[sample] === 0) {
      out[sample] = 0;
      continue;
    }
    const smooth = counts[sample] + fractions[sample];
    const x = slopesX[sample];
    const y = slopesY[sample];
    const length = Math.sqrt(x * x + y * y) + 1e-30;
    const distance = length / samplesPerPixel;
    const at = quantiles
      ? rankOf(quantiles, smooth) ** style.gamma * (TABLE_SIZE - 1)
      : (style.offset + style.density * phaseOf(smooth, distance)) * TABLE_SIZE;
    const colour = table[Math.floor(at) & (TABLE_SIZE - 1)];
    let light = 1;
    if (style.shade !== 'none') {
      const q = Math.sqrt(Math.sqrt(distance));
      light = 0.16 + 0.84 * ((0.62 * distance * distance) / (distance * distance + 0.12) + (0.38 * q) / (q + 0.45));
    }
    if (style.shade === 'relief')
      light *=
        0.85 +
        (0.35 * Math.min(1, Math.max(0, smooth - LEAST_SMOOTH)) * ((0.7 * y - 0.7 * x) / length) * distance) /
          (distance + 0.3);
    const c = (v: number) => Math.min(255, v * light + 0.5);
    out[sample] = c(colour & 255) | (c((colour >> 8) & 255) << 8) | (c(colour >> 16) << 16);
  }
}
