/* Runs a planned benchmark. */
#ifndef LAB_MEASURE_H
#define LAB_MEASURE_H

#include "lab/plan.h"

typedef struct {
    atomic_bool *cancel;
    void (*progress)(void *user, double fraction, const char *label);
    void (*checkpoint)(void *user); /* after each group of cells, so that they can be saved */
    void *user;
} Observer;

/* Fills in the run's cells. A cell that fails is marked and the rest go on; false only if a scene cannot be
 * loaded at the start. */
bool measure_run(const Suite *suite, const Sources *sources, Run *run, const Observer *observer,
                 Error *error);

#endif
