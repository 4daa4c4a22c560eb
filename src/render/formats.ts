import { InputError } from '../input/input-error.js';
import type { Kind } from '../input/parameter.js';
import type { Grid } from '../plane/grid.js';

export const CONTENT_TYPES = {
  png: 'image/png',
  webp: 'image/webp',
  jpg: 'image/jpeg',
  ppm: 'image/x-portable-pixmap',
  csv: 'text/csv; charset=utf-8',
  txt: 'text/plain; charset=utf-8',
  field: 'application/octet-stream',
} as const;

export type Format = keyof typeof CONTENT_TYPES;
/** The formats that sharp writes. The others are written band by band. */
export const ENCODED_FORMATS = ['png', 'webp', 'jpg'] as const;
export type EncodedFormat = (typeof ENCODED_FORMATS)[number];

export function isEncoded(format: Format): format is EncodedFormat {
  return ENCODED_FORMATS.some((name) => name === format);
}

const OTHER_SPELLINGS = new Map([
  ['jpeg', 'jpg'],
  ['pnm', 'ppm'],
]);

function formatAmong<Name extends Format>(formats: readonly Name[]): Kind<Name> & { readonly names: readonly Name[] } {
  return {
    names: formats,
    accepts: `one of ${formats.join(', ')}`,
    schema: { type: 'string', enum: formats },
    parse: (text) =>
      formats.find((format) => format === (OTHER_SPELLINGS.get(text.toLowerCase()) ?? text.toLowerCase())),
  };
}

export const pictureFormat = formatAmong(ENCODED_FORMATS);
export const tileFormat = formatAmong([...ENCODED_FORMATS, 'csv']);
export const imageFormat = formatAmong(Object.keys(CONTENT_TYPES) as Format[]);

const LONGEST_SIDES: Partial<Record<Format, number>> = { webp: 16_383, jpg: 65_500 };
/** The largest image that sharp is given. It needs all pixels in one buffer. */
const MOST_ENCODED_PIXELS = 2 ** 30;

export function checkSize(format: Format, { width, height }: Grid): void {
  const name = width >= height ? 'width' : 'height';
  const longest = LONGEST_SIDES[format];
  if (longest && Math.max(width, height) > longest)
    throw new InputError(name, `${name} must be at most ${longest} for ${format}`);
  if (isEncoded(format) && width * height > MOST_ENCODED_PIXELS) {
    throw new InputError(
      name,
      `${width} x ${height} is over the ${MOST_ENCODED_PIXELS} pixels that fit in a ${format}: use ppm`,
    );
  }
}
