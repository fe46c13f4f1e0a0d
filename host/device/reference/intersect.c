/* Where rays meet objects, each in its own space. */
#include "device/reference/reference.h"

/* The nearest crossing so far. Distances are the world's, because `dir` is not made unit length. */
typedef struct {
    Vec3 origin, dir;
    double t;
    Vec3 normal; /* outwards */
    int part;    /* a box's axis, 1 for a cone's cap, or a mesh's face */
    Vec3 weights;
    bool found;
} Nearest;

static bool offer(Nearest *n, double t, Vec3 normal, int part) {
    t *= vec_dot(n->dir, normal) < 0 ? 1 - 1e-12
                                     : 1 + 1e-12; /* of two in one place, the one that faces the ray */
    if (!(t > 0 && t < n->t))
        return false;
    n->t = t;
    n->normal = normal;
    n->part = part;
    return n->found = true;
}

static Vec3 point_at(const Nearest *n, double t) { return vec_along(n->origin, n->dir, t); }

/* Of a t^2 + 2 b t + c. */
static int solve(double a, double b, double c, double *roots) {
    if (b * b - a * c <= 0)
        return 0;
    const double q = -(b + copysign(sqrt(b * b - a * c), b));
    roots[0] = c / q;
    roots[1] = q / a;
    return a == 0 ? 1 : 2;
}

static void meet_sphere(Nearest *n, double radius) {
    const double closest = -vec_dot(n->origin, n->dir) / vec_dot(n->dir, n->dir);
    const Vec3 near = point_at(n, closest);
    double roots[2];
    for (int i = solve(vec_dot(n->dir, n->dir), 0, vec_dot(near, near) - radius * radius, roots); i-- > 0;)
        offer(n, closest + roots[i], point_at(n, closest + roots[i]), 0);
}

static void meet_box(Nearest *n, Vec3 size) {
    for (int face = 0; face < 6; face++) {
        const int axis = face / 2;
        const double side = face % 2 ? 0.5 : -0.5,
                     t = (side * vec_axis(size, axis) - vec_axis(n->origin, axis)) / vec_axis(n->dir, axis);
        const Vec3 past = vec_along(vec_abs(point_at(n, t)), size, -0.5 - 1e-12);
        if (vec_axis(past, (axis + 1) % 3) <= 0 && vec_axis(past, (axis + 2) % 3) <= 0)
            offer(n, t, vec_scale(vec_basis(axis), side), axis);
    }
}

static void meet_cone(Nearest *n, const Object *cone) {
    const double height = vec_distance(cone->apex, cone->base),
                 slope = (cone->apex_radius - cone->base_radius) / height;
    const Vec3 axis = vec_unit(vec_sub(cone->apex, cone->base));
    const double closest = vec_dot(vec_sub(cone->base, n->origin), n->dir) / vec_dot(n->dir, n->dir);
    const Vec3 from = vec_sub(point_at(n, closest), cone->base);
    const double y = vec_dot(from, axis), dy = vec_dot(n->dir, axis), r = cone->base_radius + slope * y,
                 dr = slope * dy;
    const Vec3 out = vec_along(from, axis, -y), dout = vec_along(n->dir, axis, -dy);
    double roots[2];
    for (int i = solve(vec_dot(dout, dout) - dr * dr, vec_dot(out, dout) - r * dr, vec_dot(out, out) - r * r,
                       roots);
         i-- > 0;)
        if (y + dy * roots[i] >= 0 && y + dy * roots[i] <= height)
            offer(n, closest + roots[i], vec_along(vec_unit(vec_along(out, dout, roots[i])), axis, -slope),
                  0);
    for (int end = 0; end < 2 && cone->capped; end++) {
        const double t = (end * height - y) / dy;
        if (vec_length(vec_along(out, dout, t)) <= (end ? cone->apex_radius : cone->base_radius))
            offer(n, closest + t, vec_scale(axis, end ? 1 : -1), 1);
    }
}

/* Moller and Trumbore 1997, with the edges widened by a hair so that neighbours overlap. The plane lies
 * `margin` outwards of the corners. */
static void meet_triangle(Nearest *n, Vec3 a, Vec3 b, Vec3 c, int part, int shell, double margin) {
    const double hair = 1e-10;
    const Vec3 ab = vec_sub(b, a), ac = vec_sub(c, a), p = vec_cross(n->dir, ac), s = vec_sub(n->origin, a);
    const double inverse = 1 / vec_dot(ab, p), u = vec_dot(s, p) * inverse;
    if (!(u >= -hair && u <= 1 + hair))
        return;
    const Vec3 q = vec_cross(s, ab), normal = vec_scale(vec_cross(ab, ac), shell & SHELL_INVERTED ? -1 : 1);
    const double v = vec_dot(n->dir, q) * inverse;
    if (v >= -hair && u + v <= 1 + hair && vec_dot(normal, normal) > 0 &&
        offer(n,
              vec_dot(ac, q) * inverse +
                  (shell & SHELL_CLOSED ? margin / vec_dot(n->dir, vec_unit(normal)) : 0),
              normal, part))
        n->weights = vec3(1 - u - v, u, v);
}

static void meet_piece(Nearest *n, const Placed *placed) {
    const Object *object = &placed->traced;
    const Mesh *mesh = placed->piece.mesh;
    switch (object->kind) {
    case OBJECT_SPHERE: meet_sphere(n, object->radius); break;
    case OBJECT_BOX: meet_box(n, object->size); break;
    case OBJECT_PLANE:
        offer(n, -vec_dot(n->origin, object->normal) / vec_dot(n->dir, object->normal), object->normal, 0);
        break;
    case OBJECT_CONE: meet_cone(n, object); break;
    case OBJECT_TRIANGLE:
        meet_triangle(n, object->vertices[0], object->vertices[1], object->vertices[2], 0, 0, 0);
        break;
    default:
        for (size_t i = 0; i < mesh->faces.count; i++) {
            const Face *face = &mesh->faces.items[i];
            meet_triangle(n, mesh_corner(mesh, face, 0), mesh_corner(mesh, face, 1),
                          mesh_corner(mesh, face, 2), (int)i, placed->shells ? placed->shells[i] : 0,
                          placed->margin);
        }
    }
}

double reference_distance_to(const Object *object, Vec3 origin, Vec3 dir) {
    const Placed placed = {.piece = object_piece(object, 0), .traced = *object};
    const Affine to_local = affine_inverse(&placed.piece.to_world);
    Nearest n = {
        .origin = affine_point(&to_local, origin), .dir = affine_vector(&to_local, dir), .t = HUGE_VAL};
    meet_piece(&n, &placed);
    return n.t;
}

static Facet facet_of(const Piece *piece, size_t part) {
    const Mesh *mesh = piece->mesh;
    const Face *face = mesh ? &mesh->faces.items[part] : NULL;
    Facet f = {.has_normals = face ? face_has_normals(face) : piece->object->has_normals,
               .alphas = {1, 1, 1}};
    for (int i = 0; i < 3; i++) {
        f.at[i] = piece_corner(piece, part, i);
        f.uvs[0][i] = piece_corner_uv(piece, part, i, 0);
        f.uvs[1][i] = piece_corner_uv(piece, part, i, 1);
        f.tints[i] = piece_is_colored(piece) ? mesh_corner_tint(mesh, face, i) : vec_all(1);
        if (f.has_normals)
            f.normals[i] = face ? vec_of(mesh->normals.items[face->corners[i].normal])
                                : vec_unit(piece->object->normals[i]);
    }
    if (piece_is_colored(piece))
        f.alphas = vec3(mesh_corner_alpha(mesh, face, 0), mesh_corner_alpha(mesh, face, 1),
                        mesh_corner_alpha(mesh, face, 2));
    return f;
}

/* Interpolates the normal, and finds the step from the flat triangle out to its vertices' tangent planes. */
static void smooth_hit(Hit *hit) {
    const Facet *f = &hit->facet;
    const Vec3 normal =
        vec_unit(affine_normal_back(&hit->placed->to_local, vec_blend(f->normals, hit->weights)));
    if (vec_length(normal) == 0)
        return;
    const Vec3 local_face = affine_normal_back(&hit->placed->piece.to_world, hit->face);
    hit->side = vec_dot(vec_blend(f->normals, hit->weights), local_face) < 0 ? -1 : 1;
    hit->normal = vec_scale(normal, hit->side);
    Vec3 lifts[3];
    for (int i = 0; i < 3; i++)
        lifts[i] =
            vec_scale(f->normals[i],
                      hit->side * fmax(0, hit->side * vec_dot(vec_sub(f->at[i], hit->local), f->normals[i])));
    hit->lift = affine_vector(&hit->placed->piece.to_world, vec_blend(lifts, hit->weights));
}

static void describe_hit(const Scene *scene, const Nearest *n, int shading, Hit *hit) {
    const Piece *piece = &hit->placed->piece;
    const Object *object = piece->object;
    const int shell = hit->placed->shells ? hit->placed->shells[n->part] : 0;
    hit->material =
        piece_material(scene, piece, piece->mesh ? (size_t)piece->mesh->faces.items[n->part].material : 0);
    hit->closed = (shell & SHELL_CLOSED) || object_is_solid(scene, object);
    hit->pane = (shell & SHELL_PANE) != 0;
    hit->local = point_at(n, n->t);
    hit->outside = vec_dot(n->dir, n->normal) < 0;
    hit->normal = hit->face =
        vec_scale(vec_unit(affine_normal_back(&hit->placed->to_local, n->normal)), hit->outside ? 1 : -1);
    hit->gap = 1e-9 * n->t + 1e-13 * (vec_length(hit->point) + vec_length(piece->to_world.offset));
    hit->part = n->part;
    if (object->kind != OBJECT_MESH && object->kind != OBJECT_TRIANGLE)
        return;
    hit->facet = facet_of(piece, (size_t)n->part);
    hit->weights = n->weights;
    shading = object->shading == SHADING_INHERIT ? shading : object->shading;
    if (hit->facet.has_normals && shading != SHADING_FLAT)
        smooth_hit(hit);
    hit->gouraud = hit->side != 0 && shading == SHADING_GOURAUD;
}

bool reference_intersect(const Reference *reference, Vec3 origin, Vec3 dir, double reach, int shading,
                         Hit *hit) {
    Nearest best = {.t = reach};
    const Placed *winner = NULL;
    for (size_t i = 0; i < reference->placed.count; i++) {
        const Placed *placed = &reference->placed.items[i];
        const Vec3 miss = vec_cross(vec_sub(placed->centre, origin), dir);
        if (reference->cull && vec_dot(miss, miss) > placed->radius * placed->radius)
            continue;
        Nearest n = {.origin = affine_point(&placed->to_local, origin),
                     .dir = affine_vector(&placed->to_local, dir),
                     .t = best.t};
        meet_piece(&n, placed);
        if (n.found) {
            best = n;
            winner = placed;
        }
    }
    if (!winner)
        return false;
    *hit = (Hit){.placed = winner, .distance = best.t, .point = vec_along(origin, dir, best.t)};
    describe_hit(reference->scene, &best, shading, hit);
    return true;
}

static bool find_shells(const Scene *scene, const Solids *solids, Placed *placed) {
    const Piece *piece = &placed->piece;
    bool *solid = calloc(piece->mesh->materials.count, sizeof *solid);
    for (size_t i = 0; solid && i < piece->mesh->materials.count; i++)
        solid[i] = material_is_solid(piece_material(scene, piece, i));
    Shells shells = {0};
    const bool ok =
        solid && shells_find(piece->mesh, solid, solids_enclose(solids, piece_bounds(piece)), &shells);
    placed->shells = shells.faces;
    placed->margin = solid_margin(piece->mesh->bounds);
    free(solid);
    return ok;
}

static bool place(Reference *reference, const Solids *solids, size_t number, size_t part) {
    const Scene *scene = reference->scene;
    Placed *placed = &reference->placed.items[reference->placed.count++];
    *placed = (Placed){.traced = object_as_traced(scene, &scene->objects.items[number]), .number = number};
    placed->piece = object_piece(&placed->traced, part);
    const Box box = piece_bounds(&placed->piece);
    placed->to_local = affine_inverse(&placed->piece.to_world);
    placed->centre = box_is_empty(box) ? vec_all(0) : box_centre(box);
    placed->radius = box_is_empty(box) ? HUGE_VAL
                     : placed->piece.mesh
                         ? placed->piece.mesh->radius * affine_stretch(&placed->piece.to_world)
                         : box_radius(box);
    object_is_round(&placed->traced, &placed->radius);
    placed->radius *= 1.003;
    return !placed->piece.mesh || find_shells(scene, solids, placed);
}

bool reference_init(Reference *reference, const Scene *scene, bool cull, Error *error) {
    *reference = (Reference){.scene = scene, .bounds = scene_bounds(scene), .cull = cull};
    Solids solids = {0};
    size_t count = 0;
    for (size_t i = 0; i < scene->objects.count; i++)
        count += object_piece_count(&scene->objects.items[i]);
    bool ok = ARRAY_RESERVE(&reference->placed, count) && solids_list(scene, &solids) &&
              (scene->settings.integrator != INTEGRATOR_PATH || glows_find(scene, &reference->glows));
    for (size_t i = 0; i < scene->objects.count; i++)
        for (size_t part = 0; ok && part < object_piece_count(&scene->objects.items[i]); part++)
            ok = place(reference, &solids, i, part);
    for (size_t i = 0; ok && i < scene->lights.count; i++)
        ok = scene->lights.items[i].kind == LIGHT_AMBIENT ||
             ARRAY_PUSH(&reference->lamps, &scene->lights.items[i]);
    free(solids.items);
    if (!ok)
        reference_free(reference);
    return ok || FAIL_MEMORY(error);
}

void reference_free(Reference *reference) {
    for (size_t i = 0; i < reference->placed.count; i++)
        free(reference->placed.items[i].shells);
    free(reference->placed.items);
    free(reference->glows.list.items);
    free(reference->lamps.items);
    *reference = (Reference){0};
}
