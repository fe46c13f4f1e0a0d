#include "scene/ggx.h"

#include "base/system.h"
#include "base/thread.h"
#include "base/vec.h"

enum { SAMPLES = 512 };

static GgxAlbedo table;

/* Over facets as the view sees them, only the shadowing of the mirrored ray is left to average. The columns
 * go side by side, and in floats, so that the compiler can vectorise them. */
static void fill_row(void *context, size_t y) {
    const Vec3 *circle = context;
    const float alpha = (float)pow((double)y / (GGX_SIDE - 1.0), 2);
    float view_x[GGX_SIDE], view_z[GGX_SIDE], standard_x[GGX_SIDE], standard_z[GGX_SIDE],
        facing[GGX_SIDE] = {0}, edge[GGX_SIDE] = {0};
    for (int x = 0; x < GGX_SIDE; x++) {
        const double cosine = fmax(pow(x / (GGX_SIDE - 1.0), 2), 1e-3), sine = sqrt(1 - cosine * cosine);
        const Vec3 standard = vec_unit(vec3(alpha * sine, 0, cosine));
        view_x[x] = (float)sine;
        view_z[x] = (float)cosine;
        standard_x[x] = (float)standard.x;
        standard_z[x] = (float)standard.z;
    }
    for (int i = 0; i < SAMPLES; i++) {
        const float across = (float)circle[i].x, along = (float)circle[i].y,
                    height = (float)(1 - circle[i].z);
        for (int x = 0; x < GGX_SIDE; x++) {
            const float facet_z = height * (1 + standard_z[x]), z = facet_z - standard_z[x],
                        ring = sqrtf(1 - z * z), facet_x = alpha * (ring * across + standard_x[x]),
                        facet_y = alpha * ring * along,
                        inverse = 1 / sqrtf(facet_x * facet_x + facet_y * facet_y + facet_z * facet_z),
                        cosine = (view_x[x] * facet_x + view_z[x] * facet_z) * inverse, rest = 1 - cosine,
                        rise = 2 * cosine * facet_z * inverse - view_z[x], twice_out = rise + fabsf(rise),
                        kept = twice_out /
                               (fabsf(rise) + sqrtf(alpha * alpha + (1 - alpha * alpha) * rise * rise)),
                        grazing = kept * rest * rest * rest * rest * rest;
            facing[x] += kept - grazing;
            edge[x] += grazing;
        }
    }
    for (int x = 0; x < GGX_SIDE; x++) {
        table.pairs[y][x][0] = facing[x] / SAMPLES;
        table.pairs[y][x][1] = edge[x] / SAMPLES;
    }
}

static void fill(void) {
    Vec3 circle[SAMPLES];
    for (int i = 0; i < SAMPLES; i++)
        circle[i] = vec3(cos(2.399963229728653 * i), sin(2.399963229728653 * i), (i + 0.5) / SAMPLES);
    thread_share(system_threads(), GGX_SIDE, fill_row, circle);
}

const GgxAlbedo *ggx_albedo_table(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, fill);
    return &table;
}
