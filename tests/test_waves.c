/* Seeded waves of rays, from all alike to wholly unlike: the BVH gives what testing every primitive does.
 * The tests run with strays and then with squads. This is built again with fans and larger squads, so that
 * machines without 16 lanes test those too. */
#include "pack/parts.h"
#include "support.h"

#define LANES 4
#define FEATURES FEATURES_PLAIN
#include "kernels/packets/trace.h"

enum { OBJECTS = 150, PLANES = 3, WAVES = 240 };

typedef struct {
    Line lines[WAVE_PACKETS];
    Query queries[WAVE_PACKETS];
    int count;
} Wave;

/* One mesh is placed once, so the scene's tree takes it apart; the other becomes instances. */
static Scene random_scene(void) {
    Text objects = {0};
    for (int i = 0; i < OBJECTS; i++) {
        text_printf(&objects, ", {'type': %s, ",
                    ONE_OF("'sphere'", "'box'", "'cone'", "'cone', 'apex_radius': 1, 'capped': false",
                           "'mesh', 'file': 'models/gem.obj'",
                           "'triangle', 'vertices': [[-1, 0, 0], [1, 0, 0], [0, 2, 0]]"));
        add_vector(&objects, "position", -3, 3);
        add_vector(&objects, "rotation", -180, 180);
        const double size = exp2(between(-4, 0)), height = between(0, 1) < 0.5 ? size : size / 2;
        text_printf(&objects, "'scale': [%.3f, %.3f, %.3f], 'material': {'transparency': %s}}", size, height,
                    size, ONE_OF("0", "0.5", "0.9"));
    }
    for (int i = 0; i < PLANES; i++) {
        text_printf(&objects, ", {'type': 'plane', ");
        add_vector(&objects, "position", -9, 9);
        if (i > 0)
            add_vector(&objects, "normal", -1, 1);
        text_printf(&objects, "'material': {'transparency': 0.8}}");
    }
    const Scene scene = scene_from("{'objects': [{'type': 'mesh', 'file': 'models/cone.obj', 'scale': 2, "
                                   "'material': {'transparency': 0.7}}%s]}",
                                   text_string(&objects));
    text_free(&objects);
    return scene;
}

static int forced_strays; /* FEATURE_STRAYS or nothing, whatever the scene would choose */

static World world_of(const Scene *scene, Pack *pack) {
    const Camera camera = camera_first(scene, &scene->settings);
    const View view = view_make(scene, &camera, &scene->settings);
    REQUIRE(pack_update(pack, scene, &test_error));
    World world = pack_world(pack, &view);
    world.frame.features = (world.frame.features & ~FEATURE_STRAYS) | forced_strays;
    return world;
}

static vfloat spread_about(double middle, double spread) {
    vfloat v = splat(0);
    for (int lane = 0; lane < LANES; lane++)
        v[lane] = (float)(middle + between(-spread, spread));
    return v;
}

static vvec scattered(Vec3 middle, double spread) {
    const vfloat x = spread_about(middle.x, spread), y = spread_about(middle.y, spread);
    return vec(x, y, spread_about(middle.z, spread));
}

/* Often none, so that rays share an origin or run exactly along an axis. */
static double random_size(double most) { return between(0, 1) < 0.25 ? 0 : most * exp2(between(-6, 0)); }

static Vec3 random_point(double most) {
    Vec3 point;
    point.x = copysign(random_size(most), between(-1, 1));
    point.y = copysign(random_size(most), between(-1, 1));
    point.z = copysign(random_size(most), between(-1, 1));
    return point;
}

static void random_wave(Wave *wave, bool shadow) {
    const double girth = random_size(2), flare = random_size(1), idle = random_size(1);
    Vec3 origin = vec_all(0), heading = origin;
    wave->count = 1 + (int)between(0, WAVE_PACKETS);
    for (int i = 0; i < wave->count; i++) {
        if (i == 0 || between(0, 1) < 0.2) {
            heading = random_point(1);
            heading = vec_length(heading) > 0 ? vec_unit(heading) : vec3(0, 0, -1);
            origin = vec_sub(vec_add(random_point(3), vec3(0.01, 0.02, 0.03)), vec_scale(heading, 3));
        }
        origin = vec_add(origin, random_point(2 * girth)); /* packets lie side by side */
        wave->lines[i].origin = scattered(origin, girth);
        wave->lines[i].dir = unit(scattered(heading, flare));
        const vmask live = spread_about(0.5, 0.5) >= (float)idle;
        query_begin(&wave->queries[i], live, shadow ? spread_about(5, 4) : splat(FAR_AWAY), shadow);
    }
}

/* The distance to the closest hit or, for a shadow ray, the share of red that gets through. */
static vfloat outcome(const Query *query, bool shadow) {
    return shadow ? only(query->t >= 0.0f, query->light.x) : query->t;
}

static void the_tree_finds_what_a_full_search_does(void **state) {
    (void)state;
    test_seed = 7;
    Scene scene = random_scene();
    Pack tree = {.width = LANES, .accel = ACCEL_BVH, .threads = 1},
         list = {.width = LANES, .accel = ACCEL_NONE, .threads = 1};
    const World worlds[] = {world_of(&scene, &tree), world_of(&scene, &list)};
    int rays = 0, met = 0, unlike = 0;
    float girth_most = FAR_AWAY;
    for (int number = 0; number < WAVES; number++) {
        static Wave listed, fresh, taught; /* the last is traced with what earlier waves have learnt */
        const bool shadow = number % 2;
        random_wave(&listed, shadow);
        fresh = taught = listed;
        trace(&worlds[1], listed.lines, listed.queries, listed.count, EVERY_ROOT, NULL, shadow);
        trace(&worlds[0], fresh.lines, fresh.queries, fresh.count, EVERY_ROOT, NULL, shadow);
        trace(&worlds[0], taught.lines, taught.queries, taught.count, EVERY_ROOT, &girth_most, shadow);
        for (int i = 0; i < listed.count; i++) {
            const vfloat expected = outcome(&listed.queries[i], shadow);
            rays += LANES;
            met += count_lanes((expected > 0.0f) & (expected < (shadow ? 1.0f : FAR_AWAY)));
            unlike += count_lanes(vabs(outcome(&fresh.queries[i], shadow) - expected) > 1e-4f) +
                      count_lanes(vabs(outcome(&taught.queries[i], shadow) - expected) > 1e-4f);
        }
    }
    assert_true(2 * met > rays && girth_most < FAR_AWAY);
    assert_int_equal(unlike, 0);
    pack_free(&tree);
    pack_free(&list);
    scene_free(&scene);
}

/* The same loose triangles, stored `size` times as large as they stand. Squashing makes them an instance. */
static Scene scaled_soup(double size) {
    Scene scene = scene_from("{'objects': [{'type': 'mesh', 'file': 'models/gem.obj'}]}");
    Mesh mesh = {0};
    test_seed = 3;
    for (int i = 0; i < 3 * OBJECTS; i += 3) {
        for (int k = 0; k < 3; k++)
            assert_true(ARRAY_PUSH(&mesh.positions, point_of(vec_scale(random_point(4), size))));
        REQUIRE(mesh_add_polygon(&mesh, (const Corner[]){{i, -1, -1}, {i + 1, -1, -1}, {i + 2, -1, -1}}, 3, 0,
                                 &test_error));
    }
    REQUIRE(mesh_finish(&mesh, &test_error));
    scene.objects.items[0].mesh = assets_add_mesh(scene.assets, "soup", &mesh);
    scene.objects.items[0].scale = vec3(1 / size, 0.5 / size, 1 / size);
    mesh_clear(&mesh);
    return scene;
}

/* Inside such an instance a ray's direction is about as long as the mesh is large. */
static void an_instance_is_met_alike_whatever_its_scale(void **state) {
    (void)state;
    static const double SIZES[] = {1, 0x1p36, 0x1p-36};
    vfloat expected[WAVES];
    for (size_t i = 0; i < 2 * COUNT_OF(SIZES); i++) {
        Scene scene = scaled_soup(SIZES[i / 2]);
        Pack pack = {.width = LANES, .accel = i % 2 ? ACCEL_NONE : ACCEL_BVH, .threads = 1};
        const World world = world_of(&scene, &pack);
        int met = 0, unlike = 0;
        for (int number = 0; number < WAVES; number++) {
            static Wave wave;
            random_wave(&wave, false);
            trace_closest(&world, wave.lines, wave.queries, wave.count, EVERY_ROOT);
            expected[number] = i == 0 ? wave.queries->t : expected[number];
            met += count_lanes(wave.queries->leaf != LINK_NONE);
            unlike += count_lanes(vabs(wave.queries->t - expected[number]) > 1e-3f);
        }
        assert_true(met > WAVES / 2);
        assert_int_equal(unlike, 0);
        pack_free(&pack);
        scene_free(&scene);
    }
}

enum { PILES = 8 };
#define PANE_GAP 0.01

/* Piles of `panes` triangles each, one under another from z = 0 down. Squashing makes them instances. */
static Scene piles_of_panes(int panes) {
    Text objects = {0};
    for (int i = 0; i < PILES; i++)
        text_printf(
            &objects,
            "%s{'type': 'mesh', 'file': 'models/gem.obj', 'position': [0, 0, %.2f], 'scale': [1, 0.5, 1], "
            "'material': {'color': [1, 1, 1], 'transparency': 0.998, 'ior': 1}}",
            i > 0 ? ", " : "", -PANE_GAP * i * panes);
    Scene scene = scene_from("{'objects': [%s]}", text_string(&objects));
    text_free(&objects);
    Mesh mesh = {0};
    for (int i = 0; i < panes; i++) {
        const double z = -PANE_GAP * i;
        assert_true(mesh_add_position(&mesh, vec3(-9, -9, z)) && mesh_add_position(&mesh, vec3(9, -9, z)) &&
                    mesh_add_position(&mesh, vec3(0, 9, z)));
        REQUIRE(mesh_add_polygon(&mesh,
                                 (const Corner[]){{3 * i, -1, -1}, {3 * i + 1, -1, -1}, {3 * i + 2, -1, -1}},
                                 3, 0, &test_error));
    }
    REQUIRE(mesh_finish(&mesh, &test_error));
    const Mesh *pile = assets_add_mesh(scene.assets, "pile", &mesh);
    for (int i = 0; i < PILES; i++)
        scene.objects.items[i].mesh = pile;
    mesh_clear(&mesh);
    return scene;
}

/* Every packet meets every triangle, so a bundle's batches are as full as they can be. The least pile has no
 * node at all. */
static void a_bundle_crosses_each_pane_of_a_pile_once(void **state) {
    (void)state;
    test_seed = 4;
    for (int panes = 1; panes < 100; panes += 7) {
        Scene scene = piles_of_panes(panes);
        Pack pack = {.width = LANES, .threads = 1};
        const World world = world_of(&scene, &pack);
        for (int shadow = 0; shadow < 2; shadow++) {
            static Wave wave;
            for (int i = 0; i < WAVE_PACKETS; i++) {
                wave.lines[i] = (Line){vec(spread_about(0, 0.1), spread_about(0, 0.1), splat(1)),
                                       vec(splat(0), splat(0), splat(-1))};
                query_begin(&wave.queries[i], mask_of(ALL_LANES), splat(99), shadow);
            }
            trace(&world, wave.lines, wave.queries, WAVE_PACKETS, EVERY_ROOT, NULL, shadow);
            for (int ray = 0; ray < WAVE_PACKETS * LANES; ray++)
                ASSERT_NEAR(outcome(&wave.queries[ray / LANES], shadow)[ray % LANES],
                            shadow ? pow(0.998, PILES * panes) : 1, 1e-4);
        }
        pack_free(&pack);
        scene_free(&scene);
    }
}

/* The rays spread too far for a bundle. Baked into the scene's tree, the piles fill a fan's stack, and a
 * squad's lists. */
static void spreading_rays_cross_each_pane_of_a_pile_once(void **state) {
    (void)state;
    test_seed = 5;
    for (int panes = 1; panes < 400; panes += 57) {
        Scene scene = piles_of_panes(panes);
        for (int i = 0; i < PILES; i++)
            scene.objects.items[i].scale.y = i % 4 == 3 ? 0.5 : 1;
        Pack pack = {.width = LANES, .threads = 1};
        const World world = world_of(&scene, &pack);
        for (int shadow = 0; shadow < 2; shadow++) {
            static Wave wave;
            for (int i = 0; i < WAVE_PACKETS; i++) {
                const vfloat lean = spread_about(0, 0.5), reach = spread_about(1.5, 1.5);
                wave.lines[i] = (Line){vec(spread_about(0, 0.1), spread_about(0, 0.1), splat(0.1f)),
                                       unit(vec(lean, splat(0), splat(-1)))};
                query_begin(&wave.queries[i], mask_of(ALL_LANES), reach + 0.2f, shadow);
            }
            const Wave before = wave;
            trace(&world, wave.lines, wave.queries, WAVE_PACKETS, EVERY_ROOT, NULL, shadow);
            for (int i = 0; i < WAVE_PACKETS * LANES; i++) {
                const double pace = -before.lines[i / LANES].dir.z[i % LANES],
                             gaps = (before.queries[i / LANES].t[i % LANES] * pace - 0.1) / PANE_GAP;
                if (fabs(gaps - round(gaps)) > 1e-3)
                    ASSERT_NEAR(outcome(&wave.queries[i / LANES], shadow)[i % LANES],
                                shadow ? pow(0.998, fmin(ceil(gaps), PILES * panes)) : 0.1 / pace, 1e-4);
            }
        }
        pack_free(&pack);
        scene_free(&scene);
    }
}

/* A ray on an edge has a weight of zero, of either sign. The quick test may keep a miss only where the first
 * weight is about zero. */
static void the_quick_test_of_an_outline_keeps_every_hit(void **state) {
    (void)state;
    static const float WEIGHTS[] = {-1, -1e-30f, -0.0f, 0, 1e-30f, 1};
    enum { KINDS = COUNT_OF(WEIGHTS) };
    for (int i = 0; i < KINDS * KINDS * KINDS; i++) {
        const Triple weights = {WEIGHTS[i % KINDS], WEIGHTS[i / KINDS % KINDS], WEIGHTS[i / KINDS / KINDS]};
        const Outline outline = {.weights = splat3(weights)};
        if (any_lane(outline_is_hit(&outline)) || fabsf(weights.x) == 1)
            assert_int_equal(outline_may_be_hit(&outline), any_lane(outline_is_hit(&outline)));
    }
}

/* The rays aim at a corner, which may lie on the ball, from up to a million times the triangle's size away.
 */
static void culling_keeps_every_packet_that_meets_a_lone_triangle(void **state) {
    (void)state;
    test_seed = 8;
    int met = 0, culled = 0;
    for (int trial = 0; trial < 20000; trial++) {
        const double size = exp2(between(-20, 0));
        const Vec3 a = random_point(1), b = vec_add(a, random_point(size)),
                   c = vec_add(a, random_point(size));
        const PackedTriangle triangle = pack_triangle(a, b, c, 0);
        static const PackedFace FACE;
        const World world = {.triangles = &triangle, .faces = &FACE};
        const vvec origin = scattered(random_point(9), 0.1);
        const Line line = {origin, unit(sub(scattered(a, trial % 2 ? 1e-7 : 0.1), origin))};
        Query query;
        query_begin(&query, mask_of(ALL_LANES), splat(FAR_AWAY), false);
        const int kept = packets_at_triangle(&triangle, &line, &query, 1);
        packets_triangles(&world, &line, &query, 1, LEAF(0, 0), false);
        assert_true(kept || !any_lane(query.leaf != LINK_NONE));
        met += any_lane(query.leaf != LINK_NONE);
        culled += !kept;
    }
    assert_true(met > 1000 && culled > 1000);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_tree_finds_what_a_full_search_does),
        cmocka_unit_test(an_instance_is_met_alike_whatever_its_scale),
        cmocka_unit_test(a_bundle_crosses_each_pane_of_a_pile_once),
        cmocka_unit_test(spreading_rays_cross_each_pane_of_a_pile_once),
        cmocka_unit_test(the_quick_test_of_an_outline_keeps_every_hit),
        cmocka_unit_test(culling_keeps_every_packet_that_meets_a_lone_triangle)};
    forced_strays = FEATURE_STRAYS;
    const int failed = cmocka_run_group_tests_name("strays", tests, NULL, NULL);
    forced_strays = 0;
    return failed + cmocka_run_group_tests_name("squads", tests, NULL, NULL);
}
