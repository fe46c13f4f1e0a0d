/* From a suite to the cells that it asks for. */
#ifndef LAB_PLAN_H
#define LAB_PLAN_H

#include "lab/suite.h"

/* Fills in the machine, the devices, and every cell that is to be measured. `sources` gets the path of each
 * cell's scene, as an index into the suite's; or -1 for a generated one. */
typedef ARRAY(int) Sources;
bool suite_plan(Suite *suite, Run *run, Sources *sources, Error *error);

#endif
