/* Long triangles that go through the builder in slices. */
#include "base/system.h"
#include "pack/pairing.h"
#include "pack/slices.h"
#include "support.h"

typedef struct {
    BvhItem *items;
    size_t count, triangles;
} Sliced;

static Sliced slice(const Mesh *mesh, size_t spare, int threads) {
    static const bool CLEAR[2];
    Pairing pairing = {system_alloc_aligned(slices_room(mesh->faces.count) * sizeof(BvhItem))};
    assert_non_null(pairing.items);
    for (uint32_t i = 0; i < mesh->faces.count; i++) {
        Box box = box_empty();
        for (int k = 0; k < 3; k++)
            box = box_with(box, mesh_corner(mesh, &mesh->faces.items[i], k));
        const BvhItem item = bvh_item(box, i);
        pairing_add(&pairing, bounds_of(&item), i);
    }
    Sliced s = {pairing.items, pairing.count, mesh->faces.count};
    assert_true(slices_make(&s.items, &s.count, &s.triangles,
                            &(SlicePlan){mesh->faces.items, mesh->positions.items, CLEAR, spare, threads}));
    assert_true(s.count <= slices_room(pairing.count) + spare);
    return s;
}

static bool is_listed_at(const Sliced *s, size_t face, Vec3 point) {
    bool found = false;
    for (const BvhItem *item = s->items; item < s->items + s->count; item++)
        found |= face - bvh_item_id(item) < bvh_item_size(item) &&
                 box_holds((Box){vec3(item->low[0], item->low[1], item->low[2]),
                                 vec3(item->high[0], item->high[1], item->high[2])},
                           (Box){point, point});
    return found;
}

static void slices_cover_their_faces_at_any_size_and_distance(void **state) {
    (void)state;
    test_seed = 17;
    for (int trial = 0; trial < 24; trial++) {
        const double size = pow(10, between(-8, 7));
        Mesh mesh = shed(300, size, vec_all(trial % 3 ? 0 : size * pow(10, between(0, 4))));
        const Sliced s = slice(&mesh, 0, 1);
        size_t listed = 0;
        for (size_t i = 0; i < s.count; i++)
            listed += bvh_item_size(&s.items[i]);
        assert_int_equal(listed, s.triangles);
        assert_true(listed > mesh.faces.count);
        for (size_t i = 0; i < mesh.faces.count; i++) {
            const Face *face = &mesh.faces.items[i];
            for (int k = 0; k < (face->material == SHED_WALLS ? 300 : 3); k++) {
                const Vec3 edge = vec_mix(mesh_corner(&mesh, face, k % 3),
                                          mesh_corner(&mesh, face, (k + 1) % 3), k < 3 ? 0 : between(0, 1));
                assert_true(is_listed_at(
                    &s, i,
                    vec_mix(edge, mesh_corner(&mesh, face, (k + 2) % 3), k < 150 ? 0 : between(0, 1))));
            }
        }
        system_free_aligned(s.items);
        mesh_clear(&mesh);
    }
}

static void any_threads_make_the_same_slices(void **state) {
    (void)state;
    Mesh mesh = shed(70000, 1, vec_all(0));
    const Sliced one = slice(&mesh, 0, 1), many = slice(&mesh, 0, 5);
    assert_true(one.triangles > mesh.faces.count);
    assert_int_equal(one.count, many.count);
    assert_memory_equal(one.items, many.items, one.count * sizeof(BvhItem));
    system_free_aligned(one.items);
    system_free_aligned(many.items);
    mesh_clear(&mesh);
}

/* Triangles of one length, which point every way. */
static Mesh heap(double breadth) {
    Mesh mesh = {0};
    for (int first = 0; first < 1500; first += 3) {
        const Vec3 start = random_offset(1), along = vec_unit(random_offset(1)), end = vec_add(start, along);
        assert_true(mesh_add_position(&mesh, start) && mesh_add_position(&mesh, end) &&
                    mesh_add_position(&mesh, vec_along(end, vec_tangent(along), breadth)));
        const Corner corners[] = {{first, -1, -1}, {first + 1, -1, -1}, {first + 2, -1, -1}};
        REQUIRE(mesh_add_polygon(&mesh, corners, 3, 0, &test_error));
    }
    return mesh;
}

static void an_even_mesh_is_sliced_only_if_it_is_of_slivers_and_within_its_means(void **state) {
    (void)state;
    test_seed = 4;
    Mesh broad = heap(1), thin = heap(0.002);
    const size_t faces = thin.faces.count;
    const Sliced whole = slice(&broad, 99999, 1), fine = slice(&thin, 99999, 1),
                 coarse = slice(&thin, faces, 1);
    assert_int_equal(whole.triangles, faces);
    assert_in_range(fine.count, 5 * faces, 11 * faces);
    assert_in_range(coarse.count, faces + faces / 2, 3 * faces);
    for (size_t i = 0; i < faces; i++) {
        const Face *face = &thin.faces.items[i];
        assert_true(is_listed_at(
            &fine, i, vec_mix(mesh_corner(&thin, face, 0), mesh_corner(&thin, face, 1), between(0, 1))));
    }
    system_free_aligned(whole.items);
    system_free_aligned(fine.items);
    system_free_aligned(coarse.items);
    mesh_clear(&broad);
    mesh_clear(&thin);
}

static Scene shed_scene(const char *rest) {
    Scene scene = scene_from("{'objects': [{'type': 'mesh', 'file': 'models/gem.obj'}], %s}", rest);
    Mesh mesh = shed(2000, 1, vec_all(0));
    scene.objects.items[0].mesh = assets_add_mesh(scene.assets, "shed", &mesh);
    assert_non_null(scene.objects.items[0].mesh);
    return scene;
}

static size_t repeats_in(Renderer *r) {
    const StoredMesh *stored = renderer_pack(r, r->members.items[0].device)->meshes.items;
    return stored->triangles - stored->faces;
}

static void check_against_reference(Renderer *all, const Scene *scene, bool sliced) {
    Film truth = draw(&all[0], scene);
    for (Renderer *r = all + 1; r->members.count > 0; r++) {
        Film film = draw(r, scene);
        ASSERT_NEAR(film_compare(&film, &truth, 0.01, NULL).differing, 0, 0.005);
        assert_int_equal(repeats_in(r) > 0, sliced);
        film_free(&film);
    }
    film_free(&truth);
}

/* The edit finds the walls in slices. */
static void a_wall_that_comes_to_let_light_by_dims_it_once(void **state) {
    for (int holes = 0; holes < 2; holes++) {
        Scene scene = shed_scene("'render': {'width': 64, 'height': 64}, 'materials': {'paint': {}}, "
                                 "'cameras': [{'position': [0.1, 0.2, 0.7]}], 'lights': [{'type': 'point', "
                                 "'position': [2, 3, 4]}, {'type': 'point', 'position': [0.5, 0, 0.6], "
                                 "'intensity': 0.3}]");
        scene.objects.items[0].material = 0;
        check_against_reference(*state, &scene, true);
        *(holes ? &scene.materials.items[0].opacity : &scene.materials.items[0].transparency) = 0.5;
        check_against_reference(*state, &scene, false);
        scene_free(&scene);
    }
}

static void no_ray_slips_between_slices(void **state) {
    Renderer *all = *state;
    Scene scene = shed_scene("'render': {'width': 300, 'height': 300}, 'background': [1, 1, 1], 'cameras': "
                             "[{'position': [0.1, 0.2, 0.7], 'fov': 140}], 'lights': [{'type': 'point', "
                             "'position': [2, 3, 4]}]");
    for (Renderer *r = all + 1; r->members.count > 0; r++) {
        Film film = draw(r, &scene);
        assert_true(repeats_in(r) > 0);
        for (size_t i = 0; i < 3 * tile_pixels(film.area); i++)
            assert_true(film.linear[i] == 0);
        film_free(&film);
    }
    scene_free(&scene);
}

int main(void) {
    static Renderer all[DEVICES_MOST + 1];
    const int count = devices_open(all);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(slices_cover_their_faces_at_any_size_and_distance),
        cmocka_unit_test(any_threads_make_the_same_slices),
        cmocka_unit_test(an_even_mesh_is_sliced_only_if_it_is_of_slivers_and_within_its_means),
        cmocka_unit_test_prestate(a_wall_that_comes_to_let_light_by_dims_it_once, all),
        cmocka_unit_test_prestate(no_ray_slips_between_slices, all)};
    const int failed = cmocka_run_group_tests(tests, NULL, NULL);
    for (int i = 0; i < count; i++)
        renderer_close(&all[i]);
    return failed;
}
