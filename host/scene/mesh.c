#include "scene/mesh.h"

#include "base/system.h"
#include "base/thread.h"
#include "scene/limits.h"

double mesh_corner_alpha(const Mesh *mesh, const Face *face, int corner) {
    const size_t at = (size_t)face->corners[corner].position;
    return at < mesh->alphas.count && mesh->alphas.items[at] < 1 ? fmaxf(mesh->alphas.items[at], 0) : 1;
}

void mesh_choose_origin(Mesh *mesh, Vec3 first) {
    const double far_off = 4096; /* where a float's step passes a quarter of a thousandth */
    if (vec_largest(vec_abs(first)) > far_off && vec_largest(vec_abs(first)) <= LIMIT_COORDINATE)
        mesh->origin = vec3(round(first.x), round(first.y), round(first.z));
}

bool mesh_add_position(Mesh *mesh, Vec3 position) {
    if (mesh->positions.count == 0)
        mesh_choose_origin(mesh, position);
    return ARRAY_PUSH(&mesh->positions, point_of(vec_sub(position, mesh->origin)));
}

Vec3 mesh_corner_tint(const Mesh *mesh, const Face *face, int corner) {
    const Vec3 color =
        mesh->colors.count > 0 ? vec_of(mesh->colors.items[face->corners[corner].position]) : vec_all(-1);
    if (color.x < 0)
        return vec_all(1);
    const Material *material = &mesh->materials.items[face->material];
    const bool replaces = !mesh->colors_multiply && !material->maps[MAP_COLOR];
    const Vec3 base = replaces ? vec_max(material->paint.color, vec_all(1e-6)) : vec_all(1);
    return vec3(color.x / base.x, color.y / base.y, color.z / base.z);
}

static bool is_within_limit(Point p) {
    return fabsf(p.x) <= (float)LIMIT_COORDINATE && fabsf(p.y) <= (float)LIMIT_COORDINATE &&
           fabsf(p.z) <= (float)LIMIT_COORDINATE;
}

static void tidy_attributes(Mesh *mesh) {
    for (size_t i = 0; i < mesh->normals.count; i++) {
        Point *normal = &mesh->normals.items[i];
        *normal = is_within_limit(*normal) ? point_of(vec_unit(vec_of(*normal))) : (Point){0};
    }
    for (size_t i = 0; i < mesh->uvs.count; i++)
        if (!is_within_limit(mesh->uvs.items[i]))
            mesh->uvs.items[i] = (Point){0};
    for (size_t i = 0; i < mesh->second_uvs.count; i++)
        if (!is_within_limit(mesh->second_uvs.items[i]))
            mesh->second_uvs.items[i] = (Point){0};
    for (size_t i = 0; i < mesh->colors.count; i++) {
        const Point c = mesh->colors.items[i];
        if (!is_within_limit(c) || c.y < 0 || c.z < 0)
            mesh->colors.items[i].x = -1;
    }
    /* A vertex colour is kept as a multiple of the material's, which therefore cannot be quite black. */
    for (size_t i = 0; i < mesh->materials.count && mesh->colors.count > 0; i++)
        mesh->materials.items[i].paint.color = vec_max(mesh->materials.items[i].paint.color, vec_all(1e-6));
}

static bool has_position(const Mesh *mesh, int index) {
    return index >= 0 && (size_t)index < mesh->positions.count &&
           is_within_limit(mesh->positions.items[index]);
}

static bool has_normal(const Mesh *mesh, int index) {
    return index >= 0 && (size_t)index < mesh->normals.count &&
           !vec_equal(vec_of(mesh->normals.items[index]), vec_all(0));
}

/* False if a corner is unusable. */
static bool finish_face(const Mesh *mesh, Face *face, Box *bounds) {
    bool smooth = true;
    for (int i = 0; i < 3; i++) {
        Corner *corner = &face->corners[i];
        if (!has_position(mesh, corner->position))
            return false;
        *bounds = box_with(*bounds, mesh_corner(mesh, face, i));
        smooth = smooth && has_normal(mesh, corner->normal);
        if (corner->uv >= 0 && (size_t)corner->uv >= mesh->uvs.count)
            corner->uv = -1;
    }
    for (int i = 0; i < 3 && !smooth; i++)
        face->corners[i].normal = -1;
    if (face->material < 0 || (size_t)face->material >= mesh->materials.count)
        face->material = 0;
    return true;
}

enum { SHARE_LEAST = 1 << 15, SHARES_MOST = 64 }; /* faces in one thread's task, and tasks */

typedef struct {
    const Mesh *mesh;
    size_t shares;
    Box bounds[SHARES_MOST];
    const Face *unusable[SHARES_MOST]; /* the first in each share, or null */
} Finishing;

static void finish_share(void *context, size_t share) {
    Finishing *f = context;
    const size_t count = f->mesh->faces.count;
    Face *face = f->mesh->faces.items + count * share / f->shares;
    const Face *end = f->mesh->faces.items + count * (share + 1) / f->shares;
    Box bounds = box_empty();
    while (face < end && finish_face(f->mesh, face, &bounds))
        face++;
    f->bounds[share] = bounds;
    f->unusable[share] = face < end ? face : NULL;
}

static bool fail_at_face(const Mesh *mesh, const Face *face, Error *error) {
    const Corner *corner = face->corners;
    while (corner < face->corners + 2 && has_position(mesh, corner->position))
        corner++;
    return corner->position < 0 || (size_t)corner->position >= mesh->positions.count
               ? FAIL(error, "a face uses a vertex that does not exist")
               : FAIL(error, "vertex %d is not a number within %g of the origin", corner->position + 1,
                      LIMIT_COORDINATE);
}

static bool finish_faces(Mesh *mesh, Error *error) {
    Finishing f = {mesh, CLAMP(mesh->faces.count / SHARE_LEAST, 1, SHARES_MOST)};
    thread_share(f.shares > 1 ? system_threads() : 1, f.shares, finish_share, &f);
    for (size_t i = 0; i < f.shares; i++) {
        if (f.unusable[i])
            return fail_at_face(mesh, f.unusable[i], error);
        mesh->bounds = box_union(mesh->bounds, f.bounds[i]);
    }
    return true;
}

static bool finish_parts(Mesh *mesh, Error *error) {
    for (const Part *part = mesh->parts.items; part < mesh->parts.items + mesh->parts.count; part++) {
        const Box box = affine_box(&part->placement, part->mesh->bounds);
        if (!(box_radius(box) <= LIMIT_COORDINATE && box_magnitude(box) <= LIMIT_COORDINATE))
            return FAIL(error, "a part is not placed within %g of the origin", LIMIT_COORDINATE);
        mesh->bounds = box_union(mesh->bounds, box);
        mesh->triangles += part->mesh->triangles;
    }
    mesh->radius = box_radius(mesh->bounds);
    return true;
}

bool mesh_finish(Mesh *mesh, Error *error) {
    mesh->bounds = box_empty();
    mesh->triangles = mesh->faces.count;
    if (mesh->parts.count > 0)
        return finish_parts(mesh, error);
    if (mesh->faces.count == 0)
        return FAIL(error, "there are no faces; points and lines cannot be rendered");
    if (mesh->faces.count > LIMIT_TRIANGLES)
        return FAIL_TRIANGLES(error);
    if (mesh->materials.count == 0 && !ARRAY_PUSH(&mesh->materials, MATERIAL_DEFAULT))
        return FAIL_MEMORY(error);
    tidy_attributes(mesh);
    if (!finish_faces(mesh, error))
        return false;

    const Vec3 centre = box_centre(mesh->bounds);
    double farthest = 0;
    for (size_t i = 0; i < mesh->positions.count; i++) {
        const Vec3 offset = vec_sub(vec_of(mesh->positions.items[i]), centre);
        farthest = vec_dot(offset, offset) > farthest ? vec_dot(offset, offset) : farthest;
    }
    mesh->radius = fmin(sqrt(farthest), box_radius(mesh->bounds));
    return true;
}

void mesh_clear(Mesh *mesh) {
    free(mesh->positions.items);
    free(mesh->normals.items);
    free(mesh->uvs.items);
    free(mesh->colors.items);
    free(mesh->second_uvs.items);
    free(mesh->alphas.items);
    free(mesh->parts.items);
    free(mesh->cameras.items);
    free(mesh->lights.items);
    free(mesh->faces.items);
    free(mesh->materials.items);
    *mesh = (Mesh){0};
}
