/* The renderer of one side of the view. A driver may compile for many seconds, so it does that on a thread of
 * its own, while `cpu` stands in for it. */
#ifndef VIEWER_EDITOR_SIDE_H
#define VIEWER_EDITOR_SIDE_H

#include "base/thread.h"
#include "render/renderer.h"

typedef struct {
    Renderer wanted, stand_in;
    bool standing_in;
    char devices[64]; /* that `wanted` was opened for, with `options` */
    RendererOptions options;

    /* While it is started, the thread owns these and `wanted`. */
    Thread thread;
    Scene scene;
    View view;
    Error error;
    bool ok;
    Monitor monitor; /* guards the two flags */
    bool finished, is_native;
    void (*wake)(void *user);
    void *user;
} Side;

/* `wake` is called from another thread when a device becomes ready. */
void side_init(Side *side, void (*wake)(void *user), void *user);
void side_close(Side *side);

/* Returns soon, with a renderer that is ready for `scene`. Null on failure. */
Renderer *side_prepare(Side *side, const RendererOptions *options, const Scene *scene, const View *view,
                       Error *error);

/* Whether `cpu` stands in for a device that has since become ready, or failed. */
bool side_has_news(Side *side);

#endif
