/* The bounces of `path` leave packets half empty, and shading one costs the same however few rays it has. So
 * between waves, rays move into the idle lanes of their neighbours. Each takes its pixel's colour along, and
 * the colours go home at the end. */
#ifndef KERNELS_PACKETS_REGROUP_H
#define KERNELS_PACKETS_REGROUP_H

#include "kernels/shading/block.h"
#include "kernels/shading/ray.h"

/* A packet of pixels, and the rays that it has yet to follow. */
typedef struct {
    PixelSample sample;
    RayStack stack;
    int x, y;
} Path;

enum {
    SPARSE_PACKET = LANES * 3 / 4, /* one with more rays is left alone */
    MOVES_MOST = 2 * BLOCK_SIDE * BLOCK_SIDE
};

/* A place is lane `place % LANES` of path `place / LANES`. */
typedef struct {
    unsigned char from, to;
} Move;

typedef struct {
    Move made[MOVES_MOST];
    int count;
} Moves;

INLINE void lane_swap(vfloat *a, int i, vfloat *b, int k) {
    const float kept = LANE(*a, i);
    SET_LANE(*a, i, LANE(*b, k));
    SET_LANE(*b, k, kept);
}

INLINE void colors_swap(Path *paths, Move move) {
    vvec *a = &paths[move.from / LANES].sample.color, *b = &paths[move.to / LANES].sample.color;
    lane_swap(&a->x, move.from % LANES, &b->x, move.to % LANES);
    lane_swap(&a->y, move.from % LANES, &b->y, move.to % LANES);
    lane_swap(&a->z, move.from % LANES, &b->z, move.to % LANES);
}

/* Lane i of `to` takes lane `sources[i]` of `from`, where `lanes` says. */
INLINE void lanes_take(vfloat *to, vfloat from, vint sources, vmask lanes) {
    *to = pick(lanes, from_bits(permute(bits_of(from), sources)), *to);
}

INLINE void lanes_take3(vvec *to, const vvec *from, vint sources, vmask lanes) {
    lanes_take(&to->x, from->x, sources, lanes);
    lanes_take(&to->y, from->y, sources, lanes);
    lanes_take(&to->z, from->z, sources, lanes);
}

INLINE void path_take(Path *to, const Path *from, vint sources, vmask lanes) {
    Ray *ray = to->stack.rays;
    const Ray *other = from->stack.rays;
    lanes_take3(&ray->line.origin, &other->line.origin, sources, lanes);
    lanes_take3(&ray->line.dir, &other->line.dir, sources, lanes);
    lanes_take3(&ray->throughput, &other->throughput, sources, lanes);
    if (COMPILED(FEATURE_PATTERNS))
        lanes_take(&ray->width, other->width, sources, lanes);
    if (COMPILED(FEATURE_DISPERSION))
        lanes_take(&ray->wavelength, other->wavelength, sources, lanes);
    if (COMPILED(FEATURE_PATH))
        lanes_take(&ray->rich.density, other->rich.density, sources, lanes);
    if (COMPILED(FEATURE_MEDIA))
        ray->rich.media = pick_int(lanes, permute(other->rich.media, sources), ray->rich.media);
    if (COMPILED(FEATURE_PHYSICAL))
        lanes_take(&ray->rich.blur, other->rich.blur, sources, lanes);
    lanes_take(&to->stack.traced, from->stack.traced, sources, lanes);
    to->sample.sampler.key = unsigned_of(pick_int(
        lanes, permute(signed_of(from->sample.sampler.key), sources), signed_of(to->sample.sampler.key)));
}

/* The live lanes of a path that has one bounced ray left in each; else all. */
INLINE int path_busy_lanes(const Path *path) {
    return path->stack.size == 1 && path->stack.rays->depth > 1
               ? mask_bits(largest(path->stack.rays->throughput) > 0.0f)
               : ALL_LANES;
}

/* Moves as many as fit of the `busy` lanes of path `from` into the `idle` lanes of path `to`. Returns those
 * that stay. */
INLINE int path_pour(Path *paths, int from, int busy, int to, int idle, Moves *moves) {
    int filled = 0, sources[LANES] = {0}, count = moves->count;
    for (; busy != 0 && idle != 0; busy &= busy - 1, idle &= idle - 1) {
        const Move move = {(unsigned char)(from * LANES + first_bit(busy)),
                           (unsigned char)(to * LANES + first_bit(idle))};
        sources[first_bit(idle)] = first_bit(busy);
        filled |= idle & -idle;
        colors_swap(paths, move);
        moves->made[count++] = move;
    }
    moves->count = count;
    path_take(&paths[to], &paths[from], load_ints(sources), mask_of(filled));
    Ray *left = paths[from].stack.rays;
    left->throughput = only3(mask_of(busy), left->throughput);
    paths[from].stack.size = busy != 0;
    return busy;
}

/* Pours each sparse packet into the one before. No shadow ray may be waiting, as its light would go to the
 * wrong pixel. */
OUTLINE void paths_regroup(Path *paths, int count, Moves *moves) {
    for (int i = 0, open = 0, idle = 0; i < count && moves->count + LANES <= MOVES_MOST; i++) {
        int busy = path_busy_lanes(&paths[i]);
        if (count_bits(busy) > SPARSE_PACKET)
            continue;
        if (idle != 0 && paths[open].stack.rays->depth == paths[i].stack.rays->depth) {
            busy = path_pour(paths, i, busy, open, idle, moves);
            idle = ALL_LANES & ~path_busy_lanes(&paths[open]);
        }
        if (busy != 0) {
            open = i;
            idle = ALL_LANES & ~busy;
        }
    }
}

INLINE void colors_go_home(Path *paths, const Moves *moves) {
    for (int i = moves->count; i-- > 0;)
        colors_swap(paths, moves->made[i]);
}

#endif
