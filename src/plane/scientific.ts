/** 10^`log10` as a mantissa with two decimals and an exponent, however far outside doubles it lies. */
export function splitPowerOfTen(log10: number): { mantissa: string; exponent: number } {
  const exponent = Math.floor(log10 + Math.log10(10 / 9.995));
  return { mantissa: (10 ** (log10 - exponent)).toFixed(2), exponent };
}

export function formatPowerOfTen(log10: number): string {
  const { mantissa, exponent } = splitPowerOfTen(log10);
  return `${mantissa}e${exponent}`;
}
