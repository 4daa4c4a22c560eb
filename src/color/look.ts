// The constants of the colourings in smooth.ts and structure.ts. As with ../fractal/constants.ts, the addon's build
// makes a C macro of each. They hold for every render version; one that has to differ belongs in tones.ts.
//
// A sample's position in the palette is a slow drift plus some ripples, which are waves in its count (see phase.ts).
// Ink is the dark line that is drawn on a filament. A thicket is an area whose filaments are finer than the pixels.

/** The length of a palette's lookup table: a power of two, and large enough that no banding shows. */
export const TABLE_SIZE = 2048;

/** Smooth counts under this get one colour, so the plane beyond the tiles can be filled to match. */
export const LEAST_SMOOTH = 1.25;
/** The drift advances by DRIFT_RATE cycles of the palette when the count doubles, at counts well above DRIFT_KNEE. */
export const DRIFT_RATE = 0.2;
export const DRIFT_KNEE = 5;
/** The wavelengths of the two ripples, in iterations, and their amplitudes, in cycles of the palette. */
export const SHORT_LENGTH = 44;
export const SHORT_HEIGHT = 0.085;
export const LONG_LENGTH = 470;
export const LONG_HEIGHT = 0.15;
/** A ripple fades to half its amplitude where its wavelength on the screen is this many pixels. */
export const RIPPLE_FADE = 8;

/** The square of the distance from a filament, in pixels, at which its ink has half its strength. */
export const INK_WIDTH = 0.11;
/**
 * The brightness of the densest thicket, and how much brighter a sparse one is. Only the inside of the set is black.
 */
export const INK_FLOOR = 0.23;
export const THICKET_LIGHT = 0.25;
/** log2 of the distances, in pixels, between which a thicket goes from dense to sparse. */
export const THICKET_FROM = -23;
export const THICKET_TO = 1.5;
/** log2 of the distances between which the glow gives way to deeper tones. Further out, the lighting is constant. */
export const FAR_FROM = -0.5;
export const FAR_TO = 6.6;
/**
 * From FAR_TO in to FAR_FROM, the position in the palette advances by this share of a cycle. That gives a view some
 * variety of colour even where its counts barely change it.
 */
export const HALO = 0.15;
/** The share of white beside a filament, and the distance in pixels below which that glow fades out again. */
export const GLOW = 0.3;
export const GLOW_FADE = 0.15;
/** Far from the set, each channel (from 0 to 1) moves this share of the way to its square: darker, but not greyer. */
export const DEPTH = 0.42;
/** In relief, how much a slope that faces the light is whitened, and one that faces away is deepened and dimmed. */
export const RELIEF_GLOW = 0.34;
export const RELIEF_DEPTH = 0.55;
export const RELIEF_SHADOW = 0.3;

// The rest is for mapping=structure alone.

/**
 * Swells are further, longer ripples. The first has SWELL_LENGTH, and each is SWELL_RATIO times as long as the last.
 */
export const SWELLS = 8;
export const SWELL_LENGTH = 2300;
export const SWELL_RATIO = 5;
export const SWELL_HEIGHT = 0.2;
/** A swell reaches full strength when the count is about this many times its length. Lower counts have the drift. */
export const SWELL_ONSET = 8;
/**
 * Ripples fade near the set, but less so in a thicket: this, divided by the pace plus 2, is added to the distance in
 * pixels by which they fade.
 */
export const THICKET_CALM = 0.35;
/**
 * A sample nearer to the set than this, in pixels, is all ink, like one stopped in a thicket. Fine ink ignores this.
 */
export const THICKET_DISTANCE = 0.1;
/** log2 of the paces between which the ink changes from that of a lone filament to that of a thicket. */
export const THICK_FROM = 1;
export const THICK_TO = 7.5;
/**
 * Filaments are rarely alone where counts are high, so CROWDING times the count, up to MOST_CROWDING, is added to the
 * pace.
 */
export const CROWDING = 0.0005;
export const MOST_CROWDING = 14;
/** The top byte of an entry of `Recipe.shadows` holds a share of light. This value stands for a share of 1. */
export const WHOLE_LIGHT = 200;
/** The ink of a lone filament is the palette's shadow colour, darkened by this share. */
export const THIN_INK = 0.38;
/** Takes the place of INK_WIDTH under `Recipe.hasFineInk`, for formulas with folds such as the Burning Ship. */
export const FINE_INK_WIDTH = 0.02;
/** Fine ink darkens by up to the share SOOT as log2 of the distance falls from SOOT_FROM to SOOT_TO. */
export const SOOT = 0.3;
export const SOOT_FROM = -2;
export const SOOT_TO = -9;
