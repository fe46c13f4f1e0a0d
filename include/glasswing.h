/* Glasswing: a Whitted ray tracer for CPUs and OpenCL devices. docs/library.md has an example.
 *
 * Strings are UTF-8. A handle may be used by one thread at a time. The library never prints or exits. */
#ifndef GLASSWING_H
#define GLASSWING_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#if defined(_WIN32) && defined(GLASSWING_BUILDING)
#define GW_API __declspec(dllexport)
#elif defined(__GNUC__) && !defined(_WIN32)
#define GW_API __attribute__((visibility("default")))
#else
#define GW_API
#endif

typedef struct gw_scene gw_scene;
typedef struct gw_renderer gw_renderer;

typedef enum { GW_OK, GW_FAILED, GW_BAD_ARGUMENT, GW_CANCELLED } gw_status;

/* Pixels run in rows from the top, without gaps. */
typedef enum {
    GW_RGBA8,   /* 4 bytes: sRGB after exposure and the tone map, then alpha; the buffer is 4-byte aligned */
    GW_RGB32F,  /* 3 floats: linear light */
    GW_COST32F, /* 3 floats: the node tests and primitive tests of one sample, then 0 */
    GW_RGBA32F /* 4 floats: linear light times alpha, then alpha, which is 1 unless the scene is "transparent"
                */
} gw_format;

GW_API const char *gw_version(void);

/* Why this thread's last failed call failed. For a bad file it reads "file:line: cause". */
GW_API const char *gw_error(void);

/* Has this thread's later calls report their warnings to `warn`; null drops them, as at the start. */
GW_API void gw_on_warning(void (*warn)(void *user, const char *message), void *user);

/* Scenes */

/* Opens a .json or .nff scene, or a model, which is framed and lit. A null path gives an empty scene. */
GW_API gw_status gw_scene_open(const char *path, gw_scene **scene);
GW_API void gw_scene_close(gw_scene *scene);

/* Adds text in the scene file format: its lists are appended and its settings override. Paths start at the
 * working folder. On failure the scene is unchanged. */
GW_API gw_status gw_scene_add(gw_scene *scene, const char *json);

/* Copies a mesh of x, y, z positions and index triples, for objects added later to use as their "file". */
GW_API gw_status gw_scene_define_mesh(gw_scene *scene, const char *name, const float *positions,
                                      size_t vertex_count, const uint32_t *indices, size_t triangle_count);

/* Sets any key of the scene file's "render" section, or "size" (as "640x480"), or "camera" (a name); or
 * "background", "up", "floor" or "framing", as the command line takes them. */
GW_API gw_status gw_scene_set(gw_scene *scene, const char *key, const char *value);

/* Moves the camera to one frame, counted from 0, of a "turntable" or of a "path" through the cameras. */
GW_API gw_status gw_scene_animate(gw_scene *scene, const char *motion, int frame, int frame_count);
GW_API void gw_scene_size(const gw_scene *scene, int *width, int *height);

/* Devices */

/* Calls `visit` for each device, best first, with the name that gw_renderer_open takes. */
GW_API gw_status gw_devices(void (*visit)(void *user, const char *name, const char *description), void *user);

/* The arguments are those of --device, --threads, --lanes and --accel. Null or 0 gives the default. */
GW_API gw_status gw_renderer_open(const char *devices, int threads, int lanes, const char *accel,
                                  gw_renderer **renderer);
GW_API void gw_renderer_close(gw_renderer *renderer);

/* Under mpirun, every rank calls this with the same scene. Rank 0 returns at once with `*leads` set, and
 * its renders are shared; the others trace for it and return when it closes its renderer. Without a
 * launcher it only sets `*leads`. */
GW_API gw_status gw_renderer_join(gw_renderer *renderer, const gw_scene *scene, int *leads);

/* Rendering */

/* Called on the caller's thread as tracing starts, about 20 times a second, and at the end. Returning
 * nonzero cancels, which leaves the unfinished pixels as they were. */
typedef int (*gw_progress)(void *user, double fraction);

/* Renders into `size` bytes at `pixels`. Packing and compiling are redone only for what has changed since
 * the renderer's last call. `progress` may be null. */
GW_API gw_status gw_render(gw_renderer *renderer, const gw_scene *scene, gw_format format, void *pixels,
                           size_t size, gw_progress progress, void *user);

/* Totals since the renderer was opened, as the JSON of --stats; valid until the next call on it. Null if
 * memory runs out. */
GW_API const char *gw_renderer_stats(gw_renderer *renderer);

/* One number from that JSON, such as "rays.eye" or "seconds.trace"; NaN if there is none. */
GW_API double gw_renderer_stat(gw_renderer *renderer, const char *name);

/* Writes GW_RGBA8 pixels as .png, .jpg or .ppm, or float ones as .pfm or .exr. A failure never damages
 * a file that is there already. */
GW_API gw_status gw_image_write(const char *path, gw_format format, const void *pixels, int width,
                                int height);

#ifdef __cplusplus
}
#endif

#endif
