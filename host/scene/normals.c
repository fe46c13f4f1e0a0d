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

/* The normals of a chunk of the vertices. */
typedef struct {
    Points normals;
    size_t before; /* normals in the earlier batches */
    bool ok;
} Batch;

/* Each vertex's corners form a chain. Their numbers are kept plus one, so that zero ends it. */
typedef struct {
    Mesh *mesh;
    const int *groups;
    Facing *facings;
    uint32_t *first, *next;
    Batch *batches;
} Survey;

enum { CHUNK = 1 << 14 }; /* faces, or vertices, in one thread's task */

static size_t chunks_in(size_t count) { return (count + CHUNK - 1) / CHUNK; }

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

static Wedge wedge_at(const Survey *s, uint32_t corner_number) {
    const uint32_t face = corner_number / 3, k = corner_number % 3;
    return (Wedge){vec_of(s->facings[face].normal), s->facings[face].angles[k],
                   s->groups ? s->groups[face] : 1, &s->mesh->faces.items[face].corners[k]};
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

static bool smooth_vertex(Points *normals, const Fan *fan) {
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
            !ARRAY_PUSH(normals, point_of(gentle ? mean : normal_for(fan, &fan->items[i]))))
            return false;
        fan->items[i].corner->normal = (int)normals->count - 1;
    }
    return true;
}

/* Its corners are left counting from the batch's first normal. */
static void smooth_chunk(void *context, size_t chunk) {
    const Survey *s = context;
    Fan fan = {0};
    Points normals = {0};
    bool ok = ARRAY_RESERVE(&normals, MIN(CHUNK, s->mesh->positions.count));
    for (size_t vertex = chunk * CHUNK; ok && vertex < MIN((chunk + 1) * CHUNK, s->mesh->positions.count);
         vertex++) {
        fan.count = 0;
        for (uint32_t at = s->first[vertex]; ok && at != 0; at = s->next[at - 1])
            ok = ARRAY_PUSH(&fan, wedge_at(s, at - 1));
        ok = ok && smooth_vertex(&normals, &fan);
    }
    free(fan.items);
    s->batches[chunk] = (Batch){normals, 0, ok};
}

static void renumber_chunk(void *context, size_t chunk) {
    const Survey *s = context;
    for (size_t i = chunk * CHUNK; i < MIN((chunk + 1) * CHUNK, s->mesh->faces.count); i++)
        for (Corner *corner = s->mesh->faces.items[i].corners; corner < s->mesh->faces.items[i].corners + 3;
             corner++)
            corner->normal += (int)s->batches[corner->position / CHUNK].before;
}

static bool smooth_all(Survey *s) {
    Mesh *mesh = s->mesh;
    const int threads = system_threads();
    thread_share(threads, chunks_in(mesh->faces.count), survey_chunk, s);
    for (uint32_t i = 0; i < mesh->faces.count * 3; i++) {
        const int vertex = mesh->faces.items[i / 3].corners[i % 3].position;
        s->next[i] = s->first[vertex];
        s->first[vertex] = i + 1;
    }
    thread_share(threads, chunks_in(mesh->positions.count), smooth_chunk, s);
    bool ok = true;
    for (Batch *batch = s->batches; batch < s->batches + chunks_in(mesh->positions.count); batch++) {
        batch->before = mesh->normals.count;
        ok = ok && batch->ok && ARRAY_APPEND(&mesh->normals, batch->normals.items, batch->normals.count);
        free(batch->normals.items);
    }
    thread_share(threads, ok ? chunks_in(mesh->faces.count) : 0, renumber_chunk, s);
    return ok;
}

bool mesh_make_normals(Mesh *mesh, const int *groups, Error *error) {
    Survey s = {mesh,
                groups,
                system_alloc_aligned((mesh->faces.count + 1) * sizeof(Facing)),
                calloc(mesh->positions.count + 1, sizeof *s.first),
                calloc(mesh->faces.count * 3 + 1, sizeof *s.next),
                calloc(chunks_in(mesh->positions.count) + 1, sizeof *s.batches)};
    const bool ok = s.facings && s.first && s.next && s.batches && smooth_all(&s);
    system_free_aligned(s.facings);
    free(s.first);
    free(s.next);
    free(s.batches);
    return ok || FAIL_MEMORY(error);
}
