// What the TypeScript and the C loops have to agree on. The addon's build turns each line
// `export const NAME = number;` into a macro, so the values here are plain number literals.

/** A record holds a sample or a block between two calls of a kernel. Both kinds begin with these fields. */
export const RECORD_SAMPLE = 0;
/** Infinite once a sample is decided. */
export const RECORD_ITERATION = 1;
/** Its waypoint times LONGEST_SEGMENT, plus the steps since; or DIRECT. */
export const RECORD_PLACE = 2;
export const RECORD_ORBIT_X = 3;
export const RECORD_ORBIT_Y = 4;
export const RECORD_EXPONENT = 5;
/** The terms of δ, as pairs. A sample has two: δ or z, and d. */
export const RECORD_TERMS = 6;
/** The place of a sample that is iterated in plain doubles. */
export const DIRECT = -1;

/** The size of a sample's record, and its further fields; resolving.ts explains the last five. */
export const SAMPLE = 16;
/** The escape count of a sample that has left the circle by less than a double can show. */
export const SAMPLE_CROSSING = 10;
export const SAMPLE_SHARE = 11;
export const SAMPLE_LAG = 12;
export const SAMPLE_SQUARED_LAG = 13;
export const SAMPLE_STEEPEST = 14;
export const SAMPLE_BAR = 15;

/** The degree of a block's polynomial. A power of two, so that repeated squaring cannot step over its last term. */
export const DEGREE = 8;
/** The size of a block's record, and its further fields. Its sample is the upper left one. */
export const BLOCK = 29;
export const BLOCK_SIDE = 24;
export const BLOCK_CX = 25;
export const BLOCK_CY = 26;
export const BLOCK_RADIUS = 27;
/** 1 once its polynomial cannot take another step. */
export const BLOCK_SPENT = 28;
/** The share of a block's spread that its terms beyond the square may have. */
export const MOST_BEND = 0.25;
/** The side of the smallest block, in samples. */
export const LEAST_SIDE = 8;
/** A block splits into this many parts each way. */
export const SPLIT = 4;
/** A block that took fewer steps than this is not worth evaluating: its samples start again from z_0. */
export const LEAST_GAIN = 8;

/** The count of a sample that is known never to escape: above any limit, and the same byte four times. */
export const INSIDE = 0xffffffff;
/** Higher counts are stored as this one, which is above any limit too. */
export const HIGHEST_COUNT = 0x7fffffff;
/** The most records that one call of a kernel advances. */
export const CHUNK = 2048;
/** Steps that every sample of the direct loop takes, at most, before it gets a record. */
export const OPENING_STEPS = 16;
/** An escaped sample is followed to this radius for its smooth count and its distance... */
export const SMOOTH_RADIUS = 256;
/** ...but for no more steps than this: with an escape radius under 2 it may never get there. */
export const SETTLING_STEPS = 128;
/** The length of the slope, in pixels, of a sample that is too far from the set to tell. */
export const FAR = 1e18;

/** A sample's resolving is brought up to date whenever its iteration is a multiple of this. */
export const CHECK_STEPS = 8;
/** A sample is in a thicket if it has not escaped after its derivative, for a move of one pixel, has passed 2 to this power. */
export const THICKET_LOG2 = -0.5;
/** At first a gauge's discount grows by this share of each bit that |d| lies under DIRECT_SLOPE_LOG2. */
export const DISCOUNT_RATE = 0.75;
/** Half of the lag counts at this distance from the set, in pixels. */
export const LAG_FADE = 1.5;

/** The size of a row of an orbit's table, and its fields; quadratic/deep/orbit.ts explains them. */
export const ROW = 17;
export const ROW_X = 0;
export const ROW_Y = 1;
export const ROW_FINE = 2;
export const ROW_NEXT = 3;
export const ROW_SEGMENT = 4;
export const ROW_A = 5;
export const ROW_B = 8;
export const ROW_REACH = 11;
export const ROW_DC_REACH = 12;
export const ROW_NEAREST = 13;
export const ROW_STEPS = 14;
export const ROW_END = 15;
export const ROW_SHORTER = 16;
/** Waypoints are fewer steps apart than this. */
export const LONGEST_SEGMENT = 1048576;

/** A point nearer to 0 than 2 to this power is stored with an exponent. */
export const TINY_EXPONENT = -60;
/** The exponent of the number 0. */
export const ZERO_EXPONENT = -1e9;
/** A point is near the escape circle when its squared magnitude is this near to 4. */
export const CIRCLE_MARGIN = 0.000244140625;
/** An orbit ends at a squared magnitude above this, where all its close neighbours have escaped too. */
export const ORBIT_END = 5;
/** An orbit drops as many bits as its derivative has gained, less these. */
export const TAPER_GUARD_BITS = 16;
/** The precision under which no orbit goes. */
export const LEAST_ORBIT_BITS = 128;

/** A jump may move a sample by 2 to this power of the pitch. */
export const JUMP_TOLERANCE_LOG2 = -16;
/** A sample finishes in plain doubles once d and δ have passed 2 to these powers. */
export const DIRECT_SLOPE_LOG2 = -18;
export const DIRECT_DELTA_LOG2 = -22;
/** A block opens straight into doubles if its d has passed 2 to this power. */
export const DIRECT_BLOCK_LOG2 = -14;

/** What a move of a perturbed sample and of a block counts for, in direct steps, in a budget of work. */
export const SAMPLE_COST = 5;
export const BLOCK_COST = 24;

/** The size of a probe's record, and its fields; probe.ts explains them. */
export const PROBE = 4;
export const PROBE_CX = 0;
export const PROBE_CY = 1;
export const PROBE_PERIOD = 2;
export const PROBE_RADIUS = 3;
export const NEWTON_STEPS = 12;
/** A near pass by 0 may be the period if the product of all |2z| up to it is under this. */
export const MOST_PRODUCT = 3;
export const MOST_SCOUTING_MOVES = 1048576;
/** A batch of probes cannot be paused, so it gives up once it has cost this many steps. */
export const MOST_PROBING = 134217728;
/** A probe's jumps may err by 2 to this power, and then 1 - |λ| must be above the second to be believed. */
export const PROBE_TOLERANCE_LOG2 = -28;
export const LEAST_GAP = 0.000004;

/** In the general method a sample's terms are δ or z, and its derivative for a move to the right. That for a move up is here. */
export const SAMPLE_UPWARD = 3;
/** The size of a point in a general orbit's table, and its fields; general/orbit.ts explains them. */
export const POINT = 13;
export const POINT_X = 0;
export const POINT_EXPONENT = 2;
export const POINT_FOLDS = 3;
export const POINT_RAISED = 7;
export const POINT_MARGIN = 11;
/** Its steps keep this many bits finer than the derivative. A stretched view and a folded formula each use up some. */
export const ORBIT_GUARD_BITS = 136;
/** It is back at its mark when it is within so many bits of the finest rounding... */
export const ORBIT_CYCLE_BITS = 80;
/** ...or, in a Julia set, this many bits inside the reach within which the cycle is linear. */
export const ORBIT_LINEAR_BITS = 64;
/** The size of a general jump and its fields, which general/jumps.ts explains; and the steps of the shortest. */
export const JUMP = 12;
export const JUMP_A = 0;
export const JUMP_B = 5;
export const JUMP_REACH = 10;
export const JUMP_DC_REACH = 11;
export const LEAST_JUMP = 4;
/** A jump's reach allows for samples up to 2 to this power of samples from the orbit. Those further off need more room. */
export const JUMP_DISTANCE_LOG2 = 8;
/** A sample finishes in doubles once the p-th power of its derivative has passed 2 to this power, so that no dip can hurt. */
export const DIRECT_POWER_LOG2 = -36;
export const PICTURE_POWER_LOG2 = -48;
/** The size of a lattice's record, which begins as a block's does; and its nodes, by rows, with all x before all y. */
export const LATTICE = 80;
export const LATTICE_X = 30;
export const LATTICE_Y = 55;
export const NODES = 25;
/** The share of a lattice's spread that its second differences may have, and the least |z| in spreads. */
export const MOST_LATTICE_BEND = 0.3;
export const LEAST_ROOM = 2.5;
/** The most steps or jumps that it takes between two checks. */
export const LONGEST_BATCH = 128;
/** A perturbed sample that comes back to within 2 to these powers of its derivative, or of its δ, has found a cycle. */
export const CYCLE_LOG2 = -36;
export const ROUNDING_LOG2 = -48;
