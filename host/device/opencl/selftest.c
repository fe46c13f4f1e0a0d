/* A small built-in scene, for checking each new kernel and for timing work-group shapes on a GPU. */
#include "base/system.h"
#include "device/opencl/opencl.h"
#include "device/reference/reference.h"

enum { CHECK_SIDE = 24, TUNING_SIDE = 384, TUNING_RUNS = 3 };

/* Rounding moves a few edge pixels; a broken compiler or driver moves most. */
#define CHECK_TOLERANCE 0.02
#define CHECK_SHARE 0.05

/* Mirrored spheres over a triangle: nothing that needs a feature, so that every kernel can trace it. */
static bool make_scene(Scene *scene, Error *error) {
    if (!scene_init(scene, error))
        return false;
    Material shiny = MATERIAL_DEFAULT;
    shiny.paint.color = vec3(0.9, 0.4, 0.2);
    shiny.reflectivity = shiny.specular = 0.4;
    Object floor = object_default(OBJECT_TRIANGLE);
    memcpy(floor.vertices, (const Vec3[]){{-9, -1, 5}, {9, -1, 5}, {0, -1, -9}}, sizeof floor.vertices);
    bool ok = ARRAY_PUSH(&scene->materials, shiny) && ARRAY_PUSH(&scene->objects, floor) &&
              scene_add_studio(scene, error);
    for (int i = 0; ok && i < 24; i++) {
        Object ball = object_default(OBJECT_SPHERE);
        ball.position = vec3(sqrt(i) * cos(2.4 * i), -0.2, sqrt(i) * sin(2.4 * i));
        ball.radius = 0.75;
        ball.material = 0;
        ok = ARRAY_PUSH(&scene->objects, ball);
    }
    return ok || FAIL_MEMORY(error);
}

static View make_view(const Scene *scene, int side) {
    Camera camera = CAMERA_DEFAULT;
    camera.position = vec3(0.3, 5, 7);
    camera.has_look_at = true;
    Settings settings = SETTINGS_DEFAULT;
    settings.width = settings.height = side;
    settings.depth = 3;
    return view_make(scene, &camera, &settings);
}

static bool draw(OpenCl *cl, const View *view, const Film *film, Error *error) {
    atomic_bool cancel = false;
    atomic_ullong done = 0;
    Rays rays = {{0}};
    return opencl_trace(&cl->device, 0, &(Job){view, film, film->area, 0, 1, &cancel, &done}, &rays, error);
}

static bool check(OpenCl *cl, const Scene *scene, Error *error) {
    const View view = make_view(scene, CHECK_SIDE);
    float got[3 * CHECK_SIDE * CHECK_SIDE] = {0}, expected[COUNT_OF(got)];
    const Film film = {{0, 0, CHECK_SIDE, CHECK_SIDE}, got, NULL}, truth = {film.area, expected, NULL};
    Reference reference;
    if (!draw(cl, &view, &film, error) || !reference_init(&reference, scene, true, error))
        return false;
    Rays rays = {{0}};
    for (int i = 0; i < CHECK_SIDE * CHECK_SIDE; i++)
        film_set(&truth, (size_t)i,
                 reference_sample(&reference, &view, i % CHECK_SIDE, i / CHECK_SIDE, 0, NULL, &rays),
                 &view.settings);
    reference_free(&reference);
    const double wrong = film_compare(&film, &truth, CHECK_TOLERANCE, NULL).differing;
    return wrong <= CHECK_SHARE ||
           FAIL(error, "it failed its self-test: %.0f%% of the pixels are wrong. A newer driver may help",
                100 * wrong);
}

/* Times each shape that the kernel allows, and keeps the best of a few runs. */
static bool tune(OpenCl *cl, const Scene *scene, size_t limit, Error *error) {
    static const size_t SHAPES[][2] = {{8, 4}, {8, 8}, {16, 8}, {16, 16}};
    const View view = make_view(scene, TUNING_SIDE);
    Film film;
    bool ok = film_create(&film, (Tile){0, 0, TUNING_SIDE, TUNING_SIDE}, FILM_DISPLAY, error);
    double best_time = HUGE_VAL;
    size_t best[2] = {cl->group[0], cl->group[1]};
    for (size_t i = 0; ok && i < COUNT_OF(SHAPES) && SHAPES[i][0] * SHAPES[i][1] <= limit; i++) {
        memcpy(cl->group, SHAPES[i], sizeof cl->group);
        for (int run = 0; ok && run < TUNING_RUNS; run++) {
            const double start = clock_now();
            ok = draw(cl, &view, &film, error);
            const double time = clock_now() - start;
            if (time < best_time)
                memcpy(best, cl->group, sizeof best);
            best_time = fmin(best_time, time);
        }
    }
    memcpy(cl->group, best, sizeof best);
    film_free(&film);
    return ok;
}

static bool choose_group(OpenCl *cl, const Scene *scene, uint64_t key, Error *error) {
    size_t limit = 1;
    if (!CL_CALL(error, clGetKernelWorkGroupInfo, cl->streams[0].kernel, cl->id, CL_KERNEL_WORK_GROUP_SIZE,
                 sizeof limit, &limit, NULL))
        return false;
    /* With packets a work-item is a block already. */
    cl->group[0] = cl->device.info.lanes > 1 ? 1 : CLAMP(limit, 1, 8);
    cl->group[1] = cl->device.info.lanes > 1 ? 1 : CLAMP(limit / 8, 1, 8);
    if (cl->device.info.lanes > 1 || cl->device.info.kind != DEVICE_GPU)
        return true;
    Bytes known = {0};
    const bool is_known = opencl_cache_read(key, "group", &known) && known.count == sizeof cl->group;
    if (is_known)
        memcpy(cl->group, known.items, sizeof cl->group);
    free(known.items);
    if (!is_known && !tune(cl, scene, limit, error))
        return false;
    if (!is_known)
        opencl_cache_write(key, "group", cl->group, sizeof cl->group);
    return true;
}

bool opencl_self_test(OpenCl *cl, uint64_t key, Error *error) {
    Scene scene;
    Pack pack = {.width = cl->device.node_width, .threads = 1};
    Costs ignored = {0};
    const bool ok = make_scene(&scene, error) && pack_update(&pack, &scene, error) &&
                    opencl_upload(cl, &pack, &ignored, error) && choose_group(cl, &scene, key, error) &&
                    check(cl, &scene, error);
    cl->pack = NULL;
    pack_free(&pack);
    scene_free(&scene);
    return ok;
}
