// What the TypeScript and the C loops have to agree on. The addon's build turns each line
// `export const NAME = number;` into a macro, so the values here are plain number literals.

/**
 * A record is a run of doubles that holds the state of a sample or a block between two calls of a kernel. These are the
 * offsets of the fields with which both kinds begin. The first is the index of the sample in its sheet.
 */
export const RECORD_SAMPLE = 0;
/** The iteration that the record has reached. Most loops set it to infinity when they decide the sample. */
export const RECORD_ITERATION = 1;
/**
 * Where the record stands on the reference orbit, or DIRECT. In the quadratic method that is the row of its last
 * waypoint times LONGEST_SEGMENT, plus the steps since. In the general method it is the index of the point.
 */
export const RECORD_PLACE = 2;
/** The reference's point Z at that place, which the table does not hold between two waypoints. */
export const RECORD_ORBIT_X = 3;
export const RECORD_ORBIT_Y = 4;
/** The terms below are to be multiplied by 2 to this power. */
export const RECORD_EXPONENT = 5;
/** The terms of δ's polynomial, each as re and im. A sample has two: δ (or z, in doubles) and its derivative d. */
export const RECORD_TERMS = 6;
/** The place of a sample that is iterated in plain doubles. */
export const DIRECT = -1;

/** The size of a sample's record, and its further fields. rounds/resolving.ts explains the last five. */
export const SAMPLE = 16;
/**
 * The iteration at which a perturbed sample first had |z| > 2, or 0. The sample stays on the reference orbit until it
 * is far enough outside for a double to show that.
 */
export const SAMPLE_CROSSING = 10;
export const SAMPLE_SHARE = 11;
export const SAMPLE_LAG = 12;
export const SAMPLE_SQUARED_LAG = 13;
export const SAMPLE_STEEPEST = 14;
export const SAMPLE_BAR = 15;

/** The degree of a block's polynomial. A power of two, so that repeated squaring cannot step over its last term. */
export const DEGREE = 8;
/** The size of a block's record, and its further fields. Its RECORD_SAMPLE is its upper left sample. */
export const BLOCK = 29;
export const BLOCK_SIDE = 24;
/** The centre and the radius of a disc that holds the δc of all its samples, in the sheet's units. */
export const BLOCK_CX = 25;
export const BLOCK_CY = 26;
export const BLOCK_RADIUS = 27;
/** Set to 1 once the block's polynomial cannot take another step accurately, so that it has to split or open. */
export const BLOCK_EXHAUSTED = 28;
/** The most that a block's terms of degree 3 and up may weigh, as a share of all its terms but the constant one. */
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
/** When a block opens, its samples take up to this many steps in doubles at once. Only those that last get records. */
export const OPENING_STEPS = 16;
/** An escaped sample is followed to this radius for its smooth count and its distance... */
export const SMOOTH_RADIUS = 256;
/** ...but for no more steps than this: with an escape radius under 2 it may never get there. */
export const SETTLING_STEPS = 128;
/** The distance estimate, in samples, that is stored for a sample too far from the set to have one. */
export const FAR = 1e18;

/** The steps between two checks, at which a sample's resolving count is updated and it is tested for a thicket. */
export const CHECK_STEPS = 8;
/** A sample is in a thicket if it has not escaped some steps after its derivative per pixel passed 2 to this power. */
export const THICKET_LOG2 = -0.5;
/** The first rate at which a discount (see `Thresholds`) grows, per bit that log2 |d| lies under DIRECT_SLOPE_LOG2. */
export const DISCOUNT_RATE = 0.75;
/** The distance from the set, in pixels, at which a picture's count is midway between resolving and smooth count. */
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
/** An orbit drops as many bits of precision as its derivative has gained, less this many for safety. */
export const TAPER_GUARD_BITS = 16;
/** The precision under which no orbit goes. */
export const LEAST_ORBIT_BITS = 128;

/** The error of a jump may be like a shift of the sample by 2 to this power of the pitch. */
export const JUMP_TOLERANCE_LOG2 = -16;
/** A sample finishes in plain doubles once d and δ have passed 2 to these powers. */
export const DIRECT_SLOPE_LOG2 = -18;
export const DIRECT_DELTA_LOG2 = -22;
/** The samples of a block go straight on in doubles when it opens, if its d has passed 2 to this power. */
export const DIRECT_BLOCK_LOG2 = -14;

/** The cost of one move of a perturbed sample, and of a block, counted in steps of the direct loop. */
export const SAMPLE_COST = 5;
export const BLOCK_COST = 24;

/**
 * The atlas (see atlas/cells.ts) has this many rings of 16 cells. The outermost ends at |w| = 2, and each is narrower
 * than the one before by a factor of √2. Half a ring is a group, whose cells are built together.
 */
export const RINGS = 80;
export const GROUP_CELLS = 8;
/** The distance of a cell's centre from 0, and the cell's radius, over the inner radius of its ring. */
export const CELL_CENTRE = 1.23;
export const CELL_RADIUS = 0.32;
/** The size of a group in the atlas's index, and its fields: the steps that its cells cover, and the demand for more. */
export const GROUP = 2;
export const GROUP_LENGTH = 0;
export const GROUP_DEMAND = 1;
/** A group is built to FIRST_LENGTH steps when this many samples have asked for it. */
export const FIRST_DEMAND = 16;
export const FIRST_LENGTH = 2048;
/** It is built again four times as long, up to MOST_LENGTH, when its longest jumps have had this many uses a step. */
export const DEMAND_PER_STEP = 1;
export const MOST_LENGTH = 131072;
/** A cell has up to this many jumps, called its stages, and none is shorter than LEAST_STAGE steps. */
export const STAGES = 8;
export const LEAST_STAGE = 32;
/** The size of a cell. It begins with four lists that have a number for each stage, and then come the stages. */
export const CELL = 224;
export const CELL_STEPS = 0;
export const CELL_PEAKS = 8;
export const CELL_T_ERRORS = 16;
export const CELL_U_ERRORS = 24;
export const CELL_STAGES = 32;
/** The size of a stage, which begins with the TERMS complex terms of its polynomial, and its further fields. */
export const STAGE = 24;
export const TERMS = 10;
export const STAGE_STEPS = 20;
export const STAGE_PEAK = 21;
export const STAGE_STEEPEST = 22;
/** 1 if the cell could go on, were its group built longer. */
export const STAGE_IS_CUT = 23;
/** A cell ends when its image is this wide beside |z|, or at all, or when its last term is this share of its first. */
export const MOST_CELL_SPREAD = 0.22;
export const MOST_CELL_WIDTH = 0.25;
export const MOST_CELL_TAIL = 0.02;
/** A cell has a stage by this share of its length at the latest, and one that ends after the second share counts as cut. */
export const FIRST_STAGE_SHARE = 0.03125;
export const LATE_SHARE = 0.75;
/** Noting a step as a possible end of a stage is slow, so the one before has to lie under this share of its steps. */
export const LANDING_GAP = 0.94;
/** At each check, the gain that a pass has to reach fades by steps / (steps + this): as the fourth power of time. */
export const FADING_STEPS = 32;
/** The errors of a stage may be these shares of a sample's d: that from the cell's size, and that from the sheet's. */
export const T_TOLERANCE = 0.03;
export const U_TOLERANCE = 0.008;
/**
 * The errors in t of a sample's jumps add up, as when it goes round one cycle a thousand times. Together they may be this
 * many times their tolerance. A sample in doubles needs no exponent, so that field holds the share that it has used.
 */
export const ERROR_BUDGET = 32;
export const SAMPLE_ERROR = 5;
/** A sample that has used this share is left to the direct loop. */
export const MOST_ERROR_USED = 0.9;
/** A stage may skip steps at which a sample's e is above its highest so far by 2 to this power. */
export const MOST_RISE_LOG2 = 0.12;
/** A cell ends when its a_1 has shrunk by this factor, before it can become denormal, which is slow. */
export const LEAST_CELL_SLOPE = 6e-8;
/** A sample whose |d|² is under this is falling into a cycle, and is left for the direct loop to find that. */
export const LEAST_STEEPNESS = 1e-30;
/** A jump that halves d and comes back to within this share of |z| shows a cycle that attracts. */
export const MOST_RETURN = 0.004;
/** The plain steps that a sample takes before it asks the atlas again. */
export const SEARCH_STEPS = 32;
/** What asking the atlas, a plain step beside it and a step of one cell count for, in steps of the direct loop. */
export const ASK_COST = 96;
export const SEARCH_COST = 4;
export const CELL_COST = 16;
/** The moves for each of its samples after which a block may give way to an atlas; see `givesWay`. */
export const MOVES_PER_SAMPLE = 3;
/**
 * What a block's move counts for in that choice. It is twice its true cost in direct steps, since much of what the atlas
 * costs is the same for a sample that opens sooner.
 */
export const YIELDING_COST = 96;

/** The size of a probe's record, and its fields; rounds/probe.ts explains them. */
export const PROBE = 4;
export const PROBE_CX = 0;
export const PROBE_CY = 1;
export const PROBE_PERIOD = 2;
export const PROBE_RADIUS = 3;
export const NEWTON_STEPS = 12;
/** A close pass by 0 is tried as the period if the product of all |2z| up to that step is under this. */
export const MOST_PRODUCT = 3;
/** The most moves that a perturbed probe takes in its search for a period. */
export const MOST_SCOUTING_MOVES = 1048576;
/** A batch of probes cannot be paused, so it gives up once it has cost this many steps. */
export const MOST_PROBING = 134217728;
/** The relative error that a probe's jumps may make, as a power of two. */
export const PROBE_TOLERANCE_LOG2 = -28;
/** A probe that has jumped accepts a cycle only if its multiplier λ has 1 - |λ| above this. */
export const LEAST_GAP = 0.000004;

/**
 * In the general method, a sample's terms are δ (or z) and its derivative per sample to the right. Its derivative per
 * sample upwards is in this field and the next, which that method does not need for Z.
 */
export const SAMPLE_UPWARD = 3;
/** The size of a point in a general orbit's table, and its fields; general/orbit.ts explains them. */
export const POINT = 13;
export const POINT_X = 0;
export const POINT_EXPONENT = 2;
export const POINT_FOLDS = 3;
export const POINT_RAISED = 7;
export const POINT_MARGIN = 11;
/**
 * A step of a general orbit keeps this many bits below the size of its derivative. Stretched views and folded formulas
 * each use up some of them.
 */
export const ORBIT_GUARD_BITS = 136;
/** A general orbit has found a cycle when it returns to an earlier point, but for this many of its last bits... */
export const ORBIT_CYCLE_BITS = 80;
/** ...or, in a Julia set, when it comes this many bits nearer than the radius within which the cycle acts linearly. */
export const ORBIT_LINEAR_BITS = 64;
/** The size of a general jump, and its fields; general/jumps.ts explains them. */
export const JUMP = 12;
export const JUMP_A = 0;
export const JUMP_B = 5;
export const JUMP_REACH = 10;
export const JUMP_DC_REACH = 11;
/** The steps of the shortest general jump. */
export const LEAST_JUMP = 4;
/**
 * A general jump's reach is worked out for samples up to 2 to this power of pitches from the reference. Samples that
 * lie further off have to keep further within that reach.
 */
export const JUMP_DISTANCE_LOG2 = 8;
/**
 * A sample of the general method finishes in doubles once the p-th power of its derivative has passed 2 to this power.
 * No pass near 0 can then bring it too close to its neighbours. Pictures use the second, looser bound.
 */
export const DIRECT_POWER_LOG2 = -36;
export const PICTURE_POWER_LOG2 = -48;
/**
 * The size of a lattice's record, which begins as a block's does, and the offsets of its nodes' x and y, row by row.
 */
export const LATTICE = 80;
export const LATTICE_X = 30;
export const LATTICE_Y = 55;
export const NODES = 25;
/** log2 of the largest derivative that a lattice has had between two batches of moves, as SAMPLE_STEEPEST is for a sample. */
export const LATTICE_STEEPEST = 29;
/** The most that a lattice's second differences may be, as a share of its spread (see general/lattice.ts). */
export const MOST_LATTICE_BEND = 0.3;
/** The least that |z| may be at the middle of a lattice, as a multiple of its spread. */
export const LEAST_ROOM = 2.5;
/** The most moves that a lattice takes between two tests of its accuracy. */
export const LONGEST_BATCH = 128;
/**
 * A perturbed sample of the general method has found a cycle if it returns to within 2^CYCLE_LOG2 times its derivative,
 * or 2^ROUNDING_LOG2 times its δ.
 */
export const CYCLE_LOG2 = -36;
export const ROUNDING_LOG2 = -48;
