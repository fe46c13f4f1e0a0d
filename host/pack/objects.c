/* Objects as primitives in the tails of the buffers, and the scene's BVH over them. */
#include "pack/parts.h"
#include "pack/split.h"

/* Primitives that cost no more than so many spheres are quicker to test in turn than through a tree. The
 * packets of `path` scatter, and gain less from one. */
enum { LIST_MOST = 6, PATH_LIST_MOST = 18, TRIANGLE_COST = 2, SHAPE_COST = 6 };

typedef struct {
    Pack *pack;
    const Scene *scene;
    ARRAY(BvhItem) items;
    ARRAY(int) links;
    size_t placed; /* placements so far */
    int leaf;      /* of the latest primitive */
} Packer;

static int next_index(const Buffer *buffer, size_t item_size) { return (int)(buffer->size / item_size); }

static bool add_item(Packer *p, int link, Box box) {
    p->leaf = link;
    return ARRAY_PUSH(&p->items, bvh_item(box, p->links.count)) && ARRAY_PUSH(&p->links, link);
}

static bool add_root(Packer *p, int link) {
    p->leaf = link;
    return buffer_append(PACK_BUFFER(p->pack, roots), &link, sizeof link);
}

static bool add_shape(const Packer *p, const PackedShape *shape, int *index) {
    *index = next_index(PACK_BUFFER(p->pack, shapes), sizeof *shape);
    return buffer_append(PACK_BUFFER(p->pack, shapes), shape, sizeof *shape);
}

/* A painted object keeps the map to its own space. */
static bool add_frame(const Packer *p, const Object *object, int *frame) {
    *frame = -1;
    if (!is_painted(scene_material(p->scene, object)))
        return true;
    const Affine to_world = object_placement(object), to_local = affine_inverse(&to_world);
    return add_shape(p, &(PackedShape){.to_local = packed_affine(&to_local)}, frame);
}

static bool add_sphere(Packer *p, const Object *object, double radius) {
    Buffer *spheres = PACK_BUFFER(p->pack, spheres);
    PackedSphere sphere = {.centre = triple_of(object->position),
                           .radius = (float)radius,
                           .material = pack_material_number(p->pack, object)};
    return add_frame(p, object, &sphere.frame) &&
           add_item(p, LEAF(TAG_SPHERE, next_index(spheres, sizeof sphere)),
                    box_around(object->position, vec_all(radius))) &&
           buffer_append(spheres, &sphere, sizeof sphere);
}

static int shape_kind(const Object *object) {
    return object->kind == OBJECT_BOX      ? SHAPE_BOX
           : object->kind == OBJECT_SPHERE ? SHAPE_ELLIPSOID
           : object->kind == OBJECT_PLANE  ? SHAPE_PLANE
           : object->capped                ? SHAPE_CAPPED_CONE
                                           : SHAPE_OPEN_CONE;
}

/* At this size, SHAPE_SKIN is at most 0.6 of the gap, which leaves the rest for rounding. */
static double size_for_skin(const Affine *to_local) {
    const Vec3 units =
        vec3(1 / vec_length(to_local->x), 1 / vec_length(to_local->y), 1 / vec_length(to_local->z));
    return 1.25 * vec_largest(vec_mul(vec_add(vec_abs(to_local->offset), vec_all(1)), units));
}

static bool add_analytic(Packer *p, const Object *object) {
    const StandardForm form = object_form(object);
    PackedShape shape = {.kind = shape_kind(object),
                         .radius = (float)form.radius,
                         .slope = (float)form.slope,
                         .material = pack_material_number(p->pack, object),
                         .area = (float)form.area};
    Affine to_local = affine_inverse(&form.to_world);
    const bool is_plane = object->kind == OBJECT_PLANE;
    if (is_plane) { /* so that local y is the distance from the plane */
        to_local.offset.y /= vec_length(to_local.y);
        to_local.y = vec_unit(to_local.y);
    }
    shape.to_local = packed_affine(&to_local);
    shape.size = (float)(is_plane ? fabs(to_local.offset.y)
                                  : fmax(box_magnitude(object_bounds(object)), size_for_skin(&to_local)));
    p->pack->object_features |= is_plane ? 0 : FEATURE_SHAPES;
    int index;
    return add_frame(p, object, &shape.frame) && add_shape(p, &shape, &index) &&
           (is_plane ? add_root(p, LEAF(TAG_PLANE, index))
                     : add_item(p, LEAF(TAG_SHAPE, index), object_bounds(object)));
}

static int shade_of(const Packer *p, const Object *object, bool smooth) {
    p->pack->object_features |=
        !smooth ? 0 : FEATURE_SMOOTH | (object->shading == SHADING_GOURAUD ? FEATURE_GOURAUD : 0);
    return smooth ? SHADE_FLAT + object->shading : SHADE_FLAT;
}

static bool add_triangle(Packer *p, const Object *object) {
    const Affine to_world = object_placement(object), to_local = affine_inverse(&to_world);
    Vec3 at[3];
    Triple normals[3];
    for (int i = 0; i < 3; i++) {
        at[i] = vec_of(point_of(affine_point(&to_world, object->vertices[i])));
        normals[i] = triple_of(vec_unit(affine_normal_back(&to_local, object->normals[i])));
    }
    PackedTriangle triangle = pack_triangle(at[0], at[1], at[2], 0);
    if (affine_determinant(&to_world) < 0) /* a mirror keeps the outside outside */
        triangle.normal = pack_triangle(at[0], at[2], at[1], 0).normal;
    const PackedFace face = {normals[0], normals[1], normals[2],
                             pack_material_number(p->pack, object) << FACE_MATERIAL_SHIFT | FACE_OPEN |
                                 shade_of(p, object, object->has_normals)};
    PackedAttributes attributes = {.u = {0, 1, 0}, .v = {0, 0, 1}};
    if (object->has_uvs) {
        attributes.u = triple_of(vec3(object->uvs[0][0], object->uvs[1][0], object->uvs[2][0]));
        attributes.v = triple_of(vec3(object->uvs[0][1], object->uvs[1][1], object->uvs[2][1]));
    }
    Buffer *triangles = PACK_BUFFER(p->pack, triangles);
    return add_item(p, LEAF(0, next_index(triangles, sizeof triangle)), object_bounds(object)) &&
           buffer_append(triangles, &triangle, sizeof triangle) &&
           buffer_append(PACK_BUFFER(p->pack, faces), &face, sizeof face) &&
           (!p->pack->has_attributes ||
            (add_frame(p, object, &attributes.frame) &&
             buffer_append(PACK_BUFFER(p->pack, attributes), &attributes, sizeof attributes) &&
             (!p->pack->has_extras ||
              buffer_append(PACK_BUFFER(p->pack, extras), &(PackedExtras){attributes.u, attributes.v},
                            sizeof(PackedExtras)))));
}

static bool add_placement(Packer *p, const Placement *placed) {
    const Mesh *mesh = placed->piece.mesh;
    const StoredMesh *stored = pack_find_mesh(p->pack, placed);
    const int shade = shade_of(p, placed->piece.object, stored->smooth);
    if (!pack_needs_instance(p->pack, p->scene, placed))
        return add_item(p, stored->root, stored->bounds);
    Affine placement = placed->piece.to_world;
    placement.offset = vec_sub(placement.offset, p->pack->origin);
    const Affine unstore = affine_inverse(&stored->stored_as), to_world = affine_chain(&placement, &unstore),
                 to_local = affine_inverse(&to_world);
    const double size =
        vec_largest(vec_abs(to_world.offset)) + affine_stretch(&to_world) * box_magnitude(stored->bounds);
    const PackedInstance instance = {
        .to_local = packed_affine(&to_local),
        .to_world = packed_affine(&to_world),
        .centre = triple_of(affine_point(&placement, box_centre(mesh->bounds))),
        .radius = p->pack->accel == ACCEL_NONE
                      ? -1
                      : (float)(affine_stretch(&placement) * mesh->radius * 1.003 + size * 1e-5),
        .root = stored->root,
        .first = (int)stored->first_triangle,
        .count = (int)stored->triangles,
        .material = placed->material,
        .shading = shade,
        .size = (float)size,
        .material_shift = placed->material_shift,
    };
    const Box box = affine_box(&placement, mesh->bounds);
    const Vec3 margin = vec_all(affine_stretch(&to_world) * solid_margin(stored->bounds));
    Buffer *instances = PACK_BUFFER(p->pack, instances);
    p->pack->object_features |= FEATURE_INSTANCES;
    return add_item(p, LEAF(TAG_INSTANCE, next_index(instances, sizeof instance)),
                    (Box){vec_sub(box.low, margin), vec_add(box.high, margin)}) &&
           buffer_append(instances, &instance, sizeof instance);
}

static bool add_primitive(Packer *p, const Object *object) {
    double radius;
    if (object_is_round(object, &radius))
        return add_sphere(p, object, radius);
    return object->kind == OBJECT_TRIANGLE ? add_triangle(p, object) : add_analytic(p, object);
}

static bool add_object(Packer *p, const Object *original) {
    if (original->kind == OBJECT_MESH) {
        bool ok = true;
        for (size_t i = 0; ok && i < object_piece_count(original); i++)
            ok = add_placement(p, &p->pack->placements.items[p->placed++]);
        return ok;
    }
    if (!object_is_solid(p->scene, original) && vec_equal(p->pack->origin, vec_all(0)))
        return add_primitive(p, original);
    Object object = object_as_traced(p->scene, original);
    object.position = vec_sub(object.position, p->pack->origin);
    return add_primitive(p, &object);
}

static float item_area(const BvhItem *item) {
    const Run alone = run_measure(item, 0, 1);
    return run_area(&alone);
}

/* Replaces an item that is a node by its children. */
static bool open_node(Packer *p, size_t item) {
    const int node = p->links.items[item];
    Box box;
    int link;
    for (int child = 0; child < p->pack->width &&
                        bvh_child(PACK_BUFFER(p->pack, nodes), p->pack->width, node, child, &box, &link);
         child++) {
        if (child > 0 && !add_item(p, link, box))
            return false;
        if (child == 0) {
            p->items.items[item] = bvh_item(box, item);
            p->links.items[item] = link;
        }
    }
    return true;
}

/* Takes the meshes' trees apart from the top, so that the scene's tree can sort the pieces among their
 * neighbours. The largest go
 * first, and the work stays in step with the number of objects. */
static bool open_meshes(Packer *p) {
    const size_t enough = 2 * p->items.count;
    for (bool roots = true; p->items.count < enough; roots = false) {
        const size_t count = p->items.count;
        float largest = 0;
        for (size_t i = 0; i < count; i++)
            largest = p->links.items[i] >= 0 ? MAX(largest, item_area(&p->items.items[i])) : largest;
        for (size_t i = 0; i < count; i++)
            if (p->links.items[i] >= 0 &&
                (roots || (p->items.count < enough && 2 * item_area(&p->items.items[i]) >= largest)) &&
                !open_node(p, i))
                return false;
        if (p->items.count == count)
            break;
    }
    return true;
}

/* In tests of a sphere, out of `most`. The costs are those of packets; one lane counts every primitive alike.
 * A list never holds more than LIST_MOST instances, or a mesh's tree. */
static size_t link_cost(const Packer *p, int link, size_t most) {
    if (link >= 0)
        return most + 1;
    if (LEAF_TAG(link) == TAG_INSTANCE)
        return most / LIST_MOST;
    if (p->pack->width == 2 || LEAF_TAG(link) == TAG_SPHERE)
        return 1;
    return LEAF_TAG(link) == 0 ? TRIANGLE_COST : SHAPE_COST;
}

static bool wants_tree(const Packer *p) {
    const size_t most =
        p->pack->width > 2 && p->scene->settings.integrator == INTEGRATOR_PATH ? PATH_LIST_MOST : LIST_MOST;
    size_t cost = 0;
    for (size_t i = 0; i < p->links.count && cost <= most; i++)
        cost += link_cost(p, p->links.items[i], most);
    return p->pack->accel == ACCEL_BVH && p->links.count > 1 && cost > most;
}

static bool link_items(Packer *p) {
    if (!wants_tree(p))
        return p->links.count == 0 ||
               buffer_append(PACK_BUFFER(p->pack, roots), p->links.items, p->links.count * sizeof(int));
    if (!open_meshes(p))
        return false;
    const BvhPlan plan = {p->pack->width, p->pack->threads, p->links.items};
    int root;
    return bvh_build(p->items.items, p->items.count, &plan, PACK_BUFFER(p->pack, nodes), &root) &&
           add_root(p, root);
}

bool pack_objects(Pack *pack, const Scene *scene) {
    static const int REWRITTEN[] = {BUFFER_nodes,      BUFFER_triangles, BUFFER_faces,
                                    BUFFER_attributes, BUFFER_extras,    BUFFER_spheres,
                                    BUFFER_shapes,     BUFFER_instances, BUFFER_roots};
    Packer p = {.pack = pack, .scene = scene};
    for (size_t i = 0; i < COUNT_OF(REWRITTEN); i++)
        buffer_drop_tail(&pack->buffers[REWRITTEN[i]]);
    pack->object_features = 0;
    pack->leaves.count = 0;
    bool ok = ARRAY_RESERVE(&p.items, scene->objects.count) &&
              ARRAY_RESERVE(&p.links, scene->objects.count) &&
              ARRAY_RESERVE(&pack->leaves, scene->objects.count);
    for (size_t i = 0; ok && i < scene->objects.count; i++)
        ok = add_object(&p, &scene->objects.items[i]) && ARRAY_PUSH(&pack->leaves, p.leaf);
    ok = ok && link_items(&p);
    for (size_t i = 0; i < COUNT_OF(REWRITTEN); i++)
        buffer_seal_tail(&pack->buffers[REWRITTEN[i]]);
    free(p.items.items);
    free(p.links.items);
    return ok;
}
