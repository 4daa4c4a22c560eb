// The numbers of the looks, for smooth.ts, structure.ts and their twins in C. As in ../fractal/constants.ts, the addon's
// build turns each into a macro. They hold for every render version: one that is to differ goes into tones.ts.

/** The entries of a palette's table: a power of two, and enough that no band shows. */
export const TABLE_SIZE = 2048;

/** Smooth counts under this get one colour, so the plane beyond the tiles can be filled to match. */
export const LEAST_SMOOTH = 1.25;
/** The drift gains this share of a cycle when the count doubles, once the count is well past the knee. */
export const DRIFT_RATE = 0.2;
export const DRIFT_KNEE = 5;
/** The lengths of the ripples are in iterations, and their heights in cycles. */
export const SHORT_LENGTH = 44;
export const SHORT_HEIGHT = 0.085;
export const LONG_LENGTH = 470;
export const LONG_HEIGHT = 0.15;
/** A ripple has half its height where it is this many pixels long. */
export const RIPPLE_FADE = 8;

/** The squared half-width of the line of ink on a filament, in pixels. */
export const INK_WIDTH = 0.11;
/** The light that is left in the densest thicket, and what a sparse one has more. Only the inside is black. */
export const INK_FLOOR = 0.23;
export const THICKET_LIGHT = 0.25;
/** log2 of the distances, in pixels, between which a thicket goes from dense to sparse. */
export const THICKET_FROM = -23;
export const THICKET_TO = 1.5;
/** log2 of the distances between which the glow gives way to deeper tones. Past them nothing changes. */
export const FAR_FROM = -0.5;
export const FAR_TO = 6.6;
/** Between them the palette moves on by this share of a cycle, so no view is flat, wherever its ripples stand. */
export const HALO = 0.15;
/** The share of white beside a filament, and the distance at which it has half of that. */
export const GLOW = 0.3;
export const GLOW_FADE = 0.15;
/** Far from the set, a colour goes this share of the way to its own square: darker and richer, but not greyer. */
export const DEPTH = 0.42;
/** In relief, how much a slope that faces the light is whitened, and one that faces away is deepened and dimmed. */
export const RELIEF_GLOW = 0.34;
export const RELIEF_DEPTH = 0.55;
export const RELIEF_SHADOW = 0.3;

// The rest is for mapping=structure alone.

/** Beyond the two ripples come this many longer ones, each some times as long as the one before. */
export const SWELLS = 8;
export const SWELL_LENGTH = 2300;
export const SWELL_RATIO = 5;
export const SWELL_HEIGHT = 0.2;
/** Each sets in as the count grows to this many times its length. Until then the drift does its work. */
export const SWELL_ONSET = 8;
/** For the fading of ripples, a thicket with a pace of one step is like open country this many pixels from the set. */
export const THICKET_CALM = 0.35;
/** Nearer to the set than this, in pixels, is all thicket, whether or not the sample was stopped. */
export const THICKET_DISTANCE = 0.1;
/** log2 of the paces between which a filament becomes a thicket. */
export const THICK_FROM = 1;
export const THICK_TO = 7.5;
/** Where counts are high, filaments are rarely alone: this share of the count adds to the pace, up to the second. */
export const CROWDING = 0.0005;
export const MOST_CROWDING = 14;
/** What stands for all of the light in a shadow's top byte. */
export const WHOLE_LIGHT = 200;
/** A lone filament has the colour of its shadow, darkened by this share. */
export const THIN_INK = 0.38;
/** In rigging, the squared half-width of the ink. It darkens by the share SOOT between these log2 of the distance. */
export const FINE_INK_WIDTH = 0.02;
export const SOOT = 0.3;
export const SOOT_FROM = -2;
export const SOOT_TO = -9;
