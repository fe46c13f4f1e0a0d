/* What a surface keeps for its light sources, and what each of them gives it. */
#ifndef KERNELS_SHADING_POINT_H
#define KERNELS_SHADING_POINT_H

#include "kernels/geometry/gouraud.h"
#include "kernels/shading/sampler.h"

/* Shadow rays stop just short of the light, so that a lamp set flush in a ceiling still shines. */
#define SHADOW_REACH 0.9999f

/* The first eight are set only where the ShadingPoint is `glossy`. */
typedef RICH_FIELDS {
    vvec view;
    vvec facing, edge; /* Schlick's reflectance, head-on and grazing */
    vvec coat, coat_normal;
    vfloat alpha, coat_alpha;
    vfloat
        opaque;  /* the share of the base's reflection that is not glass's, whose rays `path` follows apart */
    vvec odds;   /* that `path` goes on by the diffuse lobe, the base's and the coat's */
    vvec caught; /* the background that a shadow catcher loses in full shadow */
}
RichTerms;

/* How a surface answers to light; the weights include the ray's throughput. */
typedef struct {
    vvec point, normal;
    vvec diffuse, specular;
    vvec mirrored; /* the mirrored ray's direction, unless no lane needs it: R.V equals L.mirrored */
    vvec start;    /* of shadow rays */
    vfloat shininess;
    vmask live;
    int shiny;  /* whether some lane has a Phong highlight */
    int glossy; /* the most GGX lobes that a lane has: 0, 1, or 2 with a clear coat */
    int lifted; /* whether some lane's `start` is more than a rounding error from its `point`; for packets */
    int depth;
    RichTerms rich;
    Gouraud gouraud; /* set only in scenes that have such shading */
} ShadingPoint;

/* Light that reaches the eye unless something stands along `dir` within `reach`. */
typedef struct {
    vvec color, dir;
    vfloat reach;
    vmask lanes;
    vfloat weight; /* against a bounce that finds the same light; zero for a lamp, which none can */
} LightSample;

INLINE LightSample light_sample_none(void) {
    const LightSample none = {zero3(), zero3(), splat(FAR_AWAY), mask_of(0), splat(0.0f)};
    return none;
}

#endif
