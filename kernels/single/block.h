/* One lane as C: the pixels of a block in turn. */
#ifndef KERNELS_SINGLE_BLOCK_H
#define KERNELS_SINGLE_BLOCK_H

#include "kernels/single/path.h"

/* Traces one sample of the tile's first block without a pause, as the `cpu` device does. Returns 1. */
INLINE unsigned render_block(const World *world, Targets targets, unsigned sample, RayCounts *counts) {
    Ray waiting[RAY_STACK];
    int links[WALK_STACK], steps = 0;
    for (int y = 0; y < BLOCK_SIDE && y < world->frame.height; y++) {
        for (int x = 0; x < BLOCK_SIDE && x < world->frame.width; x++) {
            Path path = {0};
            path_begin(world, targets.display, x, y, sample, counts, waiting, &path);
            do {
                Walk walk;
                Query query;
                const bool shadow = path_next_ray(world, &path, &walk, &query);
                trace(world, &walk, links, &query, shadow, &steps);
                path_land(world, &path, &query, shadow);
            } while (path_goes_on(world, &path));
            packet_end(world, targets, x, y, &path.sample);
        }
    }
    return 1;
}

#endif
