/* Compiled once for each instruction set, with ISA set to its name. */
#include "colour.h"
#include "direct.h"
#include "perturbed.h"

#define QUOTE(name) #name
#define DEFINE_LOOPS(isa)                                                                                              \
  const Loops isa##Loops = {QUOTE(isa), openDirect, advanceDirect, advancePerturbed, colourSmooth}
#define EXPAND(isa) DEFINE_LOOPS(isa)
EXPAND(ISA);
