/* Compiled once for each instruction set, with ISA set to its name. */
#include "blocks.h"
#include "census.h"
#include "direct.h"
#include "open.h"
#include "perturbed.h"
#include "probe.h"
#include "resample.h"
#include "segments.h"
#include "split.h"
#include "structure.h"
#include "tracked.h"

#define QUOTE(name) #name
#define NAME_OF(isa) QUOTE(isa)
#define JOIN(isa) isa##Loops
#define LOOPS_OF(isa) JOIN(isa)

const Loops LOOPS_OF(ISA) = {
    NAME_OF(ISA),     markBulbs,       advanceBlocks,  splitBlocks,  keepUndecided, openBlocks,
    advancePerturbed, advanceDirect,   advanceTracked, advancePlain, takeCensus,    probeDirect,
    colourSmooth,     colourStructure, resample,       extendOrbit,
};
