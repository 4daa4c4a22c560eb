// Places and numbers as people read them, in the explorer and in the previews of its links.
import { type Choice, formulaOf, isQuadratic } from './formula.js';

/** Groups digits by commas. `toLocaleString` takes 20 ms to start, which would delay the explorer's first picture. */
export function withCommas(value: number, digits = 0): string {
  return `${Number(value.toFixed(digits))}`.replace(/^-?\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ','));
}

/** Shortens a long number. It keeps the last digits too, since those change as the user pans. */
function abridged(digits: string): string {
  return digits.length > 17 ? `${digits.slice(0, 10)}…${digits.slice(-5)}` : digits;
}

/** The real part, and the imaginary one with its sign. */
export function complexParts({ re, im }: { re: string; im: string }): [string, string] {
  return [abridged(re).replace('-', '−'), `${im.startsWith('-') ? '−' : '+'} ${abridged(im.replace('-', ''))}i`];
}

export const complexText = (point: { re: string; im: string }): string => complexParts(point).join(' ');

/** The formula's name as a title shows it, which is empty for z² + c. */
export function formulaNameOf(choice: Choice): string {
  const { title, power } = formulaOf(choice);
  return isQuadratic(choice) ? '' : power === 2 ? title : `${title}, power ${power}`;
}

export function titleOf(centre: readonly number[], zoom: number, set: Choice & { readonly julia?: unknown }): string {
  const [re, im] = centre.map((part) => `${Number(part.toFixed(4))}`);
  const name = [formulaNameOf(set), set.julia && 'Julia set'].filter(Boolean).join(', ');
  return `${name ? `${name}, zoom` : 'Zoom'} ${withCommas(zoom, 1)} at ${complexText({ re, im })} · Mandeltile`;
}
