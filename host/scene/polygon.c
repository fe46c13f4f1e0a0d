/* Polygons to triangles. */
#include "scene/limits.h"
#include "scene/mesh.h"

/* A corner in the polygon's plane, linked to the neighbours that are left. */
typedef struct {
    double x, y;
    double cost; /* the squared length of the cut that removes it; HUGE_VAL if it is no ear */
    size_t before, after;
} Link;

typedef struct {
    Mesh *mesh;
    const Corner *corners;
    int material;
    Link *ring;
} Polygon;

static void emit(const Polygon *p, size_t a, size_t b, size_t c) {
    p->mesh->faces.items[p->mesh->faces.count++] =
        (Face){{p->corners[a], p->corners[b], p->corners[c]}, p->material};
}

/* Positive where a, b, c turn left. */
static double turn(const Link *a, const Link *b, const Link *c) {
    return (b->x - a->x) * (c->y - a->y) - (b->y - a->y) * (c->x - a->x);
}

static Vec3 position(const Polygon *p, size_t i) {
    return vec_of(p->mesh->positions.items[p->corners[i].position]);
}

/* Drops the axis nearest the normal, and mirrors if need be so that the ring runs counter-clockwise. */
static void flatten(const Polygon *p, size_t count) {
    const Vec3 first = position(p, 0);
    Vec3 normal = vec_all(0);
    for (size_t i = 2; i < count; i++)
        normal =
            vec_add(normal, vec_cross(vec_sub(position(p, i - 1), first), vec_sub(position(p, i), first)));
    const Vec3 size = vec_abs(normal);
    const int axis = size.x == vec_largest(size) ? 0 : size.y == vec_largest(size) ? 1 : 2;
    const double mirror = vec_axis(normal, axis) < 0 ? -1 : 1;
    for (size_t i = 0; i < count; i++) {
        const Vec3 at = vec_sub(position(p, i), first);
        p->ring[i] = (Link){vec_axis(at, (axis + 1) % 3) * mirror, vec_axis(at, (axis + 2) % 3), 0,
                            i > 0 ? i - 1 : count - 1, i + 1 < count ? i + 1 : 0};
    }
}

static bool same_place(const Link *a, const Link *b) { return a->x == b->x && a->y == b->y; }

static double ear_cost(const Link *ring, size_t tip) {
    const Link *b = &ring[tip], *a = &ring[b->before], *c = &ring[b->after];
    if (same_place(a, b) || same_place(b, c))
        return 0;
    if (!(turn(a, b, c) > 0))
        return HUGE_VAL;
    for (const Link *other = &ring[c->after]; other != a; other = &ring[other->after])
        if (turn(a, b, other) >= 0 && turn(b, c, other) >= 0 && turn(c, a, other) >= 0 &&
            !same_place(other, a) && !same_place(other, b) && !same_place(other, c))
            return HUGE_VAL;
    return (a->x - c->x) * (a->x - c->x) + (a->y - c->y) * (a->y - c->y);
}

/* Always cuts the shortest ear, which avoids the long slivers that slow a BVH down. */
static void clip_ears(const Polygon *p, size_t count) {
    Link *ring = p->ring;
    size_t start = 0;
    for (size_t i = 0; i < count; i++)
        ring[i].cost = ear_cost(ring, i);
    for (; count > 3; count--) {
        size_t tip = start;
        for (size_t i = ring[start].after; i != start; i = ring[i].after)
            tip = ring[i].cost < ring[tip].cost ? i : tip;
        const size_t before = ring[tip].before, after = ring[tip].after;
        emit(p, before, tip, after);
        ring[before].after = after;
        ring[after].before = before;
        ring[before].cost = ear_cost(ring, before);
        ring[after].cost = ear_cost(ring, after);
        start = after;
    }
    emit(p, ring[start].before, start, ring[start].after);
}

/* Cuts off every other corner, round after round. */
static void split_convex(const Polygon *p, size_t count) {
    for (size_t step = 1; step < count; step *= 2)
        for (size_t i = 0; i + step < count; i += 2 * step)
            if (i > 0 || 2 * step < count)
                emit(p, i, i + step, i + 2 * step < count ? i + 2 * step : 0);
}

static bool triangulate(const Polygon *p, size_t count, Error *error) {
    flatten(p, count);
    bool convex = true;
    for (size_t i = 0; i < count && convex; i++) {
        const Link *here = &p->ring[i], *before = &p->ring[here->before];
        convex = turn(before, here, &p->ring[here->after]) >= 0 && !same_place(before, here);
    }
    if (convex)
        split_convex(p, count);
    else if (count <= LIMIT_CONCAVE_CORNERS)
        clip_ears(p, count);
    else
        return FAIL(error, "a concave polygon has %zu corners; the limit is %d", count,
                    LIMIT_CONCAVE_CORNERS);
    return true;
}

bool mesh_add_polygon(Mesh *mesh, const Corner *corners, size_t count, int material, Error *error) {
    Link few[16];
    Polygon polygon = {mesh, corners, material, few};
    if (count < 3)
        return true;
    if (mesh->faces.count + count - 2 > LIMIT_TRIANGLES)
        return FAIL_TRIANGLES(error);
    if (!ARRAY_RESERVE(&mesh->faces, mesh->faces.count + count - 2))
        return FAIL_MEMORY(error);
    if (count == 3) {
        emit(&polygon, 0, 1, 2);
        return true;
    }
    if (count > COUNT_OF(few))
        polygon.ring = calloc(count, sizeof *polygon.ring);
    const bool ok = polygon.ring ? triangulate(&polygon, count, error) : FAIL_MEMORY(error);
    if (polygon.ring != few)
        free(polygon.ring);
    return ok;
}
