/* Objects as the things that rays meet: a model gives one piece for each of its parts, and any other object
 * one. */
#ifndef SCENE_PIECES_H
#define SCENE_PIECES_H

#include "scene/scene.h"

typedef struct {
    const Object *object;
    const Mesh *mesh; /* one with faces; null for another kind of object */
    Affine to_world;
} Piece;

size_t object_piece_count(const Object *object);
Piece object_piece(const Object *object, size_t index);
Box piece_bounds(const Piece *piece);

static inline size_t piece_material_count(const Piece *piece) {
    return piece->mesh ? piece->mesh->materials.count : 1;
}

/* The scene's material that stands for the mesh's `index`th; -1 if that is kept, or for the default. */
int piece_replacement(const Piece *piece, size_t index);
const Material *piece_material(const Scene *scene, const Piece *piece, size_t index);
/* Whether the mesh's vertex colours count. */
static inline bool piece_is_colored(const Piece *piece) {
    return piece->mesh && piece->mesh->colors.count > 0 && piece->object->material < 0;
}

/* A triangle object's corners or a face's, in the piece's own space. */
size_t piece_triangle_count(const Piece *piece);
Vec3 piece_corner(const Piece *piece, size_t triangle, int corner);
Vec3 piece_corner_uv(const Piece *piece, size_t triangle, int corner, int set);

/* A plane, a box, a sphere or a cone, as the image of the plane y = 0, the cube from -1 to 1, the unit
 * sphere, or a cone from y = 0 to 1 whose radius is radius + slope y. */
typedef struct {
    Affine to_world;
    double radius, slope;
    double area; /* roughly, for a sphere or a cone */
} StandardForm;

StandardForm object_form(const Object *object);

#endif
