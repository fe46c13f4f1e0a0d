/* Fails each of our own allocations in turn, from opening a scene to writing its picture. */
#include "glasswing.h"
#include "support.h"

static atomic_long countdown;

static bool fails(void) { return atomic_fetch_sub(&countdown, 1) == 1; }

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker's --wrap needs these
 * names */
#define WRAP(type, name, parameters, arguments, failure)                                                     \
    type __real_##name parameters;                                                                           \
    type __wrap_##name parameters;                                                                           \
    type __wrap_##name parameters { return fails() ? (failure) : __real_##name arguments; }
WRAP(void *, malloc, (size_t size), (size), NULL)
WRAP(void *, calloc, (size_t count, size_t size), (count, size), NULL)
WRAP(void *, realloc, (void *old, size_t size), (old, size), NULL)
WRAP(int, posix_memalign, (void **out, size_t alignment, size_t size), (out, alignment, size), 1)
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

static void a_failed_allocation_is_an_error(void **state) {
    (void)state;
    for (long nth = 1; countdown <= 0; nth++) {
        uint32_t pixels[64];
        gw_scene *scene = NULL;
        gw_renderer *renderer = NULL;
        countdown = nth;
        const bool failed = gw_scene_open(SOURCE_FOLDER "/tests/data/everything.json", &scene) ||
                            gw_scene_set(scene, "size", "8x8") ||
                            gw_renderer_open("cpu", 2, 0, NULL, &renderer) ||
                            gw_render(renderer, scene, GW_RGBA8, pixels, sizeof pixels, NULL, NULL) ||
                            gw_image_write("allocation.png", GW_RGBA8, pixels, 8, 8);
        if (failed != (countdown <= 0) || (failed && !strstr(gw_error(), "out of memory")))
            fail_msg("allocation %ld: %s", nth, failed ? gw_error() : "its failure went unreported");
        gw_renderer_close(renderer);
        gw_scene_close(scene);
    }
}

static void so_it_is_while_a_mesh_is_sliced(void **state) {
    (void)state;
    countdown = 0;
    Scene scene = scene_from("{'objects': [{'type': 'mesh', 'file': 'models/gem.obj'}]}");
    Mesh mesh = shed(300, 1, vec_all(0));
    scene.objects.items[0].mesh = assets_add_mesh(scene.assets, "shed", &mesh);
    for (long nth = 1; countdown <= 0; nth++) {
        Pack pack = {.width = 8, .threads = 1};
        countdown = nth;
        const bool packed = pack_update(&pack, &scene, &test_error);
        assert_int_equal(packed, countdown > 0);
        assert_true(!packed || pack.meshes.items[0].triangles > pack.meshes.items[0].faces);
        pack_free(&pack);
    }
    countdown = 0;
    scene_free(&scene);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_failed_allocation_is_an_error),
                                       cmocka_unit_test(so_it_is_while_a_mesh_is_sliced)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
