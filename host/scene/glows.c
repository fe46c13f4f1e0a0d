#include "scene/glows.h"

#include "scene/solids.h"

/* A float cannot choose fairly among more, so then none is sampled, and bounces find them. */
enum { GLOWS_MOST = 1 << 18 };

static double brightness(const Material *m) {
    return m->unlit || material_has_holes(m) ? 0 : color_luminance(m->emission);
}

double glow_density(const Glows *glows, const Material *material) {
    return glows->list.count > 0 ? brightness(material) / glows->power : 0;
}

static bool add(Glows *glows, Glow glow, double area) {
    if (!(area > 0) || glows->list.count > GLOWS_MOST)
        return true;
    glow.cumulative = glows->power += area * brightness(glow.material);
    return ARRAY_PUSH(&glows->list, glow);
}

static bool add_triangles(const Scene *scene, const Piece *piece, Glow glow, Glows *glows) {
    bool glowing = false, ok = true;
    for (size_t i = 0; i < piece_material_count(piece); i++)
        glowing |= brightness(piece_material(scene, piece, i)) > 0;
    for (size_t i = 0; glowing && ok && i < piece_triangle_count(piece); i++) {
        glow.material =
            piece_material(scene, piece, piece->mesh ? (size_t)piece->mesh->faces.items[i].material : 0);
        if (brightness(glow.material) == 0)
            continue;
        const ImageMap *map = glow.material->maps[MAP_EMISSION];
        glow.origin = affine_point(&piece->to_world, piece_corner(piece, i, 0));
        for (int k = 0; k < 3; k++) {
            glow.axes[(k + 2) % 3] =
                vec_sub(affine_point(&piece->to_world, piece_corner(piece, i, k)), glow.origin);
            glow.uvs[k] = piece_corner_uv(piece, i, k, map ? map->coordinates : 0);
        }
        ok = add(glows, glow, vec_length(vec_cross(glow.axes[0], glow.axes[1])) / 2);
    }
    return ok;
}

/* From any place, a sphere and a pair of faces show half their area at most. */
static bool add_shape(const Object *object, Glow glow, Glows *glows) {
    const StandardForm form = object_form(object);
    double radius;
    glow.origin = form.to_world.offset;
    if (object_is_round(object, &radius)) {
        glow.kind = GLOW_SPHERE;
        glow.axes[0].x = radius;
        return add(glows, glow, 2 * PI * radius * radius);
    }
    glow.kind = object->kind == OBJECT_BOX ? GLOW_FACES : GLOW_SHAPE;
    bool ok = true;
    for (int turn = 0; ok && turn < (glow.kind == GLOW_FACES ? 3 : 1); turn++) {
        for (int i = 0; i < 3; i++)
            glow.axes[i] = affine_column(&form.to_world, (i + turn) % 3);
        ok = add(glows, glow,
                 glow.kind == GLOW_FACES ? 4 * vec_length(vec_cross(glow.axes[0], glow.axes[1])) : form.area);
    }
    return ok;
}

bool glows_find(const Scene *scene, Glows *glows) {
    bool ok = true;
    *glows = (Glows){0};
    for (size_t i = 0; ok && i < scene->objects.count; i++) {
        const Object *object = &scene->objects.items[i];
        const Glow glow = {GLOW_TRIANGLE, i, scene_material(scene, object)};
        if (object->kind == OBJECT_MESH || object->kind == OBJECT_TRIANGLE) {
            for (size_t k = 0; ok && k < object_piece_count(object); k++) {
                const Piece piece = object_piece(object, k);
                ok = add_triangles(scene, &piece, glow, glows);
            }
        } else if (object->kind != OBJECT_PLANE && brightness(glow.material) > 0) {
            const Object traced = object_as_traced(scene, object);
            ok = add_shape(&traced, glow, glows);
        }
    }
    glows->list.count = glows->list.count > GLOWS_MOST ? 0 : glows->list.count;
    for (size_t i = 0; i < glows->list.count; i++)
        glows->list.items[i].cumulative /= glows->power;
    return ok;
}

double light_power(const Light *light, Box bounds) {
    if (light->kind == LIGHT_AMBIENT)
        return 0;
    const double d =
        box_is_empty(bounds)
            ? 1
            : fmax(hypot(vec_distance(light->position, box_centre(bounds)), box_radius(bounds)), 1e-6);
    const double falloff = light->kind == LIGHT_DIRECTIONAL || light->falloff == FALLOFF_NONE ? 1
                           : light->falloff == FALLOFF_LINEAR ? 1 / (d + light->k)
                                                              : 1 / (d * d);
    return color_luminance(light->color) * light->intensity * falloff + 1e-20;
}
