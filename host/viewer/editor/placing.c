#include "viewer/editor/placing.h"

#include "scene/camera.h"
#include "scene/pieces.h"
#include "viewer/editor/pick.h"

Vec3 placing_centre(const Object *object) {
    if (object->kind != OBJECT_MESH)
        return object->kind == OBJECT_PLANE ? object->position : box_centre(object_bounds(object));
    const Affine placement = object_placement(object);
    return affine_point(&placement, box_centre(object->mesh->bounds));
}

static Object centred_like(Object changed, const Object *object) {
    changed.position = vec_add(changed.position, vec_sub(placing_centre(object), placing_centre(&changed)));
    return changed;
}

static double tidy_angle(double degrees) { return round(degrees * 1e6) / 1e6 + 0.0; }

Object placing_turned(const Object *object, int axis, double degrees) {
    const Affine own = affine_placement(vec_all(1), object->rotation, vec_all(0)),
                 turn = affine_placement(vec_all(1), vec_scale(vec_basis(axis), degrees), vec_all(0)),
                 both = affine_chain(&turn, &own);
    /* A camera's angles mean what an object's do. */
    const Vec3 angles = camera_angles(&(Camera){.look_at = vec_scale(affine_column(&both, 2), -1),
                                                .up = affine_column(&both, 1),
                                                .has_look_at = true});
    Object turned = *object;
    turned.rotation = vec3(tidy_angle(angles.x), tidy_angle(angles.y), tidy_angle(angles.z));
    return centred_like(turned, object);
}

Object placing_scaled(const Object *object, Vec3 factors) {
    Object scaled = *object;
    scaled.scale = vec_mul(object->scale, factors);
    return centred_like(scaled, object);
}

/* A turned object's box reaches lower than the object does. */
static double lowest_point(const Object *object) {
    double lowest = HUGE_VAL;
    if (object->kind == OBJECT_SPHERE) {
        const Affine m = object_form(object).to_world;
        return m.offset.y - vec_length(m.y);
    }
    if (object->kind != OBJECT_MESH)
        return object_bounds(object).low.y;
    for (size_t i = 0; i < object_piece_count(object); i++) {
        const Piece piece = object_piece(object, i);
        for (size_t k = 0; k < 3 * piece.mesh->faces.count; k++) {
            const double height =
                affine_point(&piece.to_world,
                             mesh_corner(piece.mesh, &piece.mesh->faces.items[k / 3], (int)(k % 3)))
                    .y;
            lowest = MIN(lowest, height);
        }
    }
    return lowest;
}

double placing_ground(const Scene *scene) {
    double ground = HUGE_VAL;
    for (size_t i = 0; i < scene->objects.count; i++)
        ground = fmin(ground, lowest_point(&scene->objects.items[i]));
    return ground;
}

bool placing_drop(const Scene *scene, int index, Object *object) {
    static const Vec3 FEELERS[] = {{0, 1, 0}, {-0.6, 1, -0.6}, {-0.6, 1, 0.6}, {0.6, 1, -0.6}, {0.6, 1, 0.6}};
    const Box bounds = object_bounds(object);
    double floor_height = -HUGE_VAL;
    for (size_t i = 0; i < COUNT_OF(FEELERS) && !box_is_empty(bounds); i++) {
        const Vec3 centre = box_centre(bounds),
                   from = vec_add(centre, vec_mul(FEELERS[i], vec_sub(bounds.high, centre)));
        floor_height = fmax(floor_height, from.y - pick_along(scene, from, vec3(0, -1, 0), index).distance);
    }
    if (floor_height == -HUGE_VAL)
        return false;
    object->position.y += floor_height - lowest_point(object);
    return true;
}
