/* Lists of strays, filled and sorted a vector at a time. */
#ifndef KERNELS_PACKETS_STRAY_LIST_H
#define KERNELS_PACKETS_STRAY_LIST_H

#include "kernels/packets/stray.h"

enum {
    STRAYS = 64, /* on their way at once */
    PAIRS_MOST = STRAYS * LEAF_TRIANGLES_MOST + LANES
};

/* Strays, each with a link or, among pairs, a primitive's index. A stray is named by its offset in bytes. */
typedef struct {
    int names[PAIRS_MOST], links[PAIRS_MOST];
    int count;
} StrayList;

INLINE Stray *stray_named(Stray *strays, int name) { return (Stray *)((char *)strays + (unsigned)name); }

INLINE void list_add(StrayList *list, int bits, vint names, vint links) {
    const int count = list->count;
    store_ints(list->names + count, compress(names, bits));
    store_ints(list->links + count, compress(links, bits));
    list->count = count + count_bits(bits);
}

/* Moves to `to` the strays of `from` that are at leaves or, with `nodes`, at nodes. */
INLINE void list_sort(StrayList *from, StrayList *to, bool nodes) {
    const int count = from->count;
    from->count = 0;
    for (int i = 0; i < count; i += LANES) {
        const vint names = load_ints(from->names + i), links = load_ints(from->links + i);
        const int listed = lanes_before(count, i), leaves = bits_below_int(links, splat_int(0)),
                  moving = listed & (nodes ? ~leaves : leaves);
        list_add(to, moving, names, links);
        list_add(from, listed & ~moving, names, links);
    }
}

#endif
