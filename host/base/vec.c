#include "base/vec.h"

Affine affine_from_axes(Vec3 x, Vec3 y, Vec3 z, Vec3 origin) {
    return (Affine){{x.x, y.x, z.x}, {x.y, y.y, z.y}, {x.z, y.z, z.z}, origin};
}

/* Exact at multiples of a right angle, so that a turned wall stays on its checker cell's boundary. */
static void turn(double degrees, double *a, double *b) {
    if (degrees == 0)
        return;
    const bool square = fmod(degrees, 90) == 0;
    const double c = square ? round(cos(degrees * DEGREE)) : cos(degrees * DEGREE),
                 s = square ? round(sin(degrees * DEGREE)) : sin(degrees * DEGREE);
    const double turned = *a * c - *b * s;
    *b = *a * s + *b * c;
    *a = turned;
}

static Vec3 rotate(Vec3 v, Vec3 degrees) {
    turn(degrees.x, &v.y, &v.z);
    turn(degrees.y, &v.z, &v.x);
    turn(degrees.z, &v.x, &v.y);
    return v;
}

Affine affine_placement(Vec3 scale, Vec3 degrees, Vec3 position) {
    return affine_from_axes(rotate(vec3(scale.x, 0, 0), degrees), rotate(vec3(0, scale.y, 0), degrees),
                            rotate(vec3(0, 0, scale.z), degrees), position);
}

Affine affine_chain(const Affine *outer, const Affine *inner) {
    return (Affine){affine_normal_back(inner, outer->x), affine_normal_back(inner, outer->y),
                    affine_normal_back(inner, outer->z), affine_point(outer, inner->offset)};
}

Affine affine_inverse(const Affine *m) {
    const double s = 1 / affine_determinant(m);
    Affine inverse =
        affine_from_axes(vec_scale(vec_cross(m->y, m->z), s), vec_scale(vec_cross(m->z, m->x), s),
                         vec_scale(vec_cross(m->x, m->y), s), vec_all(0));
    inverse.offset = vec_scale(affine_vector(&inverse, m->offset), -1);
    return inverse;
}

Box affine_box(const Affine *m, Box box) {
    const Affine sizes = {vec_abs(m->x), vec_abs(m->y), vec_abs(m->z), vec_all(0)};
    return box_around(affine_point(m, box_centre(box)),
                      affine_vector(&sizes, vec_scale(vec_sub(box.high, box.low), 0.5)));
}

double affine_stretch(const Affine *m) {
    double most = 0;
    for (int i = 0; i < 3; i++) {
        const Vec3 row = vec_abs(affine_normal_back(m, affine_column(m, i)));
        most = fmax(most, row.x + row.y + row.z);
    }
    return sqrt(most);
}

Vec3 vec_tangent(Vec3 n) {
    const Vec3 wanted = fabs(n.x) < 0.999 ? vec3(1, 0, 0) : vec3(0, 0, -n.x);
    return vec_unit(vec_along(wanted, n, -vec_dot(wanted, n)));
}
