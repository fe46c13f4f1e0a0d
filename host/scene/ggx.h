/* What a GGX lobe reflects in all, which has no closed form. */
#ifndef SCENE_GGX_H
#define SCENE_GGX_H

enum { GGX_SIDE = 32 };

/* With Schlick's Fresnel term, the lobe reflects `facing` times the first of a pair and `edge` times the
 * second. Rows go by roughness and columns by the square root of N.V, both from 0 to 1. */
typedef struct {
    float pairs[GGX_SIDE][GGX_SIDE][2];
} GgxAlbedo;

/* Worked out on first use. */
const GgxAlbedo *ggx_albedo_table(void);

#endif
