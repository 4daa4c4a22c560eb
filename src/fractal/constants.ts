// What the TypeScript and the C loops have to agree on. The addon's build turns each line
// `export const NAME = number;` into a macro, so the values here are plain number literals.

/** A record holds a sample's state between two calls of a kernel. These are its size and its fields. */
export const RECORD = 8;
export const RECORD_ITERATION = 0;
export const RECORD_X = 1;
export const RECORD_Y = 2;
export const RECORD_DX = 3;
export const RECORD_DY = 4;
export const RECORD_EXPONENT = 5;
export const RECORD_INDEX = 6;
/** The escape count of a sample that has left the circle by less than a double can show. */
export const RECORD_CROSSING = 7;

/** The count of a sample that is known never to escape: above any limit, and the same byte four times. */
export const INSIDE = 0x3f3f3f3f;
/** The most samples that one call of a kernel advances. */
export const CHUNK = 2048;
/** Steps that every sample of the direct kernel takes before it gets a record. */
export const OPENING_STEPS = 8;
/** An escaped sample is followed to this radius for its smooth count and its distance... */
export const SMOOTH_RADIUS = 256;
/** ...but for no more steps than this: with an escape radius under 2 it may never get there. */
export const SETTLING_STEPS = 128;
/** The length of the slope, in pixels, of a sample that is too far from the set to tell. */
export const FAR = 1e18;

/** A point of an orbit is `re, im, fine`; orbit.ts explains `fine`. */
export const POINT = 3;
/** A point nearer to 0 than 2 to this power is stored with an exponent. */
export const TINY_EXPONENT = -60;
/** The exponent of the number 0. */
export const ZERO_EXPONENT = -1e9;
/** A point is on the brink when its squared magnitude is this near to 4. */
export const BRINK = 0.000244140625;
/** An orbit ends at a squared magnitude above this, where all its close neighbours have escaped too. */
export const ORBIT_END = 5;
/** A sample is rebased when |z|² falls under this share of |Z|², having lost 8 bits to cancellation. */
export const GLITCH = 0.0000152587890625;

/** An entry of the jump table is `A, B, reach`; jumps.ts explains them. These are its size and its fields. */
export const JUMP = 7;
export const JUMP_A = 0;
export const JUMP_B = 3;
export const JUMP_REACH = 6;
/** The steps that the shortest jump skips. */
export const SHORTEST_JUMP = 8;
/** Jumps are accurate enough for samples within 2 to this power of pixels from the orbit; others need more margin. */
export const NEAR_BITS = 8;
/** What a jump counts for, in steps, in a budget of work. */
export const JUMP_COST = 4;
