/* Puts an unfinished sample away between launches, and takes it up again. */
#ifndef KERNELS_SINGLE_SLOT_H
#define KERNELS_SINGLE_SLOT_H

#include "kernels/single/path.h"

/* A place in one work-item's slot. The slots' words are interleaved, so that neighbours move theirs together.
 * Each function below serves both directions, which keeps the two in step. */
typedef struct {
    GLOBAL int *word;
    size_t stride;
    bool saving;
} Slot;

INLINE void slot_int(Slot *s, int *value) {
    if (s->saving)
        *s->word = *value;
    else
        *value = *s->word;
    s->word += s->stride;
}

INLINE void slot_unsigned(Slot *s, unsigned *value) { slot_int(s, (int *)value); }

INLINE void slot_float(Slot *s, float *value) {
    int bits = s->saving ? bits_of(*value) : 0;
    slot_int(s, &bits);
    if (!s->saving)
        *value = from_bits(bits);
}

INLINE void slot_vector(Slot *s, vvec *v) {
    slot_float(s, &v->x);
    slot_float(s, &v->y);
    slot_float(s, &v->z);
}

INLINE void slot_line(Slot *s, Line *line) {
    slot_vector(s, &line->origin);
    slot_vector(s, &line->dir);
}

INLINE void slot_corners(Slot *s, Corners *corners) {
    slot_vector(s, &corners->a);
    slot_vector(s, &corners->b);
    slot_vector(s, &corners->c);
}

INLINE void slot_ray(Slot *s, Ray *ray) {
    slot_line(s, &ray->line);
    slot_vector(s, &ray->throughput);
    slot_int(s, &ray->depth);
    if (COMPILED(FEATURE_PATTERNS))
        slot_float(s, &ray->width);
    if (COMPILED(FEATURE_DISPERSION))
        slot_float(s, &ray->wavelength);
    if (COMPILED(FEATURE_PATH))
        slot_float(s, &ray->rich.density);
    if (COMPILED(FEATURE_MEDIA))
        slot_int(s, &ray->rich.media);
    if (COMPILED(FEATURE_PHYSICAL))
        slot_float(s, &ray->rich.blur);
}

INLINE void slot_gloss(Slot *s, ShadingPoint *r) {
    slot_int(s, &r->glossy);
    slot_vector(s, &r->rich.view);
    slot_vector(s, &r->rich.facing);
    slot_vector(s, &r->rich.edge);
    slot_vector(s, &r->rich.coat);
    slot_vector(s, &r->rich.coat_normal);
    slot_float(s, &r->rich.alpha);
    slot_float(s, &r->rich.coat_alpha);
    slot_float(s, &r->rich.opaque);
}

INLINE void slot_shading(Slot *s, ShadingPoint *r) {
    slot_vector(s, &r->point);
    slot_vector(s, &r->normal);
    slot_vector(s, &r->diffuse);
    slot_vector(s, &r->specular);
    slot_vector(s, &r->mirrored);
    slot_vector(s, &r->start);
    slot_float(s, &r->shininess);
    slot_int(s, &r->shiny);
    if (COMPILED(FEATURE_CUTOUTS)) {
        slot_int(s, &r->live);
        slot_vector(s, &r->rich.caught);
    } else {
        r->live = 1;
    }
    if (COMPILED(FEATURE_PATH)) {
        slot_int(s, &r->depth);
        slot_vector(s, &r->rich.odds);
    }
    if (COMPILED(FEATURE_PHYSICAL))
        slot_gloss(s, r);
    if (COMPILED(FEATURE_GOURAUD)) {
        slot_corners(s, &r->gouraud.corners);
        slot_corners(s, &r->gouraud.normals);
        slot_vector(s, &r->gouraud.weights);
        slot_vector(s, &r->gouraud.eye);
        slot_int(s, &r->gouraud.lanes);
    }
}

INLINE void slot_path(Slot *s, Path *p) {
    slot_vector(s, &p->sample.color);
    slot_unsigned(s, &p->sample.sampler.key);
    slot_unsigned(s, &p->sample.sampler.index);
    if (COMPILED(FEATURE_COST)) {
        slot_float(s, &p->sample.node_tests);
        slot_float(s, &p->sample.primitive_tests);
    }
    if (COMPILED(FEATURE_DISTANCE))
        slot_float(s, &p->sample.distance);
    slot_shading(s, &p->shading);
    slot_int(s, &p->source.light);
    if (COMPILED(FEATURE_DISK_LIGHTS))
        slot_int(s, &p->source.point);
    if (COMPILED(FEATURE_DEEP | FEATURE_CUTOUTS))
        slot_float(s, &p->stack.traced);
    slot_int(s, &p->stack.size);
    for (int i = 0; i < min(p->stack.size, (int)RAY_STACK); i++)
        slot_ray(s, &p->stack.rays[i]);
}

INLINE void slot_search(Slot *s, Walk *walk, int *links, Query *query) {
    slot_float(s, &query->t);
    slot_int(s, &query->leaf);
    slot_float(s, &query->u);
    slot_float(s, &query->v);
    slot_vector(s, &query->light);
    if (COMPILED(FEATURE_MEDIA))
        slot_vector(s, &query->absorbed);
    if (COMPILED(FEATURE_COST)) {
        slot_float(s, &query->node_tests);
        slot_float(s, &query->primitive_tests);
    }
    if (COMPILED(FEATURE_INSTANCES)) {
        slot_int(s, &query->instance);
        slot_int(s, &walk->probe.instance);
    }
    slot_line(s, &walk->probe.line);
    if (!s->saving)
        walk->probe.inverse = reciprocal3(walk->probe.line.dir);
    slot_int(s, &walk->roots);
    slot_int(s, &walk->size);
    for (int i = 0; i < min(walk->size, (int)WALK_STACK); i++)
        slot_int(s, &links[i]);
}

/* The slot's first two words are the ticket and the stage. */
enum {
    SLOT_BYTES_MOST = 8 + sizeof(Path) + sizeof(Walk) + sizeof(Query) + 4 * WALK_STACK +
                      4 * RAY_STACK * RAY_WORDS_FOR(FEATURES)
};
typedef char SlotsAreLargeEnough[SLOT_BYTES_MOST <= 4 * SLOT_WORDS_FOR(FEATURES) &&
                                         sizeof(Ray) <= 4 * RAY_WORDS_FOR(FEATURES_ALL)
                                     ? 1
                                     : -1];

#endif
