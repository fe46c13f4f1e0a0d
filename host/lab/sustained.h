/* The tables for what laptops add: energy, and speed over time. */
#ifndef LAB_SUSTAINED_H
#define LAB_SUSTAINED_H

#include "lab/cells.h"

void analyse_sustained(const Analysis *a);

/* How much longer a cell's last samples took than its first, as a factor; 1 if it has too few. */
double cell_slowing(const Cell *cell);

#endif
