/* Vertex normals for a mesh that has none. */
#include "base/system.h"
#include "base/thread.h"
#include "scene/mesh.h"

/* Faces more than 35 degrees apart meet at a crease. */
#define CREASE_COS 0.819
#define HALF_CREASE_COS 0.954

/* At a vertex of very many faces, each is compared with a sample of the others, to stay linear. */
enum { NEIGHBOURS_MOST = 64 };

/* A face as seen from one of its vertices. */
typedef struct {
    Vec3 normal;
    double angle;
    int group;
    Corner *corner;
} Wedge;

typedef ARRAY(Wedge) Fan;

/* Good to a hundredth of a radian, which is plenty for a weight. */
static double rough_acos(double x) {
    const double size = MIN(fabs(x), 1), angle = sqrt(1 - size) * (PI / 2 - 0.17 * size);
    return x < 0 ? PI - angle : angle;
}

/* A face's normal and its three angles. */
typedef struct {
    Point normal;
    float angles[3];
} Facing;

typedef struct {
    const Mesh *mesh;
    Facing *facings;
} Survey;

enum { CHUNK = 1 << 14 }; /* faces in one thread's task */

static void survey_chunk(void *context, size_t chunk) {
    const Survey *s = context;
    for (size_t i = chunk * CHUNK; i < MIN((chunk + 1) * CHUNK, s->mesh->faces.count); i++) {
        const Face *face = &s->mesh->faces.items[i];
        Vec3 edges[3];
        for (int k = 0; k < 3; k++)
            edges[k] =
                vec_unit(vec_sub(mesh_corner(s->mesh, face, (k + 1) % 3), mesh_corner(s->mesh, face, k)));
        s->facings[i].normal = point_of(vec_unit(vec_cross(edges[0], edges[1])));
        for (int k = 0; k < 3; k++)
            s->facings[i].angles[k] = (float)rough_acos(-vec_dot(edges[k], edges[(k + 2) % 3]));
    }
}

static Wedge wedge_at(Mesh *mesh, const Facing *facings, const int *groups, uint32_t corner_number) {
    const uint32_t face = corner_number / 3, k = corner_number % 3;
    return (Wedge){vec_of(facings[face].normal), facings[face].angles[k], groups ? groups[face] : 1,
                   &mesh->faces.items[face].corners[k]};
}

static Vec3 normal_for(const Fan *fan, const Wedge *own) {
    Vec3 sum = vec_scale(own->normal, own->angle);
    for (size_t i = 0; i < fan->count && own->group != 0; i += 1 + fan->count / NEIGHBOURS_MOST) {
        const Wedge *other = &fan->items[i];
        if (other != own && other->group == own->group && vec_dot(other->normal, own->normal) > CREASE_COS)
            sum = vec_along(sum, other->normal, other->angle);
    }
    return vec_unit(sum);
}

static bool smooth_vertex(Mesh *mesh, const Fan *fan) {
    Vec3 mean = vec_all(0);
    for (size_t i = 0; i < fan->count; i++)
        mean = vec_along(mean, fan->items[i].normal, fan->items[i].angle);
    mean = vec_unit(mean);
    bool gentle = true;
    for (size_t i = 0; i < fan->count && gentle; i++)
        gentle = fan->items[i].group == fan->items[0].group && fan->items[i].group != 0 &&
                 vec_dot(fan->items[i].normal, mean) > HALF_CREASE_COS;
    for (size_t i = 0; i < fan->count; i++) {
        if ((i == 0 || !gentle) &&
            !ARRAY_PUSH(&mesh->normals, point_of(gentle ? mean : normal_for(fan, &fan->items[i]))))
            return false;
        fan->items[i].corner->normal = (int)mesh->normals.count - 1;
    }
    return true;
}

bool mesh_make_normals(Mesh *mesh, const int *groups, Error *error) {
    /* Each vertex's corners form a chain. Numbers are kept plus one, so that zero ends it. */
    const size_t corners = mesh->faces.count * 3;
    uint32_t *first = calloc(mesh->positions.count + 1, sizeof *first),
             *next = calloc(corners + 1, sizeof *next);
    Fan fan = {0};
    Survey survey = {mesh, system_alloc_aligned((mesh->faces.count + 1) * sizeof(Facing))};
    bool ok = first && next && survey.facings;
    if (ok)
        thread_share(system_threads(), (mesh->faces.count + CHUNK - 1) / CHUNK, survey_chunk, &survey);
    for (uint32_t i = 0; ok && i < corners; i++) {
        const int vertex = mesh->faces.items[i / 3].corners[i % 3].position;
        next[i] = first[vertex];
        first[vertex] = i + 1;
    }
    for (size_t vertex = 0; ok && vertex < mesh->positions.count; vertex++) {
        fan.count = 0;
        for (uint32_t at = first[vertex]; ok && at != 0; at = next[at - 1])
            ok = ARRAY_PUSH(&fan, wedge_at(mesh, survey.facings, groups, at - 1));
        ok = ok && smooth_vertex(mesh, &fan);
    }
    free(fan.items);
    system_free_aligned(survey.facings);
    free(first);
    free(next);
    return ok || FAIL_MEMORY(error);
}
