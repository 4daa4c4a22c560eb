// Fixed-point numbers: a bigint `value` with a count of `bits` stands for value / 2^bits.

export function magnitude(value: bigint): bigint {
  return value < 0n ? -value : value;
}

export function bitLength(value: bigint): number {
  if (value === 0n) return 0;
  const hex = magnitude(value).toString(16);
  return 4 * hex.length + 28 - Math.clz32(Number.parseInt(hex[0], 16));
}

export function rescale(value: bigint, fromBits: number, toBits: number): bigint {
  return value << BigInt(toBits - fromBits);
}

/** The nearest double, however long the value is. */
export function fixedToNumber(value: bigint, bits: number): number {
  const dropped = Math.max(0, bitLength(value) - 64);
  return Number(value >> BigInt(dropped)) * 2 ** (dropped - bits);
}

export function numberToFixed(number: number, bits: number): bigint {
  if (number === 0) return 0n;
  const shift = Math.min(1000, 60 - Math.ceil(Math.log2(Math.abs(number))));
  return rescale(BigInt(Math.round(number * 2 ** shift)), shift, bits);
}

/** log2 of the magnitude; minus infinity for 0. */
export function fixedLog2(value: bigint, bits: number): number {
  const length = bitLength(value);
  return Math.log2(Math.abs(fixedToNumber(value, length))) + length - bits;
}

/** `factor` times 2^`exponent`, where the power alone may be far outside the range of doubles. */
export function scaledToFixed(factor: number, exponent: number, bits: number): bigint {
  const whole = Math.floor(exponent);
  return numberToFixed(factor * 2 ** (exponent - whole), bits + whole);
}
