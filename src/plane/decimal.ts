import { fixedLog2, magnitude } from './fixed.js';

/** Exactly `digits` times 10^`exponent`. */
export interface Decimal {
  readonly digits: bigint;
  readonly exponent: number;
}

/** The most characters of a decimal. No position needs more, and longer ones would be slow to parse. */
export const LONGEST_DECIMAL = 70_000;
/** The space after the `e` is a plus sign that went through a query string unescaped. */
const DECIMAL = /^([+-]?)(\d*)(?:\.(\d*))?(?:e([+ -]?\d{1,9}))?$/i;

export const BITS_PER_DIGIT = Math.log2(10);

export function parseDecimal(text: string): Decimal | undefined {
  const match = text.length <= LONGEST_DECIMAL ? DECIMAL.exec(text.trim()) : null;
  if (!match) return undefined;
  const [, sign, whole, fraction = '', power = '0'] = match;
  if (whole + fraction === '') return undefined;
  const digits = BigInt(sign + whole + fraction);
  return { digits, exponent: digits === 0n ? 0 : Number(power) - fraction.length };
}

export function decimalLog2({ digits, exponent }: Decimal): number {
  return fixedLog2(digits, 0) + exponent * BITS_PER_DIGIT;
}

/** Rounds towards 0. The decimal's magnitude must be bounded by the caller; it may be as small as it likes. */
export function decimalToFixed(decimal: Decimal, bits: number): bigint {
  const { digits, exponent } = decimal;
  if (decimalLog2(decimal) < -bits - 2) return 0n;
  if (exponent >= 0) return (digits * 10n ** BigInt(exponent)) << BigInt(bits);
  return (digits << BigInt(bits)) / 10n ** BigInt(-exponent);
}

/** Rounds to `places` after the point, and leaves out trailing zeros. */
export function formatFixed(value: bigint, bits: number, places: number): string {
  const rounded = (((magnitude(value) * 10n ** BigInt(places)) >> BigInt(bits - 1)) + 1n) >> 1n;
  const digits = rounded.toString().padStart(places + 1, '0');
  const point = digits.length - places;
  let end = digits.length;
  while (end > point && digits[end - 1] === '0') end--;
  const sign = value < 0n && rounded > 0n ? '-' : '';
  return `${sign}${digits.slice(0, point)}${end > point ? '.' : ''}${digits.slice(point, end)}`;
}

/** Formats a decimal as JavaScript formats a number, but with any number of digits. */
export function formatDecimal({ digits, exponent }: Decimal): string {
  const all = `${magnitude(digits)}`;
  let end = all.length;
  while (end > 1 && all[end - 1] === '0') end--;
  const [sign, figures, point] = [digits < 0n ? '-' : '', all.slice(0, end), all.length + exponent];
  if (point < -5) return `${sign}${figures[0]}${end > 1 ? '.' : ''}${figures.slice(1)}e${point - 1}`;
  if (point <= 0) return `${sign}0.${'0'.repeat(-point)}${figures}`;
  return `${sign}${figures.slice(0, point).padEnd(point, '0')}${end > point ? '.' : ''}${figures.slice(point)}`;
}
