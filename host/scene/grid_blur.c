/* Blurs a grid as a rough surface does. */
#include "base/array.h"
#include "base/system.h"
#include "base/thread.h"
#include "scene/grid.h"

typedef struct {
    const Grid *grid;
    const PanoramaLevel *level;
    double alpha;
    double cosines[GRID_WIDTH_MOST / 2 + 1]; /* of each step along a row */
} Blurring;

/* The weights of the cells of `row`, from the one in line with a cell of row `y` outwards. Returns how many
 * there are. The lobe is that of a surface seen head-on (Karis 2013, "Real Shading in Unreal Engine 4"),
 * faded out where under a tenth of it is left. */
static size_t lobe_weights(const Blurring *b, double y, double row, double edge, float *weights) {
    const double square = b->alpha * b->alpha, own = PI * (y + 0.5) / b->grid->height,
                 other = PI * (row + 0.5) / b->grid->height, level = cos(own) * cos(other), area = sin(other),
                 swing = sin(own) * area;
    const size_t half = (size_t)b->grid->width / 2;
    size_t step = 0;
    for (; step <= half && level + swing * b->cosines[step] > edge; step++) {
        const double cosine = level + swing * b->cosines[step], spread = (1 + cosine) / 2 * (square - 1) + 1;
        weights[step] = (float)((cosine - edge) * area * square * square / ((1 - edge) * spread * spread) *
                                (step == 0 || step == half ? 0.5 : 1));
    }
    return step;
}

/* Adds to each of `count` floats those that lie whole cells to either side of its place in `row`. */
static void convolve(const float *row, const float *weights, size_t steps, size_t count, float *sums) {
    enum { AT_ONCE = 12 }; /* vectors, which stay in registers; they divide the narrowest row */
    for (size_t x = 0; x < count; x += 4 * (size_t)AT_ONCE) {
        Rgb sum[AT_ONCE];
        memcpy(sum, sums + x, sizeof sum);
        for (size_t step = 0; step < steps; step++)
#pragma GCC unroll 12
            for (size_t i = 0; i < AT_ONCE; i++) {
                Rgb ahead, behind;
                memcpy(&ahead, row + x + 4 * i + 3 * step, sizeof ahead);
                memcpy(&behind, row + x + 4 * i - 3 * step, sizeof behind);
                sum[i] += (ahead + behind) * weights[step];
            }
        memcpy(sums + x, sum, sizeof sum);
    }
}

/* The weights are the same for every cell of a row. */
static void blur_row(void *context, size_t y) {
    const Blurring *b = context;
    const size_t width = (size_t)b->grid->width;
    const double reach = fmin(9 * b->alpha, PI / 2), edge = cos(reach);
    const int rows = (int)(reach / PI * b->grid->height);
    float sums[3 * GRID_WIDTH_MOST] = {0}, ring[6 * GRID_WIDTH_MOST + 1], weights[GRID_WIDTH_MOST / 2 + 1];
    double total = 0;
    for (int row = MAX((int)y - rows, 0); row <= MIN((int)y + rows, b->grid->height - 1); row++) {
        const size_t steps = lobe_weights(b, (double)y, row, edge, weights);
        const Rgb *cells = grid_row(b->grid, row);
        for (size_t x = 0; x < width + 2 * steps && x < 2 * width; x++)
            memcpy(ring + 3 * x, &cells[(x + width + 1 - steps) & (width - 1)], sizeof *cells);
        for (size_t step = 0; step < steps; step++)
            total += 2 * weights[step];
        if (steps > 0)
            convolve(ring + 3 * (steps - 1), weights, steps, 3 * width, sums);
    }
    for (size_t x = 0; x < width; x++)
        b->level->texels[y * width + x] =
            radiance_encode(vec_scale(vec3(sums[3 * x], sums[3 * x + 1], sums[3 * x + 2]), 1 / total));
}

void grid_blur(const Grid *grid, double roughness, const PanoramaLevel *level) {
    Blurring b = {grid, level, roughness * roughness};
    for (int step = 0; step <= grid->width / 2; step++)
        b.cosines[step] = cos(2 * PI * step / grid->width);
    thread_share(system_threads(), (size_t)grid->height, blur_row, &b);
}
