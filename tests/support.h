/* What the C tests share. */
#ifndef TESTS_SUPPORT_H
#define TESTS_SUPPORT_H

#include "formats/scene_files.h"
#include "render/renderer.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

extern Error test_error;

#define REQUIRE(call)                                                                                        \
    do {                                                                                                     \
        if (!(call))                                                                                         \
            fail_msg("%s: %s", #call, test_error.message);                                                   \
    } while (0)
#define ASSERT_NEAR(got, expected, tolerance) assert_near(got, expected, tolerance, __LINE__)
void assert_near(double got, double expected, double tolerance, int line);

/* Random choices, which follow from the seed. */
extern uint64_t test_seed;
double between(double low, double high);
Vec3 random_offset(double most); /* on each axis */
const char *one_of(const char *const *choices, int count);
#define ONE_OF(...)                                                                                          \
    one_of((const char *const[]){__VA_ARGS__}, (int)COUNT_OF(((const char *const[]){__VA_ARGS__})))
/* Adds a key, its three random numbers and a comma to a JSON object. */
void add_vector(Text *text, const char *key, double low, double high);

/* Puts them in place of single ones, which need no escape in C. */
void double_quotes(char *text);
/* JSON with single quotes for double ones. Paths start at the bundled scenes. */
PRINTF_LIKE(1) Scene scene_from(const char *format, ...);

/* A closed, tilted box of twelve large faces round a cloud of so many tiny ones, which are within 0.4 `size`
 * of the `centre` on each axis. The walls are `size` from it. */
Mesh shed(int specks, double size, Vec3 centre);
enum { SHED_WALLS, SHED_SPECKS }; /* its materials */

Film draw(Renderer *renderer, const Scene *scene);

/* The kernel features that it needs with nodes of that width. */
int scene_features(const Scene *scene, const View *view, int width);

/* The devices of this build, `reference` first. OpenCL ones compile every feature, once. */
int devices_open(Renderer *renderers);
enum { DEVICES_MOST = 8 };

double share_unlike(Renderer *renderer, const Scene *scene, const Film *truth, double threshold);
/* Holds the others against the first. An edge's pixels may differ, up to that share of the picture. Frees the
 * scene. */
void compare_devices(Renderer *renderers, int count, Scene scene, const char *name, double share_most);

#endif
