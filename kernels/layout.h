/* The scene and the view as they cross from the host to a device. All fields are 32 bits wide. */
#ifndef KERNELS_LAYOUT_H
#define KERNELS_LAYOUT_H

#ifdef __OPENCL_C_VERSION__
#define GLOBAL __global
#define CONSTANT __constant
#else
#include <stdbool.h>
#define GLOBAL
#define CONSTANT static const
#endif

/* What a scene needs of the kernel. A build leaves out the features that it was not asked for. */
#define FEATURE_TREES (1 << 0) /* one lane always has this and the next */
#define FEATURE_TRIANGLES (1 << 1)
#define FEATURE_SHAPES (1 << 2) /* boxes, cones and ellipsoids */
#define FEATURE_INSTANCES (1 << 3)
#define FEATURE_SMOOTH (1 << 4)
#define FEATURE_TRANSPARENCY (1 << 5)
#define FEATURE_DEEP (1 << 6)     /* rays that branch, at a depth over SHALLOW_DEPTH */
#define FEATURE_PATTERNS (1 << 7) /* checkers and vertex colours */
#define FEATURE_IMAGES (1 << 8)
#define FEATURE_GOURAUD (1 << 9)
#define FEATURE_DISK_LIGHTS (1 << 10)
#define FEATURE_LENS (1 << 11) /* or an orthographic camera */
#define FEATURE_DISPERSION (1 << 12)
#define FEATURE_DISTANCE (1 << 13) /* a single sample writes its depth in place of linear light */
#define FEATURE_PATH (1 << 14)
#define FEATURE_ENVIRONMENT (1 << 15) /* a panorama or a backdrop */
#define FEATURE_PHYSICAL (1 << 16)    /* the metallic-roughness model */
#define FEATURE_MAPS (1 << 17)        /* images for anything but the colour */
#define FEATURE_CUTOUTS                                                                                      \
    (1 << 18) /* surfaces that rays pass unbent: opacity, hidden back faces, shadow catchers */
#define FEATURE_MEDIA (1 << 19)         /* solids that overlap or absorb, and thin sheets */
#define FEATURE_SPOTS (1 << 20)         /* lamps with a cone or a range */
#define FEATURE_COST (1 << 21)          /* write node and primitive tests in place of red and green */
#define FEATURE_EMITTERS (1 << 22)      /* with FEATURE_PATH: glowing surfaces to choose from */
#define FEATURE_SUPERSAMPLING (1 << 23) /* packets hold a pixel's samples side by side */
#define FEATURE_STRAYS (1 << 24)        /* rays that leave a bundle go one by one, and not in squads */
#define FEATURE_MANY_LAMPS (1 << 25)    /* with FEATURE_PATH: more than LAMPS_UNCHOSEN */

/* Each set holds the one before. */
#define FEATURES_PLAIN (FEATURE_SUPERSAMPLING | FEATURE_STRAYS | (FEATURE_PATTERNS - 1))
#define FEATURES_CLASSIC (FEATURES_PLAIN | (FEATURE_PATH - 1))
#define FEATURES_FULL (FEATURES_CLASSIC | FEATURES_RICH | FEATURE_EMITTERS | FEATURE_MANY_LAMPS)
#define FEATURES_ALL (FEATURES_FULL | FEATURE_COST)

#define FEATURES_RICH (FEATURE_COST - FEATURE_PATH) /* those that need the longer way of shading */

enum {
    SHALLOW_DEPTH = 6,
    DEEPEST_DEPTH = 32,
    SPECTRUM_BANDS = 12,
    /* One sample's ray tree is whole up to RAYS_UNPRUNED rays; then ever brighter rays are dropped. */
    RAYS_UNPRUNED = 1024,
    RAYS_MOST = 8192,
    LAMPS_UNCHOSEN = 8, /* with more lamps than this, `path` chooses one at each hit */
    CATCHER_RAYS = 4,
    LENS_SPIRAL_LEAST = 64, /* samples, from which on all pixels share their points on the lens */
    /* Pixels that one work-item traces when it has packets. Tiles start on this grid. */
    BLOCK_SIDE = 16
};

/* With FEATURE_SUPERSAMPLING, a packet holds this many samples of each of its pixels. */
#define PACKET_SAMPLES_MOST 8
#define PACKET_SAMPLES_FOR(lanes) ((lanes) < PACKET_SAMPLES_MOST ? (lanes) : PACKET_SAMPLES_MOST)

/* A depth-first walk keeps one waiting ray for each level that can branch, another where surfaces are only
 * partly there, and one spectrum. */
#define RAY_PLACES_FOR(features, depth)                                                                      \
    ((((features) & (FEATURE_TRANSPARENCY | FEATURE_CUTOUTS)) != 0 ? (depth) : 1) +                          \
     (((features)&FEATURE_CUTOUTS) != 0 ? SHALLOW_DEPTH : 0) +                                               \
     (((features)&FEATURE_DISPERSION) != 0 ? SPECTRUM_BANDS : 0))
#define RAY_STACK_FOR(features)                                                                              \
    RAY_PLACES_FOR(features, ((features)&FEATURE_DEEP) != 0 ? DEEPEST_DEPTH : SHALLOW_DEPTH)

/* A BVH node of width W is 8 W words: rows of W floats for low x, high x, low y, high y, low z and high z,
 * a row of W child links, and the order row. Bits 4 k to 4 k + 3 of its word i name the child that comes
 * i-th for rays of octant k, whose bits 0 to 2 say which of x, y and z fall. Trees keep to these depths. */
#define NODE_WIDTH_FOR(lanes) ((lanes) == 1 ? 2 : (lanes))
#define TREE_DEPTH_FOR(width) ((width) == 2 ? 40 : (width) == 4 ? 24 : 16)
enum { NODE_ROWS = 8, NODE_LINK_ROW = 6, NODE_ORDER_ROW = 7 };

/* Boxes grow by this much of their coordinates, to cover rounding in the box and triangle tests. Those errors
 * go by axis, so a floor's box stays thinner than the gap at which rays leave it. */
#define BOX_PADDING 0x1p-20f

/* A link is a node's index or, with the top bit set, a leaf: a tag and an index into the tag's
 * buffer. Tags below TAG_SPHERE are runs of tag + 1 triangles. */
enum {
    LEAF_TRIANGLES_MOST = 8,
    LINK_INDEX_BITS = 26,
    TAG_SPHERE = 16,
    TAG_PLANE,
    TAG_SHAPE,
    TAG_INSTANCE,
    TAG_NONE = 31
};
#define LEAF(tag, index) ((int)(0x80000000U | (unsigned)(tag) << LINK_INDEX_BITS | (unsigned)(index)))
/* Adds rather than masks: given a mask, LLVM switches on a 5-bit integer, which Oclgrind gets wrong. */
#define LEAF_TAG(link) (((link) >> LINK_INDEX_BITS) + 32)
#define LEAF_INDEX(link) ((link) & ((1 << LINK_INDEX_BITS) - 1))
#define LINK_NONE LEAF(TAG_NONE, 0)

typedef struct {
    float x, y, z;
} Triple;

typedef struct {
    Triple x, y, z; /* rows */
    Triple offset;
} PackedAffine;

/* A triangle's plane lies a little outwards of its corners, so that of two in one place the one that faces a
 * ray is met first, and solids that touch overlap. The distance is TRIANGLE_SKIN over the normal's length. */
#define TRIANGLE_SKIN 0x1p-30f

typedef struct {
    Triple a, b, c;
    Triple normal; /* zero for a triangle without area */
} PackedTriangle;

enum { SHADE_INHERIT, SHADE_FLAT, SHADE_GOURAUD, SHADE_PHONG };
enum {
    FACE_SHADE_MASK = 3,
    FACE_COLORED = 4,
    FACE_OPEN = 8, /* it bounds no solid */
    FACE_PANE = 16,
    FACE_MATERIAL_SHIFT = 5
};

/* The parts of a triangle that only shading reads; indexed as the triangles are. */
typedef struct {
    Triple a, b, c; /* vertex normals */
    int style;      /* material << FACE_MATERIAL_SHIFT | FACE_ bits | a SHADE_ value */
} PackedFace;

/* Present only in scenes with patterns or images; indexed as the triangles are. */
typedef struct {
    Triple u, v; /* at the three vertices */
    int frame, padding;
} PackedAttributes;

/* The same, for scenes in which some mesh has vertex colours or a second set of coordinates. */
typedef struct {
    Triple u, v;
    Triple a, b, c, alpha; /* vertex colours */
    int padding[2];
} PackedExtras;

typedef struct {
    Triple centre;
    float radius;
    int material;
    int frame; /* the shape whose to_local leads to the object's own space, for textures; else -1 */
    int padding[2];
} PackedSphere;

enum { SHAPE_PLANE, SHAPE_BOX, SHAPE_ELLIPSOID, SHAPE_OPEN_CONE, SHAPE_CAPPED_CONE };

/* A ray leaves by a flat face this far beyond it, times 1 + |offset|, in local space. A shape's `size` is
 * large enough that a new ray's gap clears that. */
#define SHAPE_SKIN 0x1.8p-21f

/* In local space: the plane y = 0, the cube from -1 to 1, the unit sphere, or a cone from y = 0 to 1. */
typedef struct {
    PackedAffine to_local;
    int kind;
    float radius, slope; /* a cone's radius is radius + slope * y */
    int material, frame;
    float size; /* of the world coordinates involved, which sets their rounding error */
    float area; /* roughly; it weighs a glowing one against others */
    int padding;
} PackedShape;

typedef struct {
    PackedAffine to_local, to_world;
    Triple centre; /* of the bounding sphere, in world space */
    float radius;  /* negative: do not test the sphere */
    int root;      /* LINK_NONE: test every triangle */
    int first, count;
    int material; /* negative: the mesh's own */
    int shading;
    float size;
    int material_shift; /* added to the mesh's own */
    int padding;
} PackedInstance;

/* What an image stands for. A material's maps come in this order. */
enum {
    ROLE_OPACITY,
    ROLE_COLOR,
    ROLE_TRANSPARENCY,
    ROLE_EMISSION,
    ROLE_OCCLUSION,
    ROLE_ROUGHNESS,
    ROLE_METALLIC,
    ROLE_REFLECTANCE,
    ROLE_REFLECTANCE_COLOR,
    ROLE_COAT,
    ROLE_COAT_ROUGHNESS,
    ROLE_NORMAL,
    ROLE_COAT_NORMAL,
    ROLE_KINDS
};

enum {
    TEXELS_ROOTS = 1, /* three square roots of ten bits; without this or the next, four linear bytes */
    TEXELS_HDR = 2,   /* three mantissas and a shared exponent, as in a Radiance file */
    TEXELS_ALPHA = 4, /* read the last three bytes */
    TEXELS_KIND = TEXELS_ROOTS | TEXELS_HDR | TEXELS_ALPHA,
    TEXELS_NEAREST = 8,
    TEXELS_CLAMP_U = 16,
    TEXELS_CLAMP_V = 32,
    TEXELS_MIRROR_U = 64,
    TEXELS_MIRROR_V = 128,
    TEXELS_SECOND_UV = 256,
    TEXELS_AS_BEFORE = 512, /* the map before this one reads the same texels */
    TEXELS_ALIGNED = 1024   /* it reads the same places, in an image of the same size */
};

/* The texel buffer opens with the GGX albedo table: pairs of floats, in rows by roughness and columns by the
 * square root of N.V. */
enum { ALBEDO_SIDE = 32 };

/* One level of an image. Its texels have a border of those that lie beyond each edge, as the image wraps. */
typedef struct {
    int first, stride;   /* in words, with the border */
    float width, height; /* without */
} PackedLevel;

typedef struct {
    int texels; /* the word from which its levels are listed */
    int width, height, levels, flags, role;
    int channel;  /* 0 to 2, or -1 for all three */
    float amount; /* a cutoff, or the strength of a normal or occlusion map */
    Triple u, v;  /* each is x u + y v + z, of the surface's coordinates */
    int padding[2];
} PackedMap;

enum { PAINT_PLAIN, PAINT_CHECKER, PAINT_VARYING };

enum {
    MATERIAL_PHYSICAL = 1,
    MATERIAL_THIN = 2,
    MATERIAL_UNLIT = 4,
    MATERIAL_ONE_SIDED = 8,
    MATERIAL_CATCHER = 16,
    MATERIAL_FILTERS = 32, /* `pass` does not say what becomes of a shadow ray */
    MATERIAL_VERTEX_ALPHA = 64,
    MATERIAL_BACKLESS = 128 /* one-sided and no solid, so its back does nothing to a ray */
};

/* A ray holds the solids that it is in as bytes, the latest lowest. The last number is for those that found
 * none free, and is never held. */
enum { MEDIUM_LAST = 255 };

typedef struct {
    Triple color, emission;
    Triple mirror;          /* (1 - t) r tint */
    Triple pass;            /* t tint */
    float ambient, diffuse; /* each times (1 - t)(1 - r) */
    float specular, shininess, transparency;
    float ior; /* zero: follows the Sellmeier terms */
    int paint;
    float cells; /* checker cells in a unit */
    Triple odd_color, sellmeier_b, sellmeier_c;
    int first_map, map_count, padding;
    /* Each of these lines is read as one quad. */
    Triple facing;
    float reflectance; /* what a dielectric mirrors head-on, and the share of that which counts */
    float metallic, roughness, coat, coat_roughness;
    Triple absorption;
    float opacity; /* halvings in a unit of length */
    int flags, medium;
    float density, nominal_ior; /* `density` is of emitter samples on a unit of area */
} PackedMaterial;

enum { LAMP_DIRECTIONAL, LAMP_POINT, LAMP_DISK, LAMP_SPOT };

/* Falloff is 1 / (constant + linear d + square d^2). */
typedef struct {
    Triple position; /* for a directional light, the unit vector towards it */
    int kind;
    Triple color; /* divided among a disk's samples */
    int samples;
    Triple disk_u,
        disk_v; /* a radius long. A spot's share is the square of L . disk_u + disk_v.x, from 0 to 1 */
    float constant_term, linear_term, square_term;
    float inverse_range;
    float chance, cumulative; /* of being chosen: this one, and it or an earlier one */
} PackedLight;

enum { EMITTER_TRIANGLE, EMITTER_FACES, EMITTER_SPHERE, EMITTER_SHAPE };

/* Something that glows: a triangle, two opposite faces of a box, a sphere of radius u.x, or a cone or
 * ellipsoid. The vectors lead from its own space to the world's. */
typedef struct {
    Triple origin;
    float cumulative;
    Triple u;
    float density;
    Triple v;
    int kind;
    Triple w;
    int map; /* or -1 */
    Triple color;
    int leaf;
    Triple map_u, map_v; /* a triangle's texture coordinates */
    int padding[2];
} PackedEmitter;

/* A panorama's levels: the image, ever more blurred copies, and its cosine-weighted mean. */
enum { SKY_BLURRED_LEVELS = 7, SKY_IRRADIANCE = SKY_BLURRED_LEVELS };

enum {
    FRAME_JITTER = 1,
    FRAME_FILMIC = 2,
    FRAME_WRITE_LINEAR = 4, /* after the last sample too; earlier ones always do */
    FRAME_WRITE_DISPLAY = 8,
    FRAME_PREFETCH = 16, /* the geometry is too large to stay in a processor's caches */
    FRAME_NEUTRAL = 32,
    FRAME_ORTHOGRAPHIC = 64,
    FRAME_PANORAMA = 128,
    FRAME_BACKDROP = 256,
    FRAME_MATTE = 512, /* surfaces are black */
    FRAME_CAUSTICS = 1024,
    FRAME_CATCHER = 2048,
    FRAME_LISTED = 4096,   /* with FEATURE_DISTANCE: the display layer comes holding the pixels to trace */
    FRAME_CULL = 8192,     /* whole waves may skip what they cannot meet */
    FRAME_BACKLESS = 16384 /* some material is MATERIAL_BACKLESS */
};

/* A depth's last bits hold the square root of the share of light that its surface mirrors or passes on, in
 * this many steps. What is seen in a surface does not move as it does. */
enum { MIRRORING_MOST = 15 };

/* A listed pixel is its column, plus its row shifted by this. */
enum { LISTED_ROW_SHIFT = 16 };

/* A range of samples of each pixel in a tile. */
typedef struct {
    Triple eye;
    Triple forward, step_x, step_y; /* pixel offsets from the image's centre to a direction */
    Triple lens_x, lens_y;
    float centre_x, centre_y, focus;
    float girth, spread;                  /* a pixel is girth + spread t wide, for texture filtering */
    Triple background, backdrop, ambient; /* the first multiplies a panorama */
    float cutoff, gain;
    int features, flags, depth, shading;
    int root_count, light_count, emitter_count;
    int eye_roots;    /* this many, which come first, are of no matter to any but eye rays */
    int first_medium; /* among the materials; it is empty space */
    /* In the texel buffer: its levels; then cumulative chances, of the rows and in each row. */
    int sky, sky_rows; /* a row has twice as many cells as there are rows */
    float sky_turn;
    float defocus; /* with FEATURE_DISTANCE, a pixel widens by this times the distance from the focal plane */
    unsigned seed, samples, lens_step;
    unsigned first_sample, end_sample;
    int x, y, width, height;
    int linear_stride, display_stride; /* pixels in a row of each target */
} PackedFrame;

enum { EYE_ROOTS_MOST = 16 };

enum { COUNT_EYE, COUNT_EYE_HITS, COUNT_REFLECTION, COUNT_REFRACTION, COUNT_SHADOW, COUNT_KINDS };

/* The scene's buffers, in the order of the kernel's arguments: X(element type, name). */
#define SCENE_BUFFERS(X)                                                                                     \
    X(float, nodes)                                                                                          \
    X(PackedTriangle, triangles)                                                                             \
    X(PackedFace, faces)                                                                                     \
    X(PackedAttributes, attributes)                                                                          \
    X(PackedExtras, extras)                                                                                  \
    X(PackedSphere, spheres)                                                                                 \
    X(PackedShape, shapes)                                                                                   \
    X(PackedInstance, instances)                                                                             \
    X(int, roots)                                                                                            \
    X(PackedMaterial, materials)                                                                             \
    X(PackedMap, maps)                                                                                       \
    X(PackedLight, lights)                                                                                   \
    X(PackedEmitter, emitters)                                                                               \
    X(unsigned, texels)

/* What a running kernel reads. `roots` links to everything in the scene: trees and lone primitives. */
typedef struct {
#define WORLD_MEMBER(type, name) GLOBAL const type *name;
    SCENE_BUFFERS(WORLD_MEMBER)
    PackedFrame frame;
} World;

#define ASSERT_SIZE(type, bytes) typedef char type##HasItsSize[sizeof(type) == (bytes) ? 1 : -1]
ASSERT_SIZE(PackedTriangle, 48);
ASSERT_SIZE(PackedFace, 40);
ASSERT_SIZE(PackedAttributes, 32);
ASSERT_SIZE(PackedExtras, 80);
ASSERT_SIZE(PackedSphere, 32);
ASSERT_SIZE(PackedShape, 80);
ASSERT_SIZE(PackedInstance, 144);
ASSERT_SIZE(PackedMaterial, 192);
ASSERT_SIZE(PackedMap, 64);
ASSERT_SIZE(PackedLevel, 16);
ASSERT_SIZE(PackedEmitter, 112);
ASSERT_SIZE(PackedLight, 80);
ASSERT_SIZE(PackedFrame, 232);

#endif
