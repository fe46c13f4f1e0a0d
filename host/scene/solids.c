#include "scene/solids.h"

/* Among more solids than the first, some are taken to overlap. Only the largest are looked at for hollows. */
enum { COMPARED_MOST = 2048, CONTAINERS_MOST = 256 };

double solid_margin(Box bounds) { return 0x1p-16 * fmin(box_magnitude(bounds), 64 * box_radius(bounds)); }

bool object_is_solid(const Scene *scene, const Object *object) {
    return material_is_solid(scene_material(scene, object)) &&
           (object->kind == OBJECT_SPHERE || object->kind == OBJECT_BOX ||
            (object->kind == OBJECT_CONE && object->capped));
}

Object object_as_traced(const Scene *scene, const Object *object) {
    Object grown = *object;
    if (!object_is_solid(scene, object))
        return grown;
    const Vec3 scale = vec_abs(object->scale);
    const Vec3 steps =
        vec_scale(vec3(1 / scale.x, 1 / scale.y, 1 / scale.z), solid_margin(object_bounds(object)));
    if (object->kind == OBJECT_BOX) {
        grown.size = vec_along(grown.size, steps, 2);
    } else if (object->kind == OBJECT_SPHERE) {
        grown.radius += fmin(vec_largest(steps), 0.002 * grown.radius);
    } else {
        const Vec3 axis = vec_unit(vec_sub(object->apex, object->base)), lengthwise = vec_mul(axis, steps);
        const double outwards = fmin(vec_largest(steps), 0.002 * fmax(grown.base_radius, grown.apex_radius));
        grown.base = vec_along(grown.base, axis, -vec_length(lengthwise));
        grown.apex = vec_along(grown.apex, axis, vec_length(lengthwise));
        grown.base_radius += outwards;
        grown.apex_radius += outwards;
    }
    return grown;
}

static int larger_first(const void *left, const void *right) {
    const double a = box_radius(((const Solid *)left)->bounds),
                 b = box_radius(((const Solid *)right)->bounds);
    return (a < b) - (a > b);
}

static bool piece_has_solid(const Scene *scene, const Piece *piece) {
    bool found = false;
    for (size_t i = 0; i < piece_material_count(piece); i++)
        found |= material_is_solid(piece_material(scene, piece, i));
    return found;
}

static Box own_bounds(const Scene *scene, const Piece *piece) {
    if (piece->mesh)
        return piece->mesh->bounds;
    Object unplaced = object_as_traced(scene, piece->object);
    unplaced.position = unplaced.rotation = vec_all(0);
    unplaced.scale = vec_all(1);
    return object_bounds(&unplaced);
}

static Solid solid_of(const Scene *scene, const Piece *piece) {
    const Box bounds = piece_bounds(piece), own = own_bounds(scene, piece);
    const Vec3 half = vec_scale(vec_sub(own.high, own.low), 0.5), margin = vec_all(2 * solid_margin(bounds));
    const double radius = piece->mesh                            ? piece->mesh->radius
                          : piece->object->kind == OBJECT_SPHERE ? half.x
                                                                 : vec_length(half);
    Solid solid = {{vec_sub(bounds.low, margin), vec_add(bounds.high, margin)},
                   affine_point(&piece->to_world, box_centre(own)),
                   .radius = radius * affine_stretch(&piece->to_world)};
    for (int axis = 0; axis < 3; axis++)
        solid.halves[axis] = vec_scale(affine_column(&piece->to_world, axis), vec_axis(half, axis));
    return solid;
}

bool solids_list(const Scene *scene, Solids *solids) {
    for (const Object *object = scene->objects.items;
         object && object < scene->objects.items + scene->objects.count; object++) {
        const size_t count =
            object->kind == OBJECT_MESH || object_is_solid(scene, object) ? object_piece_count(object) : 0;
        for (size_t i = 0; i < count; i++) {
            const Piece piece = object_piece(object, i);
            if (piece_has_solid(scene, &piece) && !ARRAY_PUSH(solids, solid_of(scene, &piece)))
                return false;
        }
    }
    if (solids->count > 1)
        qsort(solids->items, solids->count, sizeof *solids->items, larger_first);
    return true;
}

/* How far the solid can reach from its centre along a unit vector. */
static double reach_along(const Solid *solid, Vec3 dir) {
    double reach = 0;
    for (int axis = 0; axis < 3; axis++)
        reach += fabs(vec_dot(solid->halves[axis], dir));
    return fmin(reach, solid->radius) + 2 * solid_margin(solid->bounds);
}

static bool are_apart_along(const Solid *a, const Solid *b, Vec3 way) {
    const Vec3 dir = vec_unit(way);
    return fabs(vec_dot(vec_sub(a->centre, b->centre), dir)) > reach_along(a, dir) + reach_along(b, dir);
}

static bool solids_meet(const Solid *a, const Solid *b) {
    bool meet = boxes_meet(a->bounds, b->bounds) && !are_apart_along(a, b, vec_sub(a->centre, b->centre));
    for (int i = 0; meet && i < 3; i++) {
        meet = !are_apart_along(a, b, vec_cross(a->halves[i], a->halves[(i + 1) % 3])) &&
               !are_apart_along(a, b, vec_cross(b->halves[i], b->halves[(i + 1) % 3]));
        for (int k = 0; meet && k < 3; k++)
            meet = !are_apart_along(a, b, vec_cross(a->halves[i], b->halves[k]));
    }
    return meet;
}

bool solids_may_overlap(const Solids *solids) {
    for (size_t i = 0; i < MIN(solids->count, COMPARED_MOST); i++)
        for (size_t k = 0; k < i; k++)
            if (solids_meet(&solids->items[i], &solids->items[k]))
                return true;
    return solids->count > COMPARED_MOST;
}

bool solids_enclose(const Solids *solids, Box bounds) {
    for (size_t i = 0; i < MIN(solids->count, CONTAINERS_MOST); i++)
        if (box_holds(solids->items[i].bounds, bounds) &&
            box_radius(solids->items[i].bounds) > 1.02 * box_radius(bounds))
            return true;
    return false;
}
