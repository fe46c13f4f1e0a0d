/* Which surfaces bound solids, and how those lie among each other. */
#ifndef SCENE_SOLIDS_H
#define SCENE_SOLIDS_H

#include "scene/pieces.h"

/* A solid reaches this far past its surface. So glass that touches something overlaps it, whatever the
 * rounding. */
double solid_margin(Box bounds);
/* Whether an object that is no mesh is a solid. */
bool object_is_solid(const Scene *scene, const Object *object);
/* The same object, grown by the margin if it is a solid. */
Object object_as_traced(const Scene *scene, const Object *object);

/* What a face is part of. */
enum { SHELL_CLOSED = 1, SHELL_PANE = 2, SHELL_INVERTED = 4 };

typedef struct {
    uint8_t *faces; /* null if no material is a solid's */
    bool has_panes, overlaps;
} Shells;

/* Sorts the faces whose material is marked in `solid` into connected shells. An `enclosed` mesh lies in
 * another solid, so a shell that faces inwards is a hollow. The caller frees `faces`. False if memory runs
 * out. */
bool shells_find(const Mesh *mesh, const bool *solid, bool enclosed, Shells *shells);

typedef struct {
    Box bounds;
    Vec3 centre, halves[3]; /* a box round it that has turned with it, from the middle to three faces */
    double radius;          /* of a sphere round it, about the same centre */
} Solid;

/* A scene's solid pieces, the largest first. */
typedef ARRAY(Solid) Solids;

bool solids_list(const Scene *scene, Solids *solids);
bool solids_may_overlap(const Solids *solids);
bool solids_enclose(const Solids *solids, Box bounds);

#endif
