import { BITS_PER_DIGIT } from '../plane/decimal.js';
import { isOnGrid, type TileAddress } from '../plane/tile.js';
import { NotFoundError, quote, refusal } from './input-error.js';
import { wholeNumber } from './parameter.js';

/** `names` are what the user calls z, x and y. */
export function parseTileAddress(
  given: { z: string; x: string; y: string },
  maxZoom: number,
  names: Readonly<Record<string, string>> = { z: 'z', x: 'x', y: 'y' },
): TileAddress {
  const zooms = wholeNumber(0, maxZoom);
  const z = zooms.parse(given.z);
  if (z === undefined) throw refusal(names.z, zooms.accepts, given.z);
  const longest = Math.max(20, Math.ceil(maxZoom / BITS_PER_DIGIT) + 1);
  const [x, y] = (['x', 'y'] as const).map((name) => {
    const text = given[name];
    if (text.length > longest || !/^-?\d+$/.test(text))
      throw refusal(names[name], `a whole number from 0 to 2^${z} - 1`, text);
    return BigInt(text);
  });
  if (isOnGrid({ z, x, y })) return { z, x, y };
  const name = x >> BigInt(z) === 0n ? 'y' : 'x';
  throw new NotFoundError(
    names[name],
    `${names[name]} is ${quote(given[name])}, but at zoom ${z} it runs from 0 to 2^${z} - 1`,
  );
}
