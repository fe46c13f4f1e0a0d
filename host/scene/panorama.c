#include "scene/panorama.h"

#include "base/array.h"
#include "base/system.h"
#include "base/thread.h"
#include "scene/grid.h"

static bool level_make(PanoramaLevel *level, int width, int height) {
    *level = (PanoramaLevel){width, height,
                             system_alloc_zeroed((size_t)width * (size_t)height, sizeof *level->texels)};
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
        const double share = grid_latitude_cosine(grid, y) * PI / 2 / p->rows / p->columns;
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
        p->chances[y + 1] = (float)(accumulate(run, p->columns) * grid_latitude_cosine(grid, y));
    }
    if (p->chances)
        accumulate(p->chances, p->rows);
    return p->chances != NULL;
}

static bool make_levels(Panorama *p) {
    static const struct {
        double roughness;
        int width;
    } BLURS[PANORAMA_LEVELS - 1] = {{0.1, GRID_WIDTH_MOST},  {0.2, 256},
                                    {0.4, GRID_WIDTH_LEAST}, {0.6, GRID_WIDTH_LEAST},
                                    {0.8, GRID_WIDTH_LEAST}, {1, GRID_WIDTH_LEAST},
                                    {1, GRID_WIDTH_LEAST}};
    Grid grid = grid_of(&p->levels[0]);
    bool ok = grid.cells && make_chances(p, &grid);
    for (size_t i = 0; ok && i < COUNT_OF(BLURS); i++) {
        while (ok && grid.width > BLURS[i].width)
            ok = grid_halve(&grid);
        ok = ok && level_make(&p->levels[i + 1], grid.width, grid.height);
        if (ok)
            grid_blur(&grid, BLURS[i].roughness, &p->levels[i + 1]);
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
