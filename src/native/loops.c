/* Compiled once for each instruction set, with ISA set to its name. */
#include "../color/resample.h"
#include "../color/structure.h"
#include "../fractal/atlas/jumps.h"
#include "../fractal/general/open.h"
#include "../fractal/general/perturbed.h"
#include "../fractal/general/points.h"
#include "../fractal/quadratic/blocks/open.h"
#include "../fractal/quadratic/blocks/series.h"
#include "../fractal/quadratic/blocks/split.h"
#include "../fractal/quadratic/deep/perturbed.h"
#include "../fractal/quadratic/deep/probe.h"
#include "../fractal/quadratic/deep/segments.h"
#include "../fractal/quadratic/direct.h"
#include "../fractal/rounds/census.h"
#include "../fractal/rounds/probe.h"

#define QUOTE(name) #name
#define NAME_OF(isa) QUOTE(isa)
#define JOIN(isa) isa##Loops
#define LOOPS_OF(isa) JOIN(isa)

const Loops LOOPS_OF(ISA) = {
    NAME_OF(ISA),     markBulbs,     advanceBlocks,   splitBlocks,  keepUndecided,           openBlocks,
    advancePerturbed, advanceDirect, advanceLattices, openLattices, advanceGeneralPerturbed, advanceGeneralDirect,
    takeCensus,       probeDirect,   probePerturbed,  colourSmooth, colourStructure,         resample,
    extendOrbit,      addPoints,     advanceByAtlas,
};
