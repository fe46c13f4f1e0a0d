/* Chooses where a moving view's rays go. A coarse grid of samples divides the picture into cells. Each round
 * traces the middles of the cells, and of their sides, that have the most contrast, and splits those cells in
 * four for the next round. */
#ifndef VIEWER_EDITOR_EDGES_H
#define VIEWER_EDITOR_EDGES_H

#include "base/array.h"

#include <stdint.h>

typedef struct {
    uint32_t color; /* as in a film's display layer */
    uint32_t depth; /* the bits of a float, with the mirroring in the last; zero where nothing was met */
} Sample;

/* Column and row on the lattice, which is the grid with its cells split in every round. */
typedef uint32_t Place;

typedef struct {
    Place corner;      /* the top left one */
    uint16_t tones[4]; /* of the corners, row by row */
    uint16_t contrast;
    uint16_t mirrors; /* how many corners of its cell of the grid show one */
} Cell;

/* Starts zeroed. */
typedef struct {
    ARRAY(Cell) cells, parts;
    ARRAY(uint16_t) ranks; /* of each cell's middle, top and left */
    ARRAY(uint16_t) found; /* this round's tones, on a grid of half a cell's side */
    int columns, rows;     /* of the grid of the cells' corners */
    int rounds;            /* that are left */
} Edges;

/* False, like the others, if memory runs out. */
bool edges_begin(Edges *edges, const Sample *grid, int columns, int rows, int rounds);

/* `*count` comes as the rays that are left for all rounds, and returns as the places listed, with neighbours
 * together. `places` has room for one more. None is ever listed twice. */
bool edges_choose(Edges *edges, Place *places, size_t *count);

/* Ends a round with what was seen at those places. */
bool edges_split(Edges *edges, const Place *places, const Sample *samples, size_t count);

void edges_free(Edges *edges);

/* The column of the nth of up to 256 steps along a Z curve. That of n / 2 is its row. */
static inline int z_column(size_t n) { return (int)((n & 1) | (n >> 1 & 2) | (n >> 2 & 4) | (n >> 3 & 8)); }

#endif
