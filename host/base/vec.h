/* Vectors, boxes and affine maps in double precision. */
#ifndef BASE_VEC_H
#define BASE_VEC_H

#include <math.h>
#include <stdbool.h>

#define PI 3.14159265358979323846
#define DEGREE (PI / 180)

typedef struct {
    double x, y, z;
} Vec3;

typedef struct {
    Vec3 low, high;
} Box;

/* Maps p to (x.p, y.p, z.p) + offset. */
typedef struct {
    Vec3 x, y, z, offset;
} Affine;

static inline Vec3 vec3(double x, double y, double z) { return (Vec3){x, y, z}; }
static inline Vec3 vec_all(double x) { return vec3(x, x, x); }
static inline Vec3 vec_add(Vec3 a, Vec3 b) { return vec3(a.x + b.x, a.y + b.y, a.z + b.z); }
static inline Vec3 vec_sub(Vec3 a, Vec3 b) { return vec3(a.x - b.x, a.y - b.y, a.z - b.z); }
static inline Vec3 vec_mul(Vec3 a, Vec3 b) { return vec3(a.x * b.x, a.y * b.y, a.z * b.z); }
static inline Vec3 vec_scale(Vec3 a, double s) { return vec3(a.x * s, a.y * s, a.z * s); }
static inline Vec3 vec_along(Vec3 a, Vec3 b, double s) { return vec_add(a, vec_scale(b, s)); }
static inline Vec3 vec_abs(Vec3 a) { return vec3(fabs(a.x), fabs(a.y), fabs(a.z)); }
static inline Vec3 vec_min(Vec3 a, Vec3 b) {
    return vec3(a.x < b.x ? a.x : b.x, a.y < b.y ? a.y : b.y, a.z < b.z ? a.z : b.z);
}
static inline Vec3 vec_max(Vec3 a, Vec3 b) {
    return vec3(a.x > b.x ? a.x : b.x, a.y > b.y ? a.y : b.y, a.z > b.z ? a.z : b.z);
}
static inline double vec_dot(Vec3 a, Vec3 b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
static inline double vec_length(Vec3 a) { return sqrt(vec_dot(a, a)); }
static inline double vec_distance(Vec3 a, Vec3 b) { return vec_length(vec_sub(a, b)); }
static inline double vec_largest(Vec3 a) {
    const double of_two = a.x > a.y ? a.x : a.y;
    return of_two > a.z ? of_two : a.z;
}
static inline double vec_axis(Vec3 a, int axis) { return axis == 0 ? a.x : axis == 1 ? a.y : a.z; }
static inline Vec3 vec_basis(int axis) { return vec3(axis == 0, axis == 1, axis == 2); }
static inline bool vec_equal(Vec3 a, Vec3 b) { return a.x == b.x && a.y == b.y && a.z == b.z; }
static inline Vec3 vec_cross(Vec3 a, Vec3 b) {
    return vec3(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x);
}

/* The zero vector stays zero. */
static inline Vec3 vec_unit(Vec3 a) {
    const double length = vec_length(a);
    return length > 0 ? vec_scale(a, 1 / length) : vec_all(0);
}

static inline Vec3 vec_mix(Vec3 a, Vec3 b, double share) { return vec_along(a, vec_sub(b, a), share); }

static inline Vec3 vec_blend(const Vec3 *corners, Vec3 weights) {
    return vec_along(vec_along(vec_scale(corners[0], weights.x), corners[1], weights.y), corners[2],
                     weights.z);
}

static inline Box box_empty(void) { return (Box){vec_all(HUGE_VAL), vec_all(-HUGE_VAL)}; }
static inline bool box_is_empty(Box b) { return b.low.x > b.high.x; }
static inline Box box_with(Box b, Vec3 p) { return (Box){vec_min(b.low, p), vec_max(b.high, p)}; }
static inline Box box_union(Box a, Box b) { return (Box){vec_min(a.low, b.low), vec_max(a.high, b.high)}; }
static inline Box box_around(Vec3 centre, Vec3 half) {
    return (Box){vec_sub(centre, half), vec_add(centre, half)};
}
static inline Vec3 box_centre(Box b) { return vec_scale(vec_add(b.low, b.high), 0.5); }
static inline double box_radius(Box b) { return vec_distance(b.low, b.high) / 2; }
static inline bool box_holds(Box outer, Box inner) {
    return vec_largest(vec_max(vec_sub(outer.low, inner.low), vec_sub(inner.high, outer.high))) <= 0;
}

static inline bool boxes_meet(Box a, Box b) {
    return vec_largest(vec_max(vec_sub(a.low, b.high), vec_sub(b.low, a.high))) <= 0;
}

static inline double box_magnitude(Box b) { return vec_largest(vec_max(vec_abs(b.low), vec_abs(b.high))); }

static inline Vec3 affine_vector(const Affine *m, Vec3 v) {
    return vec3(vec_dot(m->x, v), vec_dot(m->y, v), vec_dot(m->z, v));
}
static inline Vec3 affine_point(const Affine *m, Vec3 p) { return vec_add(affine_vector(m, p), m->offset); }

/* Takes a normal the opposite way to `m`. */
static inline Vec3 affine_normal_back(const Affine *m, Vec3 n) {
    return vec_along(vec_along(vec_scale(m->x, n.x), m->y, n.y), m->z, n.z);
}
static inline Vec3 affine_column(const Affine *m, int axis) { return affine_vector(m, vec_basis(axis)); }

static inline Affine affine_identity(void) { return (Affine){{1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {0, 0, 0}}; }

/* Adds `m`, times `weight`, to `sum`. */
static inline void affine_add(Affine *sum, const Affine *m, double weight) {
    *sum = (Affine){vec_along(sum->x, m->x, weight), vec_along(sum->y, m->y, weight),
                    vec_along(sum->z, m->z, weight), vec_along(sum->offset, m->offset, weight)};
}

static inline bool affine_equal(const Affine *a, const Affine *b) {
    return vec_equal(a->x, b->x) && vec_equal(a->y, b->y) && vec_equal(a->z, b->z) &&
           vec_equal(a->offset, b->offset);
}

static inline double affine_determinant(const Affine *m) { return vec_dot(m->x, vec_cross(m->y, m->z)); }

/* The map that takes the unit axes to `x`, `y` and `z`, and the origin to `origin`. */
Affine affine_from_axes(Vec3 x, Vec3 y, Vec3 z, Vec3 origin);

/* Scales, then turns about X, Y and Z by `degrees`, then moves. */
Affine affine_placement(Vec3 scale, Vec3 degrees, Vec3 position);

/* `inner` first, then `outer`. */
Affine affine_chain(const Affine *outer, const Affine *inner);
Affine affine_inverse(const Affine *m);
Box affine_box(const Affine *m, Box box);
/* No less than the most that it lengthens a vector by; exact unless it shears. */
double affine_stretch(const Affine *m);

/* A unit vector square to the unit vector `n`: as near to +X as can be, else along Z. */
Vec3 vec_tangent(Vec3 n);

#endif
