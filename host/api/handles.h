/* What lies behind the public header's handles. */
#ifndef API_HANDLES_H
#define API_HANDLES_H

#include "base/text.h"
#include "glasswing.h"
#include "render/cluster.h"

struct gw_scene {
    Scene scene;
    int camera; /* an index; 0 is also the framing camera of a scene with none */
    enum { MOTION_NONE, MOTION_TURNTABLE, MOTION_PATH } motion;
    int frame, frame_count;
    double load_seconds;
};

struct gw_renderer {
    Renderer renderer;
    Cluster cluster;
    Settings settings; /* these three are of the last scene rendered */
    SceneCounts counts;
    double load_seconds;
    double open_seconds;
    bool hinted;
    Text stats;
};

/* This thread's. */
Error *api_error(void);

static inline gw_status api_status(bool ok) { return ok ? GW_OK : GW_FAILED; }
#define API_REFUSE(...) (error_describe(api_error(), __VA_ARGS__), GW_BAD_ARGUMENT)
#define API_REQUIRE(condition)                                                                               \
    if (!(condition))                                                                                        \
    return API_REFUSE("%s: needs %s", __func__, #condition)

View api_view(const gw_scene *scene);

static inline size_t api_pixel_size(gw_format format) {
    return format == GW_RGBA8 ? 4 : format == GW_RGBA32F ? 16 : 12;
}

#endif
