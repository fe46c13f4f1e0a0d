/* A triangle mesh, as a reader builds it. */
#ifndef SCENE_MESH_H
#define SCENE_MESH_H

#include "base/array.h"
#include "base/error.h"
#include "scene/limits.h"
#include "scene/material.h"

typedef struct {
    float x, y, z;
} Point;

/* Indices into the mesh's arrays; -1 for no normal or no texture coordinate. */
typedef struct {
    int position, normal, uv;
} Corner;

typedef struct {
    Corner corners[3];
    int material;
} Face;

typedef ARRAY(Point) Points;
typedef struct Mesh Mesh;

/* One placement of a mesh within a model. */
typedef struct {
    const Mesh *mesh;
    Affine placement;
} Part;

typedef enum { UP_DECLARED = -1, UP_Y, UP_Z } UpAxis;

/* A model has either faces or parts. One with parts lists all their materials. */
struct Mesh {
    const char *path;
    uint64_t id;
    Points positions, normals, uvs;
    ARRAY(Point) second_uvs; /* for the first so many of `uvs` */
    ARRAY(Point) colors;     /* empty, or one for each position; negative where that has none */
    ARRAY(float) alphas;     /* for the first so many colours */
    ARRAY(Face) faces;
    ARRAY(Material) materials;
    ARRAY(Part) parts;
    ARRAY(struct Camera) cameras;
    ARRAY(struct Light) lights;
    Vec3 origin; /* positions are measured from here, so that floats can hold survey coordinates */
    int up;
    bool colors_multiply; /* the material's colour, in place of replacing it */
    bool has_panes;       /* its flat, open glass is thin */
    Box bounds;
    double radius;      /* of the bounding sphere about the centre of `bounds` */
    uint64_t triangles; /* with each placement of each part */
};

static inline Point point_of(Vec3 v) { return (Point){(float)v.x, (float)v.y, (float)v.z}; }
static inline Vec3 vec_of(Point p) { return vec3(p.x, p.y, p.z); }
static inline Vec3 mesh_corner(const Mesh *mesh, const Face *face, int corner) {
    return vec_of(mesh->positions.items[face->corners[corner].position]);
}
static inline bool face_has_normals(const Face *face) { return face->corners[0].normal >= 0; }

/* (0, 0), (1, 0) and (0, 1) for a face that has none. */
static inline Vec3 mesh_corner_uv(const Mesh *mesh, const Face *face, int corner, int set) {
    const int uv = face->corners[corner].uv;
    if (uv < 0)
        return vec3(corner == 1, corner == 2, 0);
    return vec_of(set > 0 && (size_t)uv < mesh->second_uvs.count ? mesh->second_uvs.items[uv]
                                                                 : mesh->uvs.items[uv]);
}

double mesh_corner_alpha(const Mesh *mesh, const Face *face, int corner);

/* What multiplies the material's colour at a corner: its vertex colour in place of a plain material's. */
Vec3 mesh_corner_tint(const Mesh *mesh, const Face *face, int corner);

#define FAIL_TRIANGLES(error) FAIL(error, "there are more than %d triangles, the limit", LIMIT_TRIANGLES)

/* The first position becomes the origin if it is far off. */
void mesh_choose_origin(Mesh *mesh, Vec3 first);

/* Adds a position, and chooses the origin by the first. */
bool mesh_add_position(Mesh *mesh, Vec3 position);

/* Adds a polygon, concave or not, as triangles. */
bool mesh_add_polygon(Mesh *mesh, const Corner *corners, size_t count, int material, Error *error);

/* Gives every face vertex normals: smooth across gentle edges and sharp at creases. `groups` is null, or
 * holds each face's smoothing group; faces of different groups, and those of group 0, stay sharp. */
bool mesh_make_normals(Mesh *mesh, const int *groups, Error *error);

/* Checks every index and coordinate, drops unusable normals and finds the bounds. */
bool mesh_finish(Mesh *mesh, Error *error);

/* Frees the arrays, not `mesh` itself. */
void mesh_clear(Mesh *mesh);

#endif
