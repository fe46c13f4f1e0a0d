/* The peer's loop over blocks. */
#include "base/thread.h"
#include "peer.h"

enum { RECORD_EVERY = 7, BLOCKS_AT_ONCE = 4 };

typedef struct {
    PeerWorld w;
    const Film *film;
    int across, blocks;
    atomic_ullong counts[COUNT_KINDS];
} Frame;

static void render_blocks(void *context, size_t index) {
    Frame *f = context;
    const int features = f->w.world.frame.features, first = (int)index * BLOCKS_AT_ONCE;
    PeerKernel *kernel = !(features & ~FEATURES_PLAIN)     ? peer_kernel_PLAIN
                         : !(features & ~FEATURES_CLASSIC) ? peer_kernel_CLASSIC
                                                           : peer_kernel_FULL;
    Rays rays = {{0}};
    PeerWorld w = f->w;
    for (int block = first; block < MIN(first + BLOCKS_AT_ONCE, f->blocks); block++) {
        PackedFrame *part = &w.world.frame;
        part->x = block % f->across * BLOCK_SIDE;
        part->y = block / f->across * BLOCK_SIDE;
        part->width = f->film->area.width - part->x;
        part->height = f->film->area.height - part->y;
        if (!w.recording || block % RECORD_EVERY == 0)
            kernel(&w, f->film->linear + 3 * film_index(f->film, part->x, part->y), &rays);
    }
    for (int i = 0; i < COUNT_KINDS; i++)
        atomic_fetch_add_explicit(&f->counts[i], rays.of[i], memory_order_relaxed);
}

void peer_render(const Peer *peer, Calls calls, const View *view, const Film *film, int threads,
                 Recording *recording, Rays *rays) {
    Frame f = {{pack_world(peer->pack, view), peer, calls, recording},
               film,
               (film->area.width + BLOCK_SIDE - 1) / BLOCK_SIDE};
    f.w.world.frame = job_frame(&(Job){view, film, film->area, 0, 1}, f.w.world.frame);
    f.blocks = f.across * ((film->area.height + BLOCK_SIDE - 1) / BLOCK_SIDE);
    thread_share(threads, (size_t)(f.blocks + BLOCKS_AT_ONCE - 1) / BLOCKS_AT_ONCE, render_blocks, &f);
    for (int i = 0; i < COUNT_KINDS; i++)
        rays->of[i] = f.counts[i];
}
