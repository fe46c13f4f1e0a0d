/* The tables for image size against object count. */
#ifndef LAB_SCALING_H
#define LAB_SCALING_H

#include "lab/cells.h"

void analyse_scaling(const Analysis *a);

#endif
