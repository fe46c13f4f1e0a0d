#include "viewer/editor/pick.h"

#include "base/system.h"
#include "base/thread.h"
#include "device/reference/reference.h"

enum { SHARES = 64, FACES_FOR_THREADS = 100000 };

/* A mesh's faces against one ray, in shares for several threads. */
typedef struct {
    const Scene *scene;
    Piece piece;
    Affine to_ray; /* into a space where the ray is the positive Z axis */
    double distances[SHARES];
    size_t materials[SHARES];
} Scan;

static int is_right_of_ray(const Affine *m, Vec3 p) { return vec_dot(m->x, p) + m->offset.x > 0; }

static void scan_share(void *context, size_t share) {
    Scan *scan = context;
    const Mesh *mesh = scan->piece.mesh;
    const Affine m = scan->to_ray;
    const bool mirrored = affine_determinant(&m) < 0;
    const size_t end = mesh->faces.count * (share + 1) / SHARES;
    scan->distances[share] = HUGE_VAL;
    for (size_t i = mesh->faces.count * share / SHARES; i < end; i++) {
        const Face *face = &mesh->faces.items[i];
        Vec3 a = mesh_corner(mesh, face, 0), b = mesh_corner(mesh, face, 1), c = mesh_corner(mesh, face, 2);
        if ((is_right_of_ray(&m, a) + is_right_of_ray(&m, b) + is_right_of_ray(&m, c)) % 3 == 0)
            continue;
        a = affine_point(&m, a), b = affine_point(&m, b), c = affine_point(&m, c);
        const double u = vec_cross(b, c).z, v = vec_cross(c, a).z, w = vec_cross(a, b).z,
                     distance = (u * a.z + v * b.z + w * c.z) / (u + v + w);
        if (u * v < 0 || v * w < 0 || w * u < 0 || !(distance > 0 && distance < scan->distances[share]))
            continue;
        if ((u + v + w > 0) != mirrored &&
            piece_material(scan->scene, &scan->piece, (size_t)face->material)->one_sided)
            continue;
        scan->distances[share] = distance;
        scan->materials[share] = (size_t)face->material;
    }
}

static void meet_model(const Scene *scene, int index, const Affine *world_to_ray, Pick *pick) {
    const Object *object = &scene->objects.items[index];
    for (size_t i = 0; i < object_piece_count(object); i++) {
        Scan scan = {scene, object_piece(object, i)};
        scan.to_ray = affine_chain(world_to_ray, &scan.piece.to_world);
        const Mesh *mesh = scan.piece.mesh;
        if (!boxes_meet(affine_box(&scan.to_ray, mesh->bounds),
                        (Box){vec_all(0), vec3(0, 0, pick->distance)}))
            continue;
        thread_share(mesh->faces.count > FACES_FOR_THREADS ? system_threads() : 1, SHARES, scan_share, &scan);
        for (int k = 0; k < SHARES; k++)
            if (scan.distances[k] < pick->distance)
                *pick = (Pick){
                    index,
                    object->mesh->materials.count > 1 ? mesh->materials.items[scan.materials[k]].name : NULL,
                    scan.distances[k]};
    }
}

Pick pick_along(const Scene *scene, Vec3 origin, Vec3 dir, int ignored) {
    const Vec3 side = vec_tangent(dir);
    const Affine from_ray = affine_from_axes(side, vec_cross(dir, side), dir, origin),
                 to_ray = affine_inverse(&from_ray);
    Pick pick = {-1, NULL, HUGE_VAL};
    for (int i = 0; i < (int)scene->objects.count; i++) {
        const Object *object = &scene->objects.items[i];
        const double distance = i == ignored || object->kind == OBJECT_MESH
                                    ? HUGE_VAL
                                    : reference_distance_to(object, origin, dir);
        if (distance < pick.distance)
            pick = (Pick){i, NULL, distance};
        if (i != ignored && object->kind == OBJECT_MESH)
            meet_model(scene, i, &to_ray, &pick);
    }
    return pick;
}
