/** How much a request may ask for. */
export interface Limits {
  readonly maxZoom: number;
  readonly maxIterations: number;
}

/** Zoom 10,000 keeps a tile's URL under the 8 KB that CDNs allow. */
export const DEFAULT_LIMITS: Limits = { maxZoom: 10_000, maxIterations: 2_000_000_000 };
/** The highest value to which a server's `max-zoom` can be set. */
export const DEEPEST_SERVED_ZOOM = 30_000;
/** The limits of the command line and the library, whose positions need not fit in a URL. */
export const LOCAL_LIMITS: Limits = { ...DEFAULT_LIMITS, maxZoom: 200_000 };

/** Deeper than this, neighbouring pixels lie within a few hundred doubles of each other. */
export const LAST_DIRECT_ZOOM = 40;

/** The most pixels, times their samples, of an image over HTTP: 4096 x 4096. */
export const MOST_HTTP_SAMPLES = 2 ** 24;

/** The deepest zoom offered to map clients, which count tiles in 32-bit integers. TileJSON stops here too. */
export const LAST_COUNTABLE_ZOOM = 30;
