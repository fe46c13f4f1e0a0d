#include "pack/pieces.h"

#include "base/thread.h"

enum { PIECE_LEAST = 1 << 14, PIECES_MOST = 64 };

static size_t piece_count(const Run *run) { return MIN(run->count / PIECE_LEAST, PIECES_MOST); }

/* It keeps the bounds of the whole. */
static Run piece_of(const Run *run, size_t index) {
    const size_t size = run->count / piece_count(run);
    return (Run){run->bounds, run->centres, run->begin + index * size,
                 index + 1 < piece_count(run) ? size : run->count - index * size};
}

typedef struct {
    const BvhItem *items;
    const Run *run;
    const Grid *grid;
    size_t stride;
    Bins *bins;
    Monitor monitor; /* guards `bins` */
} Binning;

static void bin_piece(void *context, size_t index) {
    Binning *p = context;
    const Run piece = piece_of(p->run, index);
    Bins own;
    bins_fill(&own, p->grid, p->items, &piece, p->stride);
    monitor_enter(&p->monitor);
    for (int axis = 0; axis < 3; axis++) {
        for (int i = 0; i < p->grid->size; i++) {
            Bin *bin = &p->bins->of[axis][i];
            *bin =
                (Bin){bounds_join(bin->bounds, own.of[axis][i].bounds), bin->count + own.of[axis][i].count};
        }
    }
    monitor_leave(&p->monitor);
}

void bins_fill_in_pieces(Bins *bins, const Grid *grid, const BvhItem *items, const Run *run, size_t stride,
                         int threads) {
    Binning p = {.items = items, .run = run, .grid = grid, .stride = stride, .bins = bins};
    bins_clear(bins, grid->size);
    monitor_init(&p.monitor);
    thread_share(threads, piece_count(run), bin_piece, &p);
    monitor_free(&p.monitor);
}

/* Items that trade places with as many others. */
typedef struct {
    size_t left, right, count;
} Trade;

typedef struct {
    BvhItem *items;
    const Run *run;
    const Grid *grid;
    int axis, cut;
    Run lefts[PIECES_MOST], rights[PIECES_MOST];
    Trade trades[PIECES_MOST];
} Parting;

static void part_piece(void *context, size_t index) {
    Parting *p = context;
    const Run piece = piece_of(p->run, index);
    part(p->items, &piece, p->grid, p->axis, p->cut, &p->lefts[index], &p->rights[index]);
}

static void make_trade(void *context, size_t index) {
    const Parting *p = context;
    const Trade trade = p->trades[index];
    for (size_t i = 0; i < trade.count; i++)
        swap_items(&p->items[trade.left + i], &p->items[trade.right + i]);
}

static Run runs_join(const Run *runs, size_t count, size_t begin) {
    Run all = {bounds_empty(), bounds_empty(), begin, 0};
    for (const Run *run = runs; run < runs + count; run++)
        all = (Run){bounds_join(all.bounds, run->bounds), bounds_join(all.centres, run->centres), begin,
                    all.count + run->count, .size = all.size + run->size};
    return all;
}

/* Once each piece is parted, the first items of the right side trade places with the last of the left, until
 * the two meet. */
void part_in_pieces(BvhItem *items, const Run *run, const Grid *grid, int axis, int cut, Run *left,
                    Run *right, int threads) {
    Parting p = {.items = items, .run = run, .grid = grid, .axis = axis, .cut = cut};
    const size_t pieces = piece_count(run);
    thread_share(threads, pieces, part_piece, &p);
    *left = runs_join(p.lefts, pieces, run->begin);
    *right = runs_join(p.rights, pieces, run->begin + left->count);
    size_t trades = 0;
    for (size_t low = 0, high = pieces - 1; low < high;) {
        Run *early = &p.rights[low], *late = &p.lefts[high];
        const size_t count = MIN(early->count, late->count);
        early->count -= count;
        late->count -= count;
        p.trades[trades++] = (Trade){early->begin, late->begin + late->count, count};
        early->begin += count;
        low += early->count == 0;
        high -= early->count != 0;
    }
    thread_share(threads, trades, make_trade, &p);
}
