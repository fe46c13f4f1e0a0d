/* The tables for the thread sweep. */
#ifndef LAB_THREADS_H
#define LAB_THREADS_H

#include "lab/cells.h"

void analyse_threads(const Analysis *a);

/* The `cpu` cell with one thread, or the scored one with the most that can run at once. Either may be null.
 */
const Cell *threads_one(const Run *run, const char *device);
const Cell *threads_all(const Run *run);

#endif
