#include "scene/pieces.h"

size_t object_piece_count(const Object *object) {
    return object->kind == OBJECT_MESH ? MAX(object->mesh->parts.count, 1) : 1;
}

Piece object_piece(const Object *object, size_t index) {
    const Piece whole = {object, object->kind == OBJECT_MESH ? object->mesh : NULL, object_placement(object)};
    if (!whole.mesh || whole.mesh->parts.count == 0)
        return whole;
    const Part *part = &whole.mesh->parts.items[index];
    return (Piece){object, part->mesh, affine_chain(&whole.to_world, &part->placement)};
}

Box piece_bounds(const Piece *piece) {
    return piece->mesh ? affine_box(&piece->to_world, piece->mesh->bounds) : object_bounds(piece->object);
}

int piece_replacement(const Piece *piece, size_t index) {
    const char *name = piece->mesh ? piece->mesh->materials.items[index].name : NULL;
    for (const Replacement *r = name ? piece->object->replacements : NULL; r && r->name; r++)
        if (strcmp(r->name, name) == 0)
            return r->material;
    return piece->object->material;
}

const Material *piece_material(const Scene *scene, const Piece *piece, size_t index) {
    const int replacement = piece_replacement(piece, index);
    return replacement >= 0 ? &scene->materials.items[replacement]
           : piece->mesh    ? &piece->mesh->materials.items[index]
                            : &MATERIAL_DEFAULT;
}

size_t piece_triangle_count(const Piece *piece) {
    return piece->mesh ? piece->mesh->faces.count : piece->object->kind == OBJECT_TRIANGLE;
}

Vec3 piece_corner(const Piece *piece, size_t triangle, int corner) {
    return piece->mesh ? mesh_corner(piece->mesh, &piece->mesh->faces.items[triangle], corner)
                       : piece->object->vertices[corner];
}

Vec3 piece_corner_uv(const Piece *piece, size_t triangle, int corner, int set) {
    const Object *object = piece->object;
    return piece->mesh       ? mesh_corner_uv(piece->mesh, &piece->mesh->faces.items[triangle], corner, set)
           : object->has_uvs ? vec3(object->uvs[corner][0], object->uvs[corner][1], 0)
                             : vec3(corner == 1, corner == 2, 0);
}

static Affine own_form(const Object *object, StandardForm *form) {
    if (object->kind == OBJECT_BOX || object->kind == OBJECT_SPHERE)
        return affine_placement(object->kind == OBJECT_BOX ? vec_scale(object->size, 0.5)
                                                           : vec_all(object->radius),
                                vec_all(0), vec_all(0));
    const Vec3 axis =
        object->kind == OBJECT_PLANE ? vec_unit(object->normal) : vec_sub(object->apex, object->base);
    const Vec3 x = vec_tangent(vec_unit(axis)), z = vec_cross(x, vec_unit(axis));
    if (object->kind == OBJECT_PLANE)
        return affine_from_axes(x, axis, z, vec_all(0));
    const double widest = fmax(object->base_radius, object->apex_radius);
    form->radius = object->base_radius / widest;
    form->slope = (object->apex_radius - object->base_radius) / widest;
    return affine_from_axes(vec_scale(x, widest), axis, vec_scale(z, widest), object->base);
}

StandardForm object_form(const Object *object) {
    StandardForm form = {0};
    const Affine placement = object_placement(object), own = own_form(object, &form);
    form.to_world = affine_chain(&placement, &own);
    const double x = vec_length(affine_column(&form.to_world, 0)),
                 y = vec_length(affine_column(&form.to_world, 1)),
                 z = vec_length(affine_column(&form.to_world, 2)), apex = form.radius + form.slope;
    if (object->kind == OBJECT_CONE)
        form.area = PI * ((form.radius + apex) * (x + z) / 2 * hypot(y, form.slope * (x + z) / 2) +
                          object->capped * x * z * (form.radius * form.radius + apex * apex));
    else
        form.area = 4 * PI * (x * y + y * z + z * x) / 3;
    return form;
}
