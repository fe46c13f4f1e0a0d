/* The renderers behind the live picture: one for each side, and one for the outline. */
#ifndef VIEWER_EDITOR_TRACER_H
#define VIEWER_EDITOR_TRACER_H

#include "viewer/editor/live.h"
#include "viewer/editor/side.h"

typedef struct {
    LiveDevices devices; /* that are open */
    Side sides[SIDES];
    Renderer outliner, *renderers[LAYERS]; /* null for a layer that is not traced */
    Film films[LAYERS];
    Sketcher sketcher;
    Sketch sketch;  /* if its grid has samples, it takes the place of the first film */
    Scene lone;     /* the outlined object on its own, in white */
    View view;      /* of the films */
    uint64_t scene; /* counts the preparations */
    bool ready, has_lens;
    int outlined;
} Tracer;

/* `wake` is called from another thread when tracer_has_news may have become true. */
void tracer_init(Tracer *tracer, void (*wake)(void *user), void *user);

/* Whether a device that was compiling is now ready. */
bool tracer_has_news(Tracer *tracer);

/* Whether tracer_prepare has work to do even for a scene that has not changed. */
bool tracer_is_stale(Tracer *tracer, const LiveRequest *request);
bool tracer_prepare(Tracer *tracer, const Scene *scene, const LiveRequest *request, const View *view,
                    Error *error);

/* Traces a range of samples on each side, and fills in their speeds. The first sample makes new films, with
 * a linear layer if the picture is to be refined, and the outline. */
RenderResult tracer_trace(Tracer *tracer, const View *view, int first_sample, int end_sample, bool refining,
                          const Control *control, LiveStatus *status, Error *error);

/* A frame of a moving view: a sketch of `whole` where one can be shown, and else the picture at the order's
 * size. */
RenderResult tracer_glance(Tracer *tracer, const View *whole, const SketchOrder *order,
                           const Control *control, LiveStatus *status, Error *error);

/* Copies the films, shrunk if they are too large for a texture, and hands over any sketch. */
bool tracer_picture(Tracer *tracer, LivePicture *picture);
void tracer_close(Tracer *tracer);

#endif
