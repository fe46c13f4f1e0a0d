/* Compares two runs. */
#ifndef LAB_DIFFERENCE_H
#define LAB_DIFFERENCE_H

#include "lab/report.h"

/* A table of the cells that they share. */
void analyse_difference(const Run *before, const Run *after, Report *report);

#endif
