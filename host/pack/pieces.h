/* The same as bins.h for a very long run, on several threads. Its pieces do not depend on how many there are,
 * so neither does the tree. */
#ifndef PACK_PIECES_H
#define PACK_PIECES_H

#include "pack/bins.h"

enum { PIECED_LEAST = 1 << 17 }; /* items */

void bins_fill_in_pieces(Bins *bins, const Grid *grid, const BvhItem *items, const Run *run, size_t stride,
                         int threads);
void part_in_pieces(BvhItem *items, const Run *run, const Grid *grid, int axis, int cut, Run *left,
                    Run *right, int threads);

#endif
