/* Vertex normals for a mesh that has none. */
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

static Wedge wedge_at(Mesh *mesh, const int *groups, uint32_t corner_number) {
    Face *face = &mesh->faces.items[corner_number / 3];
    const int k = (int)(corner_number % 3);
    const Vec3 tip = mesh_corner(mesh, face, k), a = vec_sub(mesh_corner(mesh, face, (k + 1) % 3), tip),
               b = vec_sub(mesh_corner(mesh, face, (k + 2) % 3), tip);
    const double lengths = sqrt(vec_dot(a, a) * vec_dot(b, b));
    return (Wedge){vec_unit(vec_cross(a, b)), lengths > 0 ? rough_acos(vec_dot(a, b) / lengths) : 0,
                   groups ? groups[corner_number / 3] : 1, &face->corners[k]};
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
    bool ok = first && next;
    for (uint32_t i = 0; ok && i < corners; i++) {
        const int vertex = mesh->faces.items[i / 3].corners[i % 3].position;
        next[i] = first[vertex];
        first[vertex] = i + 1;
    }
    for (size_t vertex = 0; ok && vertex < mesh->positions.count; vertex++) {
        fan.count = 0;
        for (uint32_t at = first[vertex]; ok && at != 0; at = next[at - 1])
            ok = ARRAY_PUSH(&fan, wedge_at(mesh, groups, at - 1));
        ok = ok && smooth_vertex(mesh, &fan);
    }
    free(fan.items);
    free(first);
    free(next);
    return ok || FAIL_MEMORY(error);
}
