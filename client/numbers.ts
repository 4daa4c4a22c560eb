import { splitPowerOfTen } from '../src/plane/scientific.js';
import { element } from './dom.js';

/** `toLocaleString` takes 20 ms to start, which the first picture would have to wait for. */
export function withCommas(value: number, digits = 0): string {
  return `${Number(value.toFixed(digits))}`.replace(/^-?\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ','));
}

/** 10^`log10`, written out if that is short. */
export function powerOfTen(log10: number): (Node | string)[] {
  if (log10 > -3 && log10 < 6) return [withCommas(Number((10 ** log10).toPrecision(3)), 6)];
  const { mantissa, exponent } = splitPowerOfTen(log10);
  return [`${mantissa} × 10`, element('sup', {}, `${exponent}`.replace('-', '−'))];
}

/** A long number keeps its last digits too, since those are the ones that move. */
function abridged(digits: string): string {
  return digits.length > 17 ? `${digits.slice(0, 10)}…${digits.slice(-5)}` : digits;
}

export function complexText({ re, im }: { re: string; im: string }): string {
  return `${abridged(re).replace('-', '−')} ${im.startsWith('-') ? '−' : '+'} ${abridged(im.replace('-', ''))}i`;
}
