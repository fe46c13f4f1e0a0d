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

bool solids_list(const Scene *scene, Solids *solids) {
    for (const Object *object = scene->objects.items;
         object && object < scene->objects.items + scene->objects.count; object++) {
        const size_t count =
            object->kind == OBJECT_MESH || object_is_solid(scene, object) ? object_piece_count(object) : 0;
        for (size_t i = 0; i < count; i++) {
            const Piece piece = object_piece(object, i);
            const Box bounds = piece_bounds(&piece);
            double radius;
            const Solid solid = {
                box_around(box_centre(bounds), vec_along(vec_all(2 * solid_margin(bounds)),
                                                         vec_sub(bounds.high, bounds.low), 0.5)),
                object_is_round(object, &radius)};
            if (piece_has_solid(scene, &piece) && !ARRAY_PUSH(solids, solid))
                return false;
        }
    }
    if (solids->count > 1)
        qsort(solids->items, solids->count, sizeof *solids->items, larger_first);
    return true;
}

static bool solids_meet(const Solid *a, const Solid *b) {
    return boxes_meet(a->bounds, b->bounds) &&
           (!a->round || !b->round ||
            2 * vec_distance(box_centre(a->bounds), box_centre(b->bounds)) <=
                a->bounds.high.x - a->bounds.low.x + b->bounds.high.x - b->bounds.low.x);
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
