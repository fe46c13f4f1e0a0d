#include "scene/ggx.h"

#include "base/system.h"
#include "base/thread.h"
#include "base/vec.h"

enum { SAMPLES = 512 };

static GgxAlbedo table;

/* Over facets as the view sees them, only the shadowing of the mirrored ray is left to average. */
static void integrate(double cosine, double alpha, const Vec3 *circle, float *pair) {
    const Vec3 view = vec3(sqrt(1 - cosine * cosine), 0, cosine),
               standard = vec_unit(vec3(alpha * view.x, 0, view.z));
    double all = 0, edge = 0;
    for (int i = 0; i < SAMPLES; i++) {
        const double z = (1 - circle[i].z) * (1 + standard.z) - standard.z, ring = sqrt(1 - z * z);
        const Vec3 facet = vec_unit(
            vec3(alpha * (ring * circle[i].x + standard.x), alpha * ring * circle[i].y, z + standard.z));
        const double x = 1 - vec_dot(view, facet), out = 2 * (1 - x) * facet.z - view.z;
        const double kept =
            out > 0 ? 2 * out / (out + sqrt(alpha * alpha + (1 - alpha * alpha) * out * out)) : 0;
        all += kept;
        edge += kept * x * x * x * x * x;
    }
    pair[0] = (float)((all - edge) / SAMPLES);
    pair[1] = (float)(edge / SAMPLES);
}

static void fill_row(void *circle, size_t y) {
    for (int x = 0; x < GGX_SIDE; x++)
        integrate(fmax(pow(x / (GGX_SIDE - 1.0), 2), 1e-3), pow((double)y / (GGX_SIDE - 1.0), 2), circle,
                  table.pairs[y][x]);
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
