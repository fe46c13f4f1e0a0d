#include "scene/panorama.h"

#include "base/array.h"
#include "base/system.h"
#include "base/thread.h"

enum { WIDTH_LEAST = 64, WIDTH_MOST = 512 };

typedef float Rgb __attribute__((vector_size(16), aligned(4)));

/* Light in rows from the bottom, twice as wide as it is high. The width is a power of two. */
typedef struct {
    Rgb *cells;
    int width, height;
} Grid;

static Grid grid_make(int width) {
    return (Grid){calloc((size_t)width * (size_t)width / 2, sizeof(Rgb)), width, width / 2};
}

static Rgb *grid_row(const Grid *grid, int y) { return grid->cells + (size_t)y * (size_t)grid->width; }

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
    Cover across[WIDTH_MOST];
} Resampling;

/* A cell is the mean of the texels that it covers or, if it is the smaller, a blend of the four around it. */
static void resample_row(void *context, size_t y) {
    const Resampling *r = context;
    const int width = r->image->width;
    const Cover up = cover_of((int)y, (double)r->image->height / r->grid->height);
    Rgb *cells = grid_row(r->grid, (int)y);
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
}

static void resample(const PanoramaLevel *image, const Grid *grid) {
    Resampling r = {image, grid};
    for (int x = 0; x < grid->width; x++)
        r.across[x] = cover_of(x, (double)image->width / grid->width);
    thread_share(system_threads(), (size_t)grid->height, resample_row, &r);
}

static double latitude_cosine(const Grid *grid, int y) { return sin(PI * (y + 0.5) / grid->height); }

static bool grid_halve(Grid *grid) {
    const Grid half = grid_make(grid->width / 2);
    for (int y = 0; half.cells && y < half.height; y++) {
        const double lower = latitude_cosine(grid, 2 * y), upper = latitude_cosine(grid, 2 * y + 1);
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

typedef struct {
    const Grid *grid;
    const PanoramaLevel *level;
    double alpha;
    double cosines[WIDTH_MOST / 2 + 1]; /* of each step along a row */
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
    float sums[3 * WIDTH_MOST] = {0}, ring[6 * WIDTH_MOST + 1], weights[WIDTH_MOST / 2 + 1];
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

static void blur(const Grid *grid, const PanoramaLevel *level, double roughness) {
    Blurring b = {grid, level, roughness * roughness};
    for (int step = 0; step <= grid->width / 2; step++)
        b.cosines[step] = cos(2 * PI * step / grid->width);
    thread_share(system_threads(), (size_t)grid->height, blur_row, &b);
}

static bool level_make(PanoramaLevel *level, int width, int height) {
    *level = (PanoramaLevel){width, height, calloc((size_t)width * (size_t)height, sizeof *level->texels)};
    if (level->texels)
        system_prefer_huge_pages(level->texels, (size_t)width * (size_t)height * sizeof *level->texels);
    return level->texels != NULL;
}

/* Turns `count` weights, which follow a zero, into cumulative chances. Returns their sum. */
static double accumulate(float *run, int count) {
    double total = 0, sum = 0;
    for (int i = 1; i <= count; i++)
        total += run[i];
    for (int i = 1; i <= count; i++) {
        sum += run[i];
        run[i] = (float)(total > 0 ? sum / total : (double)i / count);
    }
    return total;
}

static double brightness(Rgb c) { return color_luminance(vec3(c[0], c[1], c[2])); }

/* Bounces find dim light well enough, so a cell counts mostly by what it has over the mean (Karlik et al.
 * 2019, "MIS Compensation"). It also takes a share of its neighbours' light, which filtering spreads into it.
 */
static bool make_chances(Panorama *p, const Grid *grid) {
    p->columns = grid->width;
    p->rows = grid->height;
    p->chances = calloc(panorama_chance_count(p), sizeof *p->chances);
    double mean = 0;
    for (int y = 0; y < p->rows; y++) {
        const double share = latitude_cosine(grid, y) * PI / 2 / p->rows / p->columns;
        for (int x = 0; x < p->columns; x++)
            mean += brightness(grid_row(grid, y)[x]) * share;
    }
    for (int y = 0; p->chances && y < p->rows; y++) {
        float *run = p->chances + p->rows + 1 + y * (p->columns + 1);
        const Rgb *row = grid_row(grid, y), *below = grid_row(grid, MAX(y - 1, 0)),
                  *above = grid_row(grid, MIN(y + 1, p->rows - 1));
        for (int x = 0; x < p->columns; x++) {
            const Rgb around =
                row[(x + 1) & (p->columns - 1)] + row[(x - 1) & (p->columns - 1)] + below[x] + above[x];
            const double light = brightness(row[x] * 0.8F + around * 0.05F);
            run[x + 1] = (float)MAX(light - 0.75 * mean, 0.1 * light);
        }
        p->chances[y + 1] = (float)(accumulate(run, p->columns) * latitude_cosine(grid, y));
    }
    if (p->chances)
        accumulate(p->chances, p->rows);
    return p->chances != NULL;
}

static bool make_levels(Panorama *p) {
    static const struct {
        double roughness;
        int width;
    } BLURS[PANORAMA_LEVELS - 1] = {{0.1, WIDTH_MOST},  {0.2, 256},         {0.4, WIDTH_LEAST},
                                    {0.6, WIDTH_LEAST}, {0.8, WIDTH_LEAST}, {1, WIDTH_LEAST},
                                    {1, WIDTH_LEAST}};
    int width = WIDTH_LEAST;
    while (width < MIN(p->levels[0].width, WIDTH_MOST))
        width *= 2;
    Grid grid = grid_make(width);
    if (grid.cells)
        resample(&p->levels[0], &grid);
    bool ok = grid.cells && make_chances(p, &grid);
    for (size_t i = 0; ok && i < COUNT_OF(BLURS); i++) {
        while (ok && grid.width > BLURS[i].width)
            ok = grid_halve(&grid);
        ok = ok && level_make(&p->levels[i + 1], grid.width, grid.height);
        if (ok)
            blur(&grid, &p->levels[i + 1], BLURS[i].roughness);
    }
    free(grid.cells);
    return ok;
}

typedef struct {
    PanoramaPainter paint;
    const void *context;
    const PanoramaLevel *level;
} Painting;

static void paint_row(void *context, size_t y) {
    const Painting *p = context;
    p->paint(p->context, y, p->level->texels + ((size_t)p->level->height - 1 - y) * (size_t)p->level->width);
}

Panorama *panorama_paint(int width, int height, PanoramaPainter paint, const void *context) {
    Panorama *p = calloc(1, sizeof *p);
    const bool ok = p && level_make(&p->levels[0], width, height);
    if (ok)
        thread_share(system_threads(), (size_t)height, paint_row, &(Painting){paint, context, &p->levels[0]});
    if (ok && make_levels(p))
        return p;
    panorama_free(p);
    return NULL;
}

typedef struct {
    const Pixels *pixels;
    double linear[256];
} Encoding;

static void encode_row(const void *context, size_t y, uint32_t *texels) {
    const Encoding *e = context;
    const unsigned char *bytes = e->pixels->data;
    const float *floats = e->pixels->data;
    const size_t width = (size_t)e->pixels->width;
    for (size_t x = 0, i = y * width; x < width; x++, i++)
        texels[x] =
            radiance_encode(e->pixels->hdr ? vec3(floats[3 * i], floats[3 * i + 1], floats[3 * i + 2])
                                           : vec3(e->linear[bytes[4 * i]], e->linear[bytes[4 * i + 1]],
                                                  e->linear[bytes[4 * i + 2]]));
}

Panorama *panorama_create(const Pixels *pixels) {
    Encoding encoding = {pixels};
    for (int i = 0; i < 256; i++)
        encoding.linear[i] = srgb_to_linear(i / 255.0);
    return panorama_paint(pixels->width, pixels->height, encode_row, &encoding);
}

void panorama_free(Panorama *panorama) {
    if (!panorama)
        return;
    for (int i = 0; i < PANORAMA_LEVELS; i++)
        free(panorama->levels[i].texels);
    free(panorama->chances);
    free(panorama);
}
