#include "scene/grid.h"

#include "base/array.h"
#include "base/system.h"
#include "base/thread.h"

static Grid grid_make(int width) {
    return (Grid){calloc((size_t)width * (size_t)width / 2, sizeof(Rgb)), width, width / 2};
}

static Rgb texel_light(uint32_t texel, double weight) {
    typedef int Words __attribute__((vector_size(16)));
    const Words bytes = (int)texel & (Words){255, 255 << 8, 255 << 16};
    return __builtin_convertvector(bytes, Rgb) * (Rgb){1, 0x1p-8F, 0x1p-16F} *
           (float)(radiance_unit(texel) * weight);
}

/* The texels along one axis that a cell takes in, and the share of each. Those at the ends may be cut. */
typedef struct {
    int first, last;
    double first_share, share, last_share;
} Cover;

static Cover cover_of(int cell, double texels_each) {
    const double size = MAX(texels_each, 1), low = (cell + 0.5) * texels_each - size / 2, high = low + size;
    const int first = (int)(low + 1) - 1, last = (int)high - ((int)high == high);
    return (Cover){first, last, (MIN(first + 1, high) - low) / size, 1 / size, (high - last) / size};
}

static double cover_share(const Cover *cover, int texel) {
    return texel == cover->first  ? cover->first_share
           : texel == cover->last ? cover->last_share
                                  : cover->share;
}

typedef struct {
    const PanoramaLevel *image;
    const Grid *grid;
    Cover across[GRID_WIDTH_MOST];
} Resampling;

/* A cell is the mean of the texels that it covers or, if it is the smaller, a blend of the four around it. */
static void resample_row(void *context, size_t y) {
    const Resampling *r = context;
    const int width = r->image->width;
    const Cover up = cover_of((int)y, (double)r->image->height / r->grid->height);
    Rgb cells[GRID_WIDTH_MOST] = {0}; /* adding to fresh memory would fault each page twice */
    for (int j = up.first; j <= up.last; j++) {
        const uint32_t *row = r->image->texels + (size_t)CLAMP(j, 0, r->image->height - 1) * (size_t)width;
        const float share = (float)cover_share(&up, j);
        for (int x = 0; x < r->grid->width; x++) {
            const Cover *cover = &r->across[x];
            Rgb sum = texel_light(row[cover->first < 0 ? width - 1 : cover->first], cover->first_share);
            for (int i = cover->first + 1; i < cover->last; i++)
                sum += texel_light(row[i], cover->share);
            if (cover->last > cover->first)
                sum += texel_light(row[cover->last < width ? cover->last : 0], cover->last_share);
            cells[x] += sum * share;
        }
    }
    memcpy(grid_row(r->grid, (int)y), cells, (size_t)r->grid->width * sizeof *cells);
}

Grid grid_of(const PanoramaLevel *image) {
    int width = GRID_WIDTH_LEAST;
    while (width < MIN(image->width, GRID_WIDTH_MOST))
        width *= 2;
    const Grid grid = grid_make(width);
    Resampling r = {image, &grid};
    for (int x = 0; x < width; x++)
        r.across[x] = cover_of(x, (double)image->width / width);
    thread_share(system_threads(), grid.cells ? (size_t)grid.height : 0, resample_row, &r);
    return grid;
}

bool grid_halve(Grid *grid) {
    const Grid half = grid_make(grid->width / 2);
    for (int y = 0; half.cells && y < half.height; y++) {
        const double lower = grid_latitude_cosine(grid, 2 * y), upper = grid_latitude_cosine(grid, 2 * y + 1);
        const float share = (float)(lower / (lower + upper) / 2);
        const Rgb *a = grid_row(grid, 2 * y), *b = grid_row(grid, 2 * y + 1);
        for (int x = 0; x < half.width; x++)
            grid_row(&half, y)[x] =
                (a[2 * x] + a[2 * x + 1]) * share + (b[2 * x] + b[2 * x + 1]) * (0.5F - share);
    }
    free(grid->cells);
    *grid = half;
    return half.cells != NULL;
}
