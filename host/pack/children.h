/* Chooses the children of a BVH's node, and the order in which each octant's rays come to them. */
#ifndef PACK_CHILDREN_H
#define PACK_CHILDREN_H

#include "pack/cuts.h"

enum { OCTANTS = 8 };

typedef signed char Ranks __attribute__((vector_size(OCTANTS)));

/* A node's children while it is being made. */
typedef struct {
    Run runs[WIDTH_MOST];
    Ranks ranks[WIDTH_MOST];     /* each one's place in the order of each octant's rays */
    const Cut *cuts[WIDTH_MOST]; /* null for a child that has not been cut up already */
    int count;
} Children;

/* `cut` is the run's, or null. */
void children_make(BvhItem *items, const BvhPlan *plan, const Run *run, const Cut *cut, int depth,
                   int threads, Children *c);

#endif
