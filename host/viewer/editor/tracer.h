/* The renderers behind the live picture: one for each side, and one for the outline. */
#ifndef VIEWER_EDITOR_TRACER_H
#define VIEWER_EDITOR_TRACER_H

#include "viewer/editor/live.h"

typedef struct {
    LiveDevices devices; /* that are open */
    Renderer renderers[LAYERS];
    Film films[LAYERS];
    Scene lone; /* the outlined object on its own, in white */
    bool active[LAYERS];
    bool ready, has_lens;
    int outlined;
} Tracer;

/* Whether tracer_prepare has work to do even for a scene that has not changed. */
bool tracer_is_stale(const Tracer *tracer, const LiveRequest *request);
bool tracer_prepare(Tracer *tracer, const Scene *scene, const LiveRequest *request, const View *view,
                    Error *error);

/* Traces a range of samples on each side, and fills in their speeds. The first sample makes new films, with
 * a linear layer if the picture is to be refined, and the outline. */
RenderResult tracer_trace(Tracer *tracer, const View *view, int first_sample, int end_sample, bool refining,
                          const Control *control, LiveStatus *status, Error *error);

/* Copies the films, shrunk if they are too large for a texture. */
bool tracer_picture(const Tracer *tracer, LivePicture *picture);
void tracer_close(Tracer *tracer);

#endif
