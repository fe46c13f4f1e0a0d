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
enum {
    FEATURE_SHAPES = 1 << 0, /* boxes, cones and ellipsoids */
    FEATURE_INSTANCES = 1 << 1,
    FEATURE_SMOOTH = 1 << 2,
    FEATURE_TRANSPARENCY = 1 << 3,
    FEATURE_DEEP = 1 << 4,     /* glass at a depth over SHALLOW_DEPTH */
    FEATURE_PATTERNS = 1 << 5, /* checkers and vertex colours */
    FEATURE_IMAGES = 1 << 6,
    FEATURE_GOURAUD = 1 << 7,
    FEATURE_DISK_LIGHTS = 1 << 8,
    FEATURE_LENS = 1 << 9,
    FEATURE_DISPERSION = 1 << 10,
    FEATURE_PATH = 1 << 11,
    FEATURE_COST = 1 << 12, /* write node and primitive tests in place of red and green */
    FEATURES_PLAIN = (FEATURE_DEEP << 1) - 1,
    FEATURES_FULL = FEATURE_COST - 1,
    FEATURES_ALL = (FEATURE_COST << 1) - 1
};

enum {
    SHALLOW_DEPTH = 6,
    DEEPEST_DEPTH = 32,
    SPECTRUM_BANDS = 12,
    /* One sample's ray tree is whole up to RAYS_UNPRUNED rays; then ever brighter rays are dropped. */
    RAYS_UNPRUNED = 1024,
    RAYS_MOST = 8192,
    GLOW_SAMPLES = 8, /* emissive spheres sampled at one hit */
    /* Pixels that one work-item traces when it has packets. Tiles start on this grid. */
    BLOCK_SIDE = 16
};

/* A depth-first walk keeps one waiting ray for each level that can branch, and one spectrum. */
#define RAY_STACK_FOR(features)                                                                              \
    ((((features)&FEATURE_DEEP) != 0           ? DEEPEST_DEPTH                                               \
      : ((features)&FEATURE_TRANSPARENCY) != 0 ? SHALLOW_DEPTH                                               \
                                               : 1) +                                                        \
     (((features)&FEATURE_PATH) != 0 ? 1 : 0) + (((features)&FEATURE_DISPERSION) != 0 ? SPECTRUM_BANDS : 0))

/* A BVH node of width W is 8 W words: rows of W floats for low x, high x, low y, high y, low z and high z,
 * a row of W child links, and the order row. Bits 4 k to 4 k + 3 of its word i name the child that comes
 * i-th for rays of octant k, whose bits 0 to 2 say which of x, y and z fall. Trees keep to these depths. */
#define NODE_WIDTH_FOR(lanes) ((lanes) == 1 ? 2 : (lanes))
#define TREE_DEPTH_FOR(width) ((width) == 2 ? 40 : (width) == 4 ? 24 : 16)
enum { NODE_ROWS = 8, NODE_LINK_ROW = 6, NODE_ORDER_ROW = 7 };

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

typedef struct {
    Triple a, b, c;
    Triple normal; /* unit length, or zero for a triangle without area */
} PackedTriangle;

enum { SHADE_INHERIT, SHADE_FLAT, SHADE_GOURAUD, SHADE_PHONG };
enum { FACE_SHADE_MASK = 3, FACE_COLORED = 4, FACE_MATERIAL_SHIFT = 3 };

/* The parts of a triangle that only shading reads; indexed as the triangles are. */
typedef struct {
    Triple a, b, c; /* vertex normals */
    int style;      /* material << FACE_MATERIAL_SHIFT | FACE_COLORED | a SHADE_ value */
} PackedFace;

/* Present only in scenes with patterns or images; indexed as the triangles are. */
typedef struct {
    Triple u, v;    /* at the three vertices */
    Triple a, b, c; /* vertex colours */
    int frame;
} PackedAttributes;

typedef struct {
    Triple centre;
    float radius;
    int material;
    int frame; /* the shape whose to_local leads to the object's own space, for textures; else -1 */
    int padding[2];
} PackedSphere;

enum { SHAPE_PLANE, SHAPE_BOX, SHAPE_ELLIPSOID, SHAPE_OPEN_CONE, SHAPE_CAPPED_CONE };

/* In local space: the plane y = 0, the cube from -1 to 1, the unit sphere, or a cone from y = 0 to 1. */
typedef struct {
    PackedAffine to_local;
    int kind;
    float radius, slope; /* a cone's radius is radius + slope * y */
    int material, frame;
    float size; /* of the world coordinates involved, which sets their rounding error */
    int padding[2];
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
    int padding[2];
} PackedInstance;

enum { PAINT_PLAIN, PAINT_CHECKER, PAINT_IMAGE, PAINT_VERTICES };
enum { TEXELS_HDR = 1, TEXELS_CLAMP = 2 };
/* The texel buffer opens with the linear value of each sRGB byte, as float bits. */
enum { SRGB_TABLE_SIZE = 256 };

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
    int texels, width, height, levels, texel_flags;
    float scale_u, scale_v, offset_u, offset_v;
    int padding[2];
} PackedMaterial;

enum { LAMP_DIRECTIONAL, LAMP_POINT, LAMP_DISK, LAMP_GLOW };

/* Falloff is 1 / (constant + linear d + square d^2). */
typedef struct {
    Triple position; /* for a directional light, the unit vector towards it */
    int kind;
    Triple color; /* divided among a disk's samples */
    int samples;
    Triple disk_u, disk_v; /* a radius long */
    float constant_term, linear_term, square_term;
    float radius; /* of a glowing sphere */
    int padding[2];
} PackedLight;

enum {
    FRAME_JITTER = 1,
    FRAME_FILMIC = 2,
    FRAME_WRITE_LINEAR = 4, /* after the last sample too; earlier ones always do */
    FRAME_WRITE_DISPLAY = 8,
    FRAME_PREFETCH = 16 /* the geometry is too large to stay in a processor's caches */
};

/* A range of samples of each pixel in a tile. */
typedef struct {
    Triple eye;
    Triple forward, step_x, step_y; /* pixel offsets from the image's centre to a direction */
    Triple lens_x, lens_y;
    float centre_x, centre_y, focus;
    float spread; /* a pixel's width at distance 1, for texture filtering */
    Triple background, ambient;
    float cutoff, gain;
    int features, flags, depth, shading;
    int root_count, light_count, glow_count; /* glowing spheres follow the lights in their buffer */
    unsigned seed;
    unsigned first_sample, end_sample;
    int x, y, width, height;
    int linear_stride, display_stride; /* pixels in a row of each target */
} PackedFrame;

enum { COUNT_EYE, COUNT_EYE_HITS, COUNT_REFLECTION, COUNT_REFRACTION, COUNT_SHADOW, COUNT_KINDS };

/* The scene's buffers, in the order of the kernel's arguments: X(element type, name). */
#define SCENE_BUFFERS(X)                                                                                     \
    X(float, nodes)                                                                                          \
    X(PackedTriangle, triangles)                                                                             \
    X(PackedFace, faces)                                                                                     \
    X(PackedAttributes, attributes)                                                                          \
    X(PackedSphere, spheres)                                                                                 \
    X(PackedShape, shapes)                                                                                   \
    X(PackedInstance, instances)                                                                             \
    X(int, roots)                                                                                            \
    X(PackedMaterial, materials)                                                                             \
    X(PackedLight, lights)                                                                                   \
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
ASSERT_SIZE(PackedAttributes, 64);
ASSERT_SIZE(PackedSphere, 32);
ASSERT_SIZE(PackedShape, 80);
ASSERT_SIZE(PackedInstance, 144);
ASSERT_SIZE(PackedMaterial, 160);
ASSERT_SIZE(PackedLight, 80);
ASSERT_SIZE(PackedFrame, 184);

#endif
