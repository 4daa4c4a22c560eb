import { oneOf, realNumber, type Values, wholeNumber, withDefault } from '../input/parameter.js';
import { KERNEL_CHOICES } from '../native/loader.js';
import { DEEPEST_SERVED_ZOOM, DEFAULT_LIMITS, LOCAL_LIMITS } from '../plane/limits.js';
import { availableCores, availableMegabytes } from '../schedule/machine.js';

/** The settings of a renderer, with defaults that suit a machine of this size. */
export function renderSettings(cores = availableCores(), megabytes = availableMegabytes()) {
  // A worker and the work that waits for it take about 100 MB.
  const workers = Math.max(1, Math.min(cores, 256, Math.floor(megabytes / 200)));
  const share = (most: number, part: number) => `${Math.max(1, Math.min(most, Math.floor(megabytes / part)))}`;
  return {
    workers: withDefault(wholeNumber(1, 256), `${workers}`, 'Threads that compute; one for each core by default.'),
    kernel: withDefault(
      oneOf(KERNEL_CHOICES),
      'auto',
      'The inner loops: the native ones if they are built, or as named.',
    ),
    maxZoom: withDefault(wholeNumber(0, DEEPEST_SERVED_ZOOM), `${DEFAULT_LIMITS.maxZoom}`, 'The deepest zoom.'),
    maxIterations: withDefault(
      wholeNumber(1, DEFAULT_LIMITS.maxIterations),
      `${DEFAULT_LIMITS.maxIterations}`,
      'The highest limit.',
    ),
    deadline: withDefault(
      realNumber(0, 86_400),
      '60',
      'Seconds that a render may take, waiting included; 0 for no end.',
    ),
    queue: withDefault(wholeNumber(1, 100_000), '1024', 'The most renders that wait or run; one client gets half.'),
    tileCache: withDefault(wholeNumber(0, 1e6), share(128, 16), 'Megabytes of finished tiles and images.'),
    countCache: withDefault(
      wholeNumber(0, 1e6),
      share(192, 16),
      'Megabytes of escape counts, kept for changes of colour.',
    ),
    orbitCache: withDefault(
      wholeNumber(1, 4000),
      share(256, 8),
      'Megabytes of reference orbits, and so of the longest.',
    ),
  };
}

/** The settings for the command line and the library, which may zoom deeper and use more of the memory. */
export function localSettings(cores = availableCores(), megabytes = availableMegabytes()) {
  const shared = renderSettings(cores, megabytes);
  const { maxZoom } = LOCAL_LIMITS;
  return {
    ...shared,
    maxZoom: withDefault(wholeNumber(0, maxZoom), `${maxZoom}`, shared.maxZoom.description),
    orbitCache: withDefault(
      shared.orbitCache,
      `${Math.max(1, Math.min(1536, Math.floor(megabytes / 2)))}`,
      shared.orbitCache.description,
    ),
  };
}

export type RenderSettings = Values<ReturnType<typeof renderSettings>>;

/**
 * Overrides for the command line and the library: no time limits, 64 times as much work under `auto`, and no cache of
 * finished images, since each is drawn once.
 */
export const UNHURRIED = { deadline: 0, overstay: 0, patience: 64, queue: 100_000, tileCache: 0 };
