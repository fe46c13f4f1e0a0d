/* The entry points for a GPU. `render` traces samples into a ring, and `resolve` adds them to the film in
 * their order, so that the picture does not depend on which work-item traced what. */
#ifndef KERNELS_SINGLE_LAUNCH_H
#define KERNELS_SINGLE_LAUNCH_H

#include "kernels/board.h"
#include "kernels/single/slot.h"

/* The lean form reads its pointer to the path anew after each search. That hides where it points, so the path
 * stays in private memory and traversal gets the registers. The direct form leaves it to the compiler. */
#if LEAN
#define KEPT volatile
#else
#define KEPT
#endif

/* Intel's compiler guesses that the lean form is too large for SIMD16, though it fits. */
#if LEAN && defined(SMALL_KERNEL) && defined(cl_intel_required_subgroup_size) && !defined(__x86_64__)
#define WIDTH_HINT __attribute__((intel_reqd_sub_group_size(16)))
#else
#define WIDTH_HINT
#endif

/* A driver for CPUs runs a group's work-items in turn, so summing within the group saves it nothing. Its
 * compiler also reshapes all the code that leads to a barrier, which several versions of PoCL get wrong. */
#if defined(__x86_64__) || defined(__aarch64__)
#define SUMS_IN_GROUPS 0
#else
#define SUMS_IN_GROUPS 1
#endif

enum { STAGE_IDLE, STAGE_CLOSEST, STAGE_SHADOW };

typedef struct {
    int x, y;
    unsigned sample;
} Place;

INLINE Place place_of(const PackedFrame *f, unsigned band, unsigned ticket) {
    const unsigned width = (unsigned)f->width, height = (unsigned)f->height;
    const unsigned round = ticket / (width * height), pixel = ticket - round * width * height;
    const unsigned top = pixel / (width * band) * band, rows = min(band, height - top),
                   rest = pixel - top * width, column = rest / rows;
    const Place place = {(int)column, (int)(top + rest - column * rows), f->first_sample + round};
    return place;
}

/* All that a work-item knows and traversal does not read. */
typedef struct {
    Path path;
    unsigned ticket, end, band, ring_mask, items;
    __global Board *board;
    __global int *slot;
    __global float4 *ring;
} Errand;

INLINE void errand_move(Errand *e, int *stage, Walk *walk, int *links, Query *query, bool saving) {
    Slot slot = {e->slot, e->items, saving};
    slot_unsigned(&slot, &e->ticket);
    slot_int(&slot, stage);
    if (*stage != STAGE_IDLE) {
        slot_search(&slot, walk, links, query);
        slot_path(&slot, &e->path);
    }
}

/* Puts the sample's colour in the ring, and draws another ticket. */
INLINE void errand_finish(const World *world, Errand *e) {
    const vvec color = sample_result(world, &e->path.sample);
    e->ring[e->ticket & e->ring_mask] =
        (float4)(color.x, color.y, color.z, COMPILED(FEATURE_DISTANCE) ? e->path.sample.distance : 0.0f);
    e->ticket = e->items + atomic_inc(&e->board->drawn);
}

INLINE void errand_begin(Errand *e, Ray *waiting) {
    const World view = {.frame = e->board->frame};
    const Place at = place_of(&view.frame, e->band, e->ticket);
    path_begin(&view, (__global const unsigned *)(e->board + 1), at.x, at.y, at.sample, e->path.sample.counts,
               waiting, &e->path);
}

/* Traces samples until the steps or the tickets run out. Neighbouring work-items share one traversal loop,
 * whichever kind of ray each is on, and one that finishes a sample starts the next without waiting for them.
 */
INLINE void errand_run(const World *world, Errand *KEPT *kept, bool resuming, int *steps) {
    Ray waiting[RAY_STACK];
    int links[WALK_STACK], stage = STAGE_IDLE;
    Walk walk = {{{{0}}}};
    Query query = {-1.0f};
    Errand *e = *kept;
    e->path.stack.rays = waiting;
    if (resuming)
        errand_move(e, &stage, &walk, links, &query, false);
    for (bool busy = true; busy;) {
        trace(world, &walk, links, &query, stage == STAGE_SHADOW, steps);
        if (!can_step(steps))
            break;
        spend(steps, query.leaf != LINK_NONE ? STEPS_SURFACE : STEPS_RAY);
        if (stage != STAGE_IDLE)
            path_land(world, &(*kept)->path, &query, stage == STAGE_SHADOW);
        e = *kept;
        if (stage == STAGE_IDLE || !path_goes_on(world, &e->path)) {
            if (stage != STAGE_IDLE)
                errand_finish(world, e);
            busy = e->ticket < e->end;
            stage = STAGE_IDLE;
            if (busy)
                errand_begin(e, waiting);
        }
        const Line nowhere = {zero3(), zero3()};
        walk = walk_begin(nowhere, 0); /* so that nothing of the last search stays in registers until here */
        query_begin(&query, 0, 0.0f, false);
        query.light = query.absorbed = zero3();
        if (busy)
            stage = path_next_ray(world, STORED(&e->path), &walk, &query) ? STAGE_SHADOW : STAGE_CLOSEST;
    }
    errand_move(*kept, &stage, &walk, links, &query, true);
}

__kernel WIDTH_HINT void render(SCENE_BUFFERS(BUFFER_PARAMETER) const PackedFrame frame,
                                const PackedLaunch launch, __global Board *board,
                                __global int *restrict slots, __global float4 *restrict ring) {
#if SUMS_IN_GROUPS
    /* A work-group sums its figures, so that the board gets a few additions from each group and not from each
     * pixel. */
    __local unsigned totals[TOTAL_KINDS], oldest;
    if (get_local_id(0) == 0) {
        for (int kind = 0; kind < TOTAL_KINDS; kind++)
            totals[kind] = 0;
        oldest = UINT_MAX;
    }
#endif
    const World world = {SCENE_BUFFERS(BUFFER_ARGUMENT) frame};
    RayCounts counts = {{0}};
    Errand errand = {.path.sample.counts = &counts,
                     .ticket = (unsigned)get_global_id(0),
                     .end = launch.end,
                     .band = launch.band,
                     .ring_mask = launch.ring_mask,
                     .items = (unsigned)get_global_size(0),
                     .board = board,
                     .slot = slots + get_global_id(0),
                     .ring = ring};
    Errand *KEPT kept;
    SET_KEPT(kept, &errand);
    int steps = (int)launch.steps;
    errand_run(&world, &kept, launch.number > 0, &steps);
    const unsigned ticket = kept->ticket;
    __global Board *const same_board = kept->board;
#if SUMS_IN_GROUPS
    barrier(CLK_LOCAL_MEM_FENCE);
    atomic_min(&oldest, ticket);
    for (int kind = 0; kind < COUNT_KINDS; kind++)
        atomic_add(&totals[kind], counts.of[kind]);
    atomic_add(&totals[TOTAL_STEPS], launch.steps - (unsigned)steps);
    barrier(CLK_LOCAL_MEM_FENCE);
    if (get_local_id(0) == 0) {
        for (int kind = 0; kind < TOTAL_KINDS; kind++)
            board_add(same_board, kind, totals[kind]);
        atomic_min(&same_board->oldest[launch.number & 1], oldest);
    }
#else
    for (int kind = 0; kind < COUNT_KINDS; kind++)
        board_add(same_board, kind, counts.of[kind]);
    board_add(same_board, TOTAL_STEPS, launch.steps - (unsigned)steps);
    atomic_min(&same_board->oldest[launch.number & 1], ticket);
#endif
    if (get_global_id(0) == 0)
        same_board->oldest[~launch.number & 1] = UINT_MAX;
}

/* A work-item takes one pixel through all its tickets in the launch's range. */
__kernel void resolve(const PackedFrame frame, const PackedLaunch launch,
                      __global const float4 *restrict ring, __global float *restrict linear,
                      __global unsigned *restrict display) {
    const World world = {.frame = frame};
    const Targets targets = {linear, display};
    const unsigned pixels = (unsigned)frame.width * (unsigned)frame.height;
    unsigned ticket = launch.begin + (unsigned)get_global_id(0);
    if (get_global_id(0) >= pixels)
        return;
    Place at = place_of(&frame, launch.band, ticket);
    const bool adding = ticket < launch.end;
    if (!adding && (ticket < launch.shown_from || at.sample == 0 || launch.begin != launch.end))
        return;
    vvec mean =
        at.sample > 0 ? load_linear(linear_at(&world, targets, at.x, at.y), frame.linear_stride, 1) : zero3();
    float distance = 0.0f;
    for (; ticket < launch.end; ticket += pixels) {
        const float4 color = ring[ticket & launch.ring_mask];
        distance = color.w;
        mean = mean_with(mean, at.sample++, 1, tidy3(vec(color.x, color.y, color.z)));
    }
    if (adding && (frame.flags & FRAME_WRITE_LINEAR))
        store_linear(linear_at(&world, targets, at.x, at.y), frame.linear_stride, 1,
                     HAS(&world, FEATURE_DISTANCE) ? grey(distance) : mean);
    if (ticket >= launch.shown_from && (frame.flags & FRAME_WRITE_DISPLAY))
        store_display(&world, targets, at.x, at.y, 1, mean);
}

#endif
