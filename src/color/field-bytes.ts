// Packs a field into eight bytes a sample, as `/image.field` sends it. That is precise enough to colour it with no
// visible loss. docs/http.md has the layout.
import type { Field } from '../fractal/field.js';

export const BYTES_PER_SAMPLE = 8;

/** Distances and paces are stored as logarithms, with `steps` and `PACE_STEPS` values per doubling. */
const DISTANCE = { leastLog2: -24, steps: 32, most: 1023 };
const PACE_STEPS = 16;
const DIRECTIONS = 64;

const within = (most: number, value: number) => Math.max(0, Math.min(most, Math.round(value))) || 0;

export function writeField({ counts, fractions, slopesX, slopesY, paces }: Field): Uint8Array {
  const bytes = new DataView(new ArrayBuffer(BYTES_PER_SAMPLE * counts.length));
  for (const [sample, count] of counts.entries()) {
    if (count === 0) continue;
    const [at, smooth] = [BYTES_PER_SAMPLE * sample, Math.max(1, count + fractions[sample])];
    const [x, y] = [slopesX[sample], slopesY[sample]];
    const distance = within(DISTANCE.most, DISTANCE.steps * (Math.log2(Math.hypot(x, y)) - DISTANCE.leastLog2));
    const direction = Math.round((DIRECTIONS * Math.atan2(y, x)) / (2 * Math.PI)) & (DIRECTIONS - 1);
    bytes.setUint32(at, smooth, true);
    bytes.setUint8(at + 4, 256 * (smooth % 1));
    bytes.setUint8(at + 5, within(255, PACE_STEPS * Math.log2(1 + (paces[sample] ?? 0))));
    bytes.setUint16(at + 6, DIRECTIONS * distance + direction, true);
  }
  return new Uint8Array(bytes.buffer);
}

export function readField(buffer: ArrayBuffer, width: number): Field {
  const [bytes, samples] = [new DataView(buffer), buffer.byteLength / BYTES_PER_SAMPLE];
  const counts = new Uint32Array(samples);
  const [fractions, slopesX, slopesY, paces] = [0, 1, 2, 3].map(() => new Float32Array(samples));
  for (let sample = 0, at = 0; sample < samples; sample++, at += BYTES_PER_SAMPLE) {
    const slope = bytes.getUint16(at + 6, true);
    const distance = 2 ** (Math.floor(slope / DIRECTIONS) / DISTANCE.steps + DISTANCE.leastLog2);
    const angle = (2 * Math.PI * slope) / DIRECTIONS;
    counts[sample] = bytes.getUint32(at, true);
    fractions[sample] = (bytes.getUint8(at + 4) + 0.5) / 256;
    paces[sample] = 2 ** (bytes.getUint8(at + 5) / PACE_STEPS) - 1;
    slopesX[sample] = distance * Math.cos(angle);
    slopesY[sample] = distance * Math.sin(angle);
  }
  return { width, height: samples / width, counts, fractions, slopesX, slopesY, paces };
}
