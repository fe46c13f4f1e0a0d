#include "viewer/editor/edges.h"

#include "kernels/layout.h"

#include <math.h>

#define OFFSPRING 1.5 /* about so many points are taken for each in the round before */

enum {
    POINTS = 3, /* that a cell can list; its right and bottom sides are its neighbours' */
    RANKS = 4096,
    PATCH_SIDE = 8,
    FOUND = 1 << 15,
    TONE_MASK = FOUND - 1
};

/* The eye sees little detail in hue, so brightness alone decides. */
static uint16_t tone_of(Sample s) {
    return (uint16_t)((s.color & 255) + 2 * (s.color >> 8 & 255) + (s.color >> 16 & 255));
}

static bool is_mirror(Sample s) { return (s.depth & MIRRORING_MOST) > MIRRORING_MOST / 2; }

/* Of the corners, row by row. */
static inline int contrast_of(int a, int b, int c, int d) {
    return (abs(a - b) + abs(c - d) + abs(a - c) + abs(b - d)) / 4;
}

static Place place_at(int column, int row) { return (Place)column | (Place)row << LISTED_ROW_SHIFT; }

static Cell grid_cell(const Edges *e, const Sample *grid, int x, int y) {
    Cell cell = {place_at(x, y) << e->rounds};
#pragma GCC unroll 4
    for (int i = 0; i < 4; i++) {
        const Sample corner = grid[(y + i / 2) * e->columns + x + i % 2];
        cell.tones[i] = tone_of(corner);
        cell.mirrors += is_mirror(corner);
    }
    cell.contrast = (uint16_t)contrast_of(cell.tones[0], cell.tones[1], cell.tones[2], cell.tones[3]);
    return cell;
}

/* Fine detail can slip between a cell's corners, so a cell of the grid goes mostly by its neighbours'
 * contrast. */
static Cell with_neighbours(const Cell *cells, int across, int down, int x, int y) {
    const Cell *at = &cells[y * across + x];
    Cell cell = *at;
    const int around = at[-(x > 0)].contrast + at[x + 1 < across].contrast +
                       at[y > 0 ? -across : 0].contrast + at[y + 1 < down ? across : 0].contrast;
    cell.contrast = (uint16_t)((cell.contrast + 2 * around) / 9);
    return cell;
}

bool edges_begin(Edges *e, const Sample *grid, int columns, int rows, int rounds) {
    const int across = columns - 1, down = rows - 1;
    const size_t count = (size_t)across * (size_t)down;
    e->columns = columns;
    e->rows = rows;
    e->rounds = rounds;
    e->cells.count = 0;
    if (!ARRAY_RESERVE(&e->cells, count) || !ARRAY_RESERVE(&e->parts, count))
        return false;
    for (int y = 0; y < down; y++)
        for (int x = 0; x < across; x++)
            e->parts.items[y * across + x] = grid_cell(e, grid, x, y);
    for (int top = 0; top < down; top += PATCH_SIDE) {
        for (int left = 0; left < across; left += PATCH_SIDE) {
            for (size_t n = 0; n < (size_t)PATCH_SIDE * PATCH_SIDE; n++) {
                const int x = left + z_column(n), y = top + z_column(n / 2);
                if (x < across && y < down)
                    e->cells.items[e->cells.count++] = with_neighbours(e->parts.items, across, down, x, y);
            }
        }
    }
    return true;
}

/* Earlier frames cannot help in a mirror, so it gets more rays. */
static void rank_points(const Cell *cell, uint16_t *ranks) {
    const int weight = 16 + cell->mirrors, own = cell->contrast;
    const int scores[POINTS] = {2 * own, own + abs(cell->tones[0] - cell->tones[1]),
                                own + abs(cell->tones[0] - cell->tones[2])};
    for (int i = 0; i < POINTS; i++)
        ranks[i] = (uint16_t)MIN(scores[i] * weight / 16, RANKS - 1);
}

/* For all the points of at least that rank, and those that they will lead to. A cell of half the side needs
 * twice the contrast to be worth as much. `from` counts the points from each rank up. */
static double rays_needed(const uint32_t *from, int rank, int rounds) {
    double rays = 0, offspring = 1;
    for (; rounds > 0 && rank < RANKS; rounds--, rank *= 2) {
        rays += offspring * from[rank];
        offspring *= OFFSPRING;
    }
    return rays;
}

typedef struct {
    int rank;           /* all points above it are taken */
    size_t taken, ties; /* of those that have it */
} Bar;

static Bar set_bar(const Edges *e, size_t rays) {
    uint32_t from[RANKS + 1] = {0};
    for (size_t i = 0; i < e->ranks.count; i++)
        from[e->ranks.items[i]]++;
    for (int rank = RANKS - 1; rank-- > 0;)
        from[rank] += from[rank + 1];
    Bar bar = {RANKS - 1};
    while (bar.rank > 1 && rays_needed(from, bar.rank, e->rounds) <= (double)rays)
        bar.rank--;
    const double without = rays_needed(from, bar.rank + 1, e->rounds),
                 with = rays_needed(from, bar.rank, e->rounds);
    bar.ties = from[bar.rank] - from[bar.rank + 1];
    bar.taken = (size_t)((double)bar.ties * fmin(((double)rays - without) / fmax(with - without, 1), 1));
    return bar;
}

bool edges_choose(Edges *e, Place *places, size_t *count) {
    if (!ARRAY_RESERVE(&e->ranks, POINTS * e->cells.count))
        return false;
    e->ranks.count = POINTS * e->cells.count;
    for (size_t i = 0; i < e->cells.count; i++)
        rank_points(&e->cells.items[i], e->ranks.items + POINTS * i);
    const Bar bar = set_bar(e, *count);
    const int half = 1 << (e->rounds - 1);
    const Place offsets[POINTS] = {place_at(half, half), place_at(half, 0), place_at(0, half)};
    const Cell *cells = e->cells.items;
    const uint16_t *ranks = e->ranks.items;
    size_t listed = 0, credit = 0;
    for (const Cell *end = cells + e->cells.count; cells < end; cells++, ranks += POINTS) {
#pragma GCC unroll 3
        for (size_t k = 0; k < POINTS; k++) {
            places[listed] = cells->corner + offsets[k];
            listed += ranks[k] > bar.rank;
            if (ranks[k] == bar.rank && (credit += bar.taken) >= bar.ties) { /* ties are spread evenly */
                credit -= bar.ties;
                listed++;
            }
        }
    }
    *count = listed;
    return true;
}

static uint16_t *found_at(const Edges *e, Place place) {
    return e->found.items + (size_t)(place >> LISTED_ROW_SHIFT >> e->rounds) * (size_t)e->columns +
           ((place & ((1U << LISTED_ROW_SHIFT) - 1)) >> e->rounds);
}

static inline int side_tone(int found, int one_end, int other_end) {
    return (found & TONE_MASK) + (((one_end + other_end) / 2) & -(found == 0));
}

/* Returns the place for the next part. */
static inline Cell *add_part(Cell *part, const Cell *whole, Place offset, int a, int b, int c, int d) {
    const int contrast = (2 * contrast_of(a, b, c, d) + whole->contrast) / 3;
    part->corner = whole->corner + offset;
    part->tones[0] = (uint16_t)a;
    part->tones[1] = (uint16_t)b;
    part->tones[2] = (uint16_t)c;
    part->tones[3] = (uint16_t)d;
    part->contrast = (uint16_t)contrast;
    part->mirrors = whole->mirrors;
    return part + 1;
}

static inline Cell *split_cell(const Edges *e, const Cell *cell, Cell *parts) {
    const uint16_t *found = found_at(e, cell->corner) + e->columns + 1;
    const int a = cell->tones[0], b = cell->tones[1], c = cell->tones[2], d = cell->tones[3];
    const int top = side_tone(found[-e->columns], a, b), left = side_tone(found[-1], a, c),
              middle = *found & TONE_MASK, right = side_tone(found[1], b, d),
              bottom = side_tone(found[e->columns], c, d);
    const int half = 1 << e->rounds;
    parts = add_part(parts, cell, 0, a, top, left, middle);
    parts = add_part(parts, cell, place_at(half, 0), top, b, middle, right);
    parts = add_part(parts, cell, place_at(0, half), left, middle, c, bottom);
    return add_part(parts, cell, place_at(half, half), middle, right, bottom, d);
}

bool edges_split(Edges *e, const Place *places, const Sample *samples, size_t count) {
    e->rounds--;
    e->columns = 2 * e->columns - 1;
    e->rows = 2 * e->rows - 1;
    const size_t points = (size_t)e->columns * (size_t)e->rows;
    if (!ARRAY_RESERVE(&e->found, points) || !ARRAY_RESERVE(&e->parts, 4 * count))
        return false;
    memset(e->found.items, 0, points * sizeof *e->found.items);
    for (size_t i = 0; i < count; i++)
        *found_at(e, places[i]) = FOUND | tone_of(samples[i]);
    /* Which cells had their middles traced is a toss-up, so they are first gathered, without a branch. */
    Cell *cells = e->cells.items, *parts = e->parts.items;
    size_t kept = 0;
    for (size_t i = 0; i < e->cells.count; i++) {
        cells[kept] = cells[i];
        kept += found_at(e, cells[kept].corner)[e->columns + 1] != 0;
    }
    for (size_t i = 0; i < kept; i++)
        parts = split_cell(e, &cells[i], parts);
    e->parts.count = 4 * kept;
    const Edges before = *e;
    e->cells = before.parts;
    e->parts = before.cells;
    return true;
}

void edges_free(Edges *e) {
    ARRAY_FREE(&e->cells);
    ARRAY_FREE(&e->parts);
    ARRAY_FREE(&e->ranks);
    ARRAY_FREE(&e->found);
}
