/* Splits a run of a BVH's items in two. */
#ifndef PACK_SPLIT_H
#define PACK_SPLIT_H

#include "pack/bvh.h"

typedef float Quad __attribute__((vector_size(16)));

/* Only the first three lanes mean anything. */
typedef struct {
    Quad low, high;
} Bounds;

typedef struct {
    Bounds bounds;
    Bounds centres; /* of low + high */
    size_t begin, count;
} Run;

Run run_measure(const BvhItem *items, size_t begin, size_t count);

/* Half the surface area. */
float run_area(const Run *run);

/* Both halves hold something. A long run is binned on `threads` threads. */
void split_by_area(BvhItem *items, const Run *run, int threads, Run *left, Run *right);

/* Into halves of equal count, which bounds the depth whatever the input. */
void split_at_median(BvhItem *items, const Run *run, Run *left, Run *right);

#endif
